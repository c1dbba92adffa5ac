//! Puts together again the nested functions, which the parser sees as a declaration and an `if`.

use bwbv_cfg::Map;
use lang_c::ast::{BlockItem, FunctionDefinition, Statement, TranslationUnit};
use lang_c::span::{Node, Span};
use lang_c::visit::{self, Visit};

use crate::normalise::NESTED;
use crate::survey::identifier;

#[derive(Default)]
struct Finder(Map<usize, Node<FunctionDefinition>>);

/// By where their declarations start.
pub fn functions(tree: &TranslationUnit) -> Map<usize, Node<FunctionDefinition>> {
    let mut finder = Finder::default();
    finder.visit_translation_unit(tree);
    finder.0
}

/// The body of a nested function, if the statement stands for one.
pub fn body_in(statement: &Statement) -> Option<&Node<Statement>> {
    let Statement::If(branch) = statement else { return None };
    (identifier(&branch.node.condition) == Some(NESTED)).then_some(&branch.node.then_statement)
}

impl<'a> Visit<'a> for Finder {
    fn visit_statement(&mut self, statement: &'a Statement, span: &'a Span) {
        let items = if let Statement::Compound(items) = statement { &items[..] } else { &[] };
        for pair in items.windows(2) {
            if let [BlockItem::Declaration(head), BlockItem::Statement(next)] =
                [&pair[0].node, &pair[1].node]
                && let (Some(body), [only]) = (body_in(&next.node), &head.node.declarators[..])
            {
                let definition = FunctionDefinition {
                    specifiers: head.node.specifiers.clone(),
                    declarator: only.node.declarator.clone(),
                    declarations: Vec::new(),
                    statement: body.clone(),
                };
                self.0.insert(head.span.start, Node::new(definition, head.span));
            }
        }
        visit::visit_statement(self, statement, span);
    }
}
