//! What a harness must know to define the functions that have no body.

use bwbv_cfg::Span;
use itertools::Itertools;
use lang_c::ast::Expression;
use lang_c::span::Node;

use crate::lower::{Lowerer, Mode};
use crate::survey::Survey;
use crate::types::{Integer, Kind, Type};
use crate::verifier_functions::ERRORS;
use crate::{External, ExternalRole};

/// Programs declare these by hand, and the harness needs the C library's.
const LIBRARY: [&str; 10] = [
    "malloc", "calloc", "realloc", "free", "memset", "memcpy", "memmove", "abort", "exit",
    "dprintf",
];

impl<'a> Lowerer<'a> {
    pub fn note_called(&mut self, name: &str) {
        self.report.called.extend((self.mode == Mode::Run).then(|| name.into()));
    }

    pub fn note_external(&mut self, name: &str, result: &Type, role: ExternalRole) {
        let declared = self.names.functions().get(name);
        if self.mode != Mode::Run || self.names.has_body(name) {
            return;
        }
        // A compiler takes the result of an undeclared function for an `int`.
        let is_cut = |integer: &Integer| declared.is_none() && integer.rank > Integer::INT.rank;
        let integer =
            result.integer().map(|integer| if is_cut(&integer) { Integer::INT } else { integer });
        let parameter = declared
            .and_then(|function| function.signature.parameters.as_ref()?.first()?.integer());
        let external = External {
            name: crate::normalise::unmangled(name).into(),
            result: if result.kind == Kind::Void {
                Some("void".into())
            } else {
                integer.map(Integer::c_name)
            },
            range: integer.map(|integer| self.target.int_type(integer).machine_range()),
            parameter: parameter.unwrap_or(Integer::INT).c_name(),
            role,
            noreturn: declared.is_some_and(|function| function.noreturn),
        };
        self.report.externals.insert(name.into(), external);
    }

    /// A linker also wants the program's own functions that only dead code calls.
    pub fn note_unreached_externals(&mut self) {
        let is_own = |name: &&str| {
            let is_declared_by_hand = || {
                self.names.functions().get(*name).is_some_and(|function| {
                    function.definition.is_none() && !self.map.is_in_system_header(function.span)
                })
            };
            name.starts_with("__VERIFIER_")
                || ERRORS.contains(name)
                || *name == "assume"
                || !LIBRARY.contains(name)
                    && !self.report.called.contains(*name)
                    && is_declared_by_hand()
        };
        let own = self.names.survey().called.iter().copied().filter(is_own);
        for name in own.filter(|name| !self.report.externals.contains_key(*name)).sorted() {
            self.note_external(name, &Kind::Void.into(), ExternalRole::Input);
        }
    }

    /// Notes an operator whose operands both make calls, since a compiler may choose another order.
    pub fn note_order(&mut self, operands: [&'a Node<Expression>; 2], span: Span) {
        if !self.library.is_in_model()
            && operands
                .iter()
                .rev()
                .all(|operand| !Survey::of_expression(operand).called.is_empty())
        {
            self.report.unsequenced.insert(span);
        }
    }
}
