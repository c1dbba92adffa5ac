//! Which entries a hang calls, and how their arguments belong together.

use bwbv_cfg::project::{FunctionId, Instruction, Linkage, Shape};
use bwbv_cfg::{Map, Term};
use bwbv_model::Model;
use bwbv_search::table::limits::scan_hang::{DEEPEST_SETTER, MOST_PROPOSED_SETUPS, MOST_SETUPS};

/// Where the caller has put a pointer: the function, the position of its parameter, and then the
/// offset in each object on the way.
pub type Origin = Vec<u64>;

/// How an earlier call makes an argument of the last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Link {
    /// It sets a global.
    None,
    /// Its `own` parameter gets the same object as that one.
    Parameter {
        own: usize,
        last: usize,
    },
    Result {
        last: usize,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Plan {
    pub setups: Vec<(FunctionId, Link)>,
    pub entry: FunctionId,
    /// Each first pointer leads into the buffer of the second, as its end does.
    pub ties: Vec<(Origin, Origin)>,
    /// The parameters that take a function get none.
    pub lacks_callbacks: bool,
    /// `argc`, for a `main` that takes it.
    pub words: Option<u64>,
    /// How much the streams hold. If this is open, short streams are tried first.
    pub stream: Option<u64>,
}

impl Plan {
    pub fn of_entry(model: &Model, entry: FunctionId) -> Vec<Self> {
        let plain = Self {
            setups: Vec::new(),
            entry,
            ties: Vec::new(),
            lacks_callbacks: false,
            words: None,
            stream: None,
        };
        let parameters = model.body(entry).map_or(&[][..], |body| &body.parameters);
        if &*model.project.functions[entry].name == "main" && !parameters.is_empty() {
            [2, 1, 3].map(|count| Self { words: Some(count), ..plain.clone() }).into()
        } else if parameters.iter().any(|own| own.shape == Shape::FunctionPointer) {
            vec![Self { lacks_callbacks: true, ..plain.clone() }, plain]
        } else {
            vec![plain]
        }
    }

    pub fn functions(&self) -> Vec<FunctionId> {
        self.setups.iter().map(|(function, _)| *function).chain([self.entry]).collect()
    }

    /// The plans that call one of the setters before the numbered call: for the object of an
    /// argument of the last call, or else for a global.
    pub fn with_setups(
        &self,
        model: &Model,
        call: usize,
        setters: Vec<FunctionId>,
        argument: Option<usize>,
    ) -> Vec<Self> {
        let (Some(body), called) = (model.body(self.entry), self.functions()) else {
            return Vec::new();
        };
        let link = |function: FunctionId| {
            let (own, Some(last)) = (model.body(function)?, argument) else {
                return Some(Link::None);
            };
            let class = &body.parameters[last].class;
            let is_made = own.returns.as_ref().is_some_and(|(_, result)| result == class);
            let position = own.parameters.iter().position(|parameter| parameter.class == *class);
            position
                .map(|own| Link::Parameter { own, last })
                .or((is_made && call == 0).then_some(Link::Result { last }))
        };
        let is_new = |id: &FunctionId| self.setups.len() < MOST_SETUPS && !called.contains(id);
        let setups: Vec<_> = public_callers(model, setters)
            .into_iter()
            .filter(is_new)
            .filter_map(|id| Some((id, link(id)?)))
            .take(MOST_PROPOSED_SETUPS)
            .collect();
        let adding = |added: &[(FunctionId, Link)]| {
            let mut plan = self.clone();
            plan.setups.splice(call..call, added.iter().copied());
            plan
        };
        let mut plans: Vec<Self> = setups.iter().map(|setup| adding(&[*setup])).collect();
        // No field of an object that the project has made is found unset, so nothing would ask for these.
        let (makers, changers): (Vec<(FunctionId, Link)>, _) =
            setups.into_iter().partition(|(_, link)| matches!(link, Link::Result { .. }));
        plans.extend(
            makers
                .iter()
                .take(1)
                .flat_map(|maker| changers.iter().map(|changer| adding(&[*maker, *changer]))),
        );
        plans
    }
}

/// The public functions among these and their callers, nearest first.
fn public_callers(model: &Model, functions: Vec<FunctionId>) -> Vec<FunctionId> {
    let (mut depths, mut done): (Map<FunctionId, usize>, _) =
        (functions.into_iter().map(|id| (id, 0)).collect(), 0);
    while let Some((&function, &depth)) =
        depths.get_index(done).filter(|(_, depth)| **depth < DEEPEST_SETTER)
    {
        model.calls.callers[function]
            .iter()
            .for_each(|site| _ = depths.entry(site.function).or_insert(depth + 1));
        done += 1;
    }
    let is_public = |id: &FunctionId| {
        model.calls.entries.contains(id)
            && model.project.functions[*id].linkage != Linkage::Internal
    };
    depths.into_keys().filter(|id| is_public(id) && !model.calls.is_program).collect()
}

/// Whether a function that makes state says by this number that it has done so. Without a negative
/// code for failure, only the last `return` of a function without labels is taken to.
pub fn means_success(model: &Model, function: FunctionId, result: i128) -> bool {
    let Some(body) = model.body(function) else { return false };
    let returned = body.graph.edge_weights().filter_map(|edge| match &edge.action {
        Instruction::Assign(into, value) if Some(into) == body.result.as_ref() => Some(value),
        _ => None,
    });
    let returned: Vec<&Term> = returned.collect();
    // A choice between codes has a narrow range, and a number that is passed on has its type's.
    let is_code = |own: &&Term| {
        !own.range().is_natural()
            && own.range().width() < body.result.as_ref().and_then(|all| all.range().width())
    };
    let has_labels = body.heads.iter().any(|head| head.inside.is_none());
    let last = returned.last().and_then(|own| own.as_int()).filter(|_| !has_labels);
    result >= 0 && (returned.iter().any(is_code) || last == Some(&result.into()))
}
