//! Simple questions about a node of the syntax tree.

use bwbv_cfg::Span;
use lang_c::ast::{Declarator, DeclaratorKind};
use lang_c::span::Node;

pub fn span_of<T>(node: &Node<T>) -> Span {
    Span { start: node.span.start as u32, end: node.span.end as u32 }
}

pub fn declared_name(declarator: &Declarator) -> Option<&str> {
    match &declarator.kind.node {
        DeclaratorKind::Abstract => None,
        DeclaratorKind::Identifier(name) => Some(&name.node.name),
        DeclaratorKind::Declarator(inner) => declared_name(&inner.node),
    }
}
