//! Finds statements in the syntax tree, for formats that name places in the source.

use bwbv_cfg::Span;
use lang_c::ast::{BlockItem, FunctionDefinition, Statement};
use lang_c::span::{Node, Span as Extent};
use lang_c::visit::{self, Visit};

use crate::Parsed;

struct Finder {
    offset: usize,
    found: Option<Extent>,
}

impl Parsed {
    /// A statement or declaration that starts as often as the code at a span runs. For a loop's
    /// head or test, and for a function's name, that is the first one in the body.
    pub fn statement_for(&self, span: Span) -> Option<Span> {
        let mut finder = Finder { offset: span.start as usize, found: None };
        finder.visit_translation_unit(&self.tree);
        finder.found.map(|own| Span { start: own.start as u32, end: own.end as u32 })
    }
}

fn first_in(statement: &Node<Statement>) -> Extent {
    match &statement.node {
        Statement::Compound(items) if let Some(first) = items.first() => match &first.node {
            BlockItem::Statement(inner) => first_in(inner),
            _ => first.span,
        },
        _ => statement.span,
    }
}

impl Finder {
    fn is_in(&self, extent: &Extent) -> bool {
        (extent.start..extent.end).contains(&self.offset)
    }
}

impl<'a> Visit<'a> for Finder {
    fn visit_function_definition(&mut self, function: &'a FunctionDefinition, extent: &'a Extent) {
        if self.is_in(extent) {
            self.found = Some(first_in(&function.statement));
            visit::visit_function_definition(self, function, extent);
        }
    }

    fn visit_block_item(&mut self, item: &'a BlockItem, extent: &'a Extent) {
        if self.is_in(extent) {
            self.found = Some(*extent);
            visit::visit_block_item(self, item, extent);
        }
    }

    fn visit_statement(&mut self, statement: &'a Statement, extent: &'a Extent) {
        if self.is_in(extent) {
            self.found = Some(match statement {
                Statement::While(own) => first_in(&own.node.statement),
                Statement::DoWhile(own) => first_in(&own.node.statement),
                Statement::For(own) => first_in(&own.node.statement),
                _ => *extent,
            });
            visit::visit_statement(self, statement, extent);
        }
    }
}
