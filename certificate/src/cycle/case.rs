//! A proof for one context, as it is stored.

use bwbv_cfg::project::{Class, FunctionId};
use bwbv_cfg::{Op, Set, Term};
use bwbv_model::encoding::{Encoding, Scope};
use bwbv_model::{Model, Site};
use serde::{Deserialize, Serialize};

use super::{Argument, Condition};
use crate::terms::{self, Entry, Table};
use crate::{Rejection, malformed};

/// A function's unit and name.
type Name = (usize, String);

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Case {
    alone: bool,
    /// Each call is a function and the number of its edge.
    callers: Vec<(Name, u32)>,
    head: Option<Name>,
    inlined: Vec<Name>,
    separate: Vec<String>,
    conditions: Vec<Condition<usize>>,
    facts: Vec<(usize, usize)>,
    rank: Vec<usize>,
    looks_ahead: bool,
    terms: Vec<Entry>,
}

impl Case {
    pub fn new(model: &Model, scope: &Scope, argument: &Argument) -> Self {
        let name = |id: &FunctionId| {
            (model.project.functions[*id].unit, model.project.functions[*id].name.to_string())
        };
        let mut table = Table::default();
        let conditions = argument
            .conditions
            .iter()
            .flat_map(|own| own.map(|term| Ok::<_, ()>(table.number(term))));
        Self {
            alone: scope.is_alone,
            callers: scope
                .callers
                .iter()
                .map(|site| (name(&site.function), site.edge.index() as u32))
                .collect(),
            head: scope.head.as_ref().map(name),
            inlined: scope.inlined.iter().map(name).collect(),
            separate: scope.separate.iter().map(Class::to_string).collect(),
            conditions: conditions.collect(),
            facts: argument
                .facts
                .iter()
                .map(|(number, fact)| (*number, table.number(fact)))
                .collect(),
            rank: argument.rank.iter().map(|term| table.number(term)).collect(),
            looks_ahead: argument.looks_ahead,
            terms: table.into_entries(),
        }
    }

    pub(super) fn scope(&self, model: &Model) -> Result<Scope, Rejection> {
        let find = |(unit, name): &Name| {
            let found = model
                .project
                .functions
                .iter()
                .position(|own| own.unit == *unit && *own.name == **name);
            found.map_or_else(|| malformed(format!("the project has no function {name}")), Ok)
        };
        let site =
            |(name, edge): &(Name, u32)| Ok(Site { function: find(name)?, edge: (*edge).into() });
        Ok(Scope {
            is_alone: self.alone,
            callers: self.callers.iter().map(site).collect::<Result<_, Rejection>>()?,
            head: self.head.as_ref().map(find).transpose()?,
            inlined: self.inlined.iter().map(find).collect::<Result<_, _>>()?,
            separate: self.separate.iter().map(|text| Class::parse(text)).collect(),
        })
    }

    pub(super) fn argument(&self, encoding: &Encoding) -> Result<Argument, Rejection> {
        let ghosts: Vec<Term> = self.conditions.iter().flat_map(Condition::ghosts).collect();
        let arrays: Set<&Term> = encoding
            .leaves()
            .filter_map(|leaf| leaf.as_app().filter(|(op, _)| *op == Op::Select)?.1.first())
            .collect();
        let terms = terms::read(&self.terms, encoding.leaves().chain(arrays).chain(&ghosts))
            .map_err(Rejection::Malformed)?;
        let get = |number: &usize| terms::get(&terms, *number).map_err(Rejection::Malformed);
        Ok(Argument {
            conditions: self.conditions.iter().map(|own| own.map(get)).collect::<Result<_, _>>()?,
            facts: self
                .facts
                .iter()
                .map(|(number, fact)| Ok((*number, get(fact)?)))
                .collect::<Result<_, Rejection>>()?,
            rank: self.rank.iter().map(get).collect::<Result<_, _>>()?,
            looks_ahead: self.looks_ahead,
        })
    }
}
