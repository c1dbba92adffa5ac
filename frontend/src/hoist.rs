//! Makes globals of the locals that a formula names, for a tool that sees no others.
//!
//! The locals stay. Where the trace starts, they are copied to the globals and a flag is set, and
//! from there on the function uses the globals.

use std::ops::Range;

use bwbv_cfg::{Map, Span};
use itertools::Itertools;
use lang_c::ast::{BlockItem, ExternalDeclaration, Statement};
use lang_c::span::Node;
use lang_c::visit::Visit;

use crate::Parsed;
use crate::error::{Error, Result};
use crate::lexer::{Kind, Token, tokens};
use crate::normalise::{is_listed, mangled};
use crate::survey::Survey;
use crate::syntax::{declared_name, span_of};
use crate::verifier_functions::STEP;

#[derive(Default)]
pub struct Hoisted {
    /// The atoms, over globals alone.
    pub atoms: Vec<String>,
    /// The global that is 1 once the trace has started, if that is not so from the start.
    pub flag: Option<String>,
    /// What takes the place of which part of the preprocessed text, in order.
    pub(crate) edits: Vec<(Range<usize>, String)>,
}

/// The tokens that may name a variable.
fn names(text: &str) -> impl Iterator<Item = Token<'_>> {
    tokens(text).filter(|token| {
        let before = text[..token.start].trim_end();
        let is_tag = ["struct", "union", "enum"].iter().any(|keyword| before.ends_with(keyword));
        token.kind == Kind::Word && !before.ends_with('.') && !before.ends_with("->") && !is_tag
    })
}

fn renamed(text: &str, globals: &Map<&str, String>) -> String {
    let (mut result, mut copied) = (String::new(), 0);
    for token in names(text) {
        if let Some(global) = globals.get(token.text) {
            result.extend([&text[copied..token.start], global]);
            copied = token.end();
        }
    }
    result + &text[copied..]
}

impl Parsed {
    pub fn hoisted(&self, entry: &str) -> Result<Hoisted> {
        let unchanged = || Hoisted { atoms: self.atoms().to_vec(), ..Hoisted::default() };
        let function = self.tree.0.iter().find_map(|declaration| match &declaration.node {
            ExternalDeclaration::FunctionDefinition(own) => {
                (declared_name(&own.node.declarator.node) == Some(&mangled(entry))).then_some(own)
            }
            _ => None,
        });
        let Some(function) = function else { return Ok(unchanged()) };
        let Statement::Compound(items) = &function.node.statement.node else {
            return Ok(unchanged());
        };
        let used =
            self.atoms().iter().flat_map(|atom| names(atom)).map(|own| own.text).collect_vec();
        let fresh = |name: String| {
            let all = std::iter::successors(Some(name), |name| Some(format!("{name}_")));
            all.take(1000).find(|name| !self.map.preprocessed.contains(name)).unwrap_or_default()
        };

        let parameters =
            function.node.declarator.node.derived.iter().flat_map(|derived| match &derived.node {
                lang_c::ast::DerivedDeclarator::Function(own) => &own.node.parameters[..],
                _ => &[],
            });
        let parameters = parameters
            .filter_map(|own| Some((0, &own.node.specifiers, own.node.declarator.as_ref()?)));
        let locals = items.iter().zip(1..).flat_map(|(item, count)| match &item.node {
            BlockItem::Declaration(Node { node: own, .. }) => own
                .declarators
                .iter()
                .map(|item| (count, &own.specifiers, &item.node.declarator))
                .collect(),
            _ => Vec::new(),
        });
        let (mut globals, mut before, mut copies, mut start) =
            (Map::default(), String::new(), String::new(), 0);
        let mut skipped = Survey::default();
        for (count, specifiers, declarator) in parameters.chain(locals) {
            let Some(name) = declared_name(&declarator.node).filter(|name| used.contains(name))
            else {
                continue;
            };
            items[start..count]
                .iter()
                .for_each(|item| skipped.visit_block_item(&item.node, &item.span));
            let global = fresh(format!("{entry}_{name}"));
            globals.insert(name, global.clone());
            let ty = specifiers.iter().map(|own| self.map.text(span_of(own)));
            let ty =
                ty.filter(|word| !is_listed("const volatile static register auto", word)).join(" ");
            let shape =
                renamed(&self.map.text(span_of(declarator)), &globals).replace("*const ", "*");
            if ty.contains('{') || shape.contains("[]") {
                return Err(self.stays_local(name, "its type has no name", span_of(declarator)));
            }
            before += &format!("{ty} {shape};\n");
            copies += &match shape.contains('[') {
                true => format!(" __builtin_memcpy({global}, {name}, sizeof {name});"),
                false => format!(" {global} = {name};"),
            };
            start = count;
        }
        if let Some(name) = globals.keys().find(|name| skipped.addressed.contains(**name)) {
            let why = "its address is taken before the trace starts";
            return Err(self.stays_local(name, why, span_of(&function.node.declarator)));
        }
        if globals.is_empty() {
            return Ok(unchanged());
        }

        let flag = fresh("bwb_started".into());
        let body = self.map.range(span_of(&function.node.statement));
        let first =
            items[..start].last().map_or(body.start + 1, |last| self.map.range(span_of(last)).end);
        let head = self.map.range(span_of(function)).start;
        let step = if self.map.preprocessed.contains(STEP) {
            format!(" {STEP}();")
        } else {
            String::new()
        };
        let mut edits = vec![
            (head..head, format!("{before}int {flag} = 0;\n\n")),
            (first..first, format!("{copies} {flag} = 1;{step}")),
        ];
        edits.extend(names(&self.map.preprocessed[first..body.end]).filter_map(|token| {
            Some((first + token.start..first + token.end(), globals.get(token.text)?.clone()))
        }));
        let atoms = self.atoms().iter().map(|atom| renamed(atom, &globals)).collect();
        Ok(Hoisted { atoms, flag: Some(flag), edits })
    }

    fn stays_local(&self, name: &str, why: &str, span: Span) -> Error {
        Error::invalid(
            format!("the local `{name}` cannot be made a global: {why}"),
            self.map.start(span),
        )
    }
}
