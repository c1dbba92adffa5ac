//! What a format does beside printing: `%n` writes through a pointer, and `%p` gives one away.
//! And which formats of `scanf` are modelled exactly.

use bwbv_cfg::Span;
use bwbv_cfg::memory::Operation;
use lang_c::ast::Expression;
use lang_c::span::Node;

use crate::error::Result;
use crate::libc::catalogue::{FORMATTERS, format_position};
use crate::libc::{SCANNERS, scan_format_position};
use crate::lower::value::Value;
use crate::lower::{Lowerer, Mode, span_of};
use crate::types::{Integer, Rank, Type};

/// Whether a format has a conversion with this letter. None if it is no literal.
fn converts(format: &Node<Expression>, letter: char) -> Option<bool> {
    let Expression::StringLiteral(literal) = &format.node else { return None };
    let is_modifier = |c: char| c.is_ascii_digit() || "$*.#+-' hlLqjzZtIw".contains(c);
    let text = Lowerer::string_text(&literal.node);
    let mut rest = text.as_str();
    while let Some((_, after)) = rest.split_once('%') {
        let mut letters = after.trim_start_matches(is_modifier).chars();
        if letters.next() == Some(letter) {
            return Some(true);
        }
        rest = letters.as_str();
    }
    Some(false)
}

/// The type that each conversion writes, if a format has nothing but plain conversions of integers,
/// each after any white space.
fn scanned_ranks(format: &Node<Expression>) -> Option<Vec<Rank>> {
    let Expression::StringLiteral(literal) = &format.node else { return None };
    let text = Lowerer::string_text(&literal.node);
    let (before, conversions) = text.split_once('%')?;
    let rank = |conversion: &str| match conversion
        .trim_ascii_end()
        .strip_suffix(['d', 'i', 'o', 'u', 'x'])?
    {
        "hh" => Some(Rank::Char),
        "h" => Some(Rank::Short),
        "" => Some(Rank::Int),
        "l" => Some(Rank::Long),
        "ll" => Some(Rank::LongLong),
        _ => None,
    };
    let is_plain = before.trim_ascii().is_empty() && text.trim_ascii_end() == text;
    conversions.split('%').map(rank).collect::<Option<_>>().filter(|_| is_plain)
}

/// `%hhn` takes a `signed char *`.
fn is_text(pointee: &Type) -> bool {
    matches!(
        pointee.integer(),
        Some(Integer { rank: Rank::PlainChar, .. } | Integer { rank: Rank::Char, signed: false })
    )
}

impl Lowerer<'_> {
    /// Comes before the call of a function by its name.
    pub fn follow_format(
        &mut self,
        name: &str,
        written: &[Node<Expression>],
        arguments: &[Value],
    ) -> Result<()> {
        let plain = name.strip_prefix("__builtin_").unwrap_or(name);
        if SCANNERS.contains(&plain) && !self.names.has_body(name) {
            let position = scan_format_position(plain);
            let targets = arguments.iter().skip(position + 1);
            let ranks = targets.map(|own| Some(own.as_pointer()?.0.integer()?.rank));
            let ranks: Option<Vec<_>> = ranks.collect();
            self.library.models.scans_integers = !plain.starts_with('v')
                && ranks.is_some()
                && written.get(position).and_then(scanned_ranks) == ranks;
        }
        let of_printer = format_position(plain).filter(|_| !self.names.has_body(name));
        let Some(position) = of_printer.or_else(|| self.forwarded_format(name)) else {
            return Ok(());
        };
        let Some(format) = written.get(position) else { return Ok(()) };
        let (rest, span) = (&arguments[position + 1..], span_of(format));
        match converts(format, 'n') {
            Some(true) => return self.unsupported("%n in a format", span),
            None if of_printer.is_some() => self.write_counts(plain, rest, span),
            _ => {}
        }
        // The text may be read back as a pointer.
        if of_printer.is_some() && FORMATTERS.contains(&plain) {
            for (pointee, pointer) in rest.iter().filter_map(Value::as_pointer) {
                if converts(format, 'p').unwrap_or(!is_text(pointee)) {
                    self.expose_pointer(pointer, span);
                }
            }
        }
        Ok(())
    }

    /// The position of the format that a function of the program may hand to `vprintf` or its kin.
    fn forwarded_format(&self, name: &str) -> Option<usize> {
        let signature = &self.names.functions().get(name)?.signature;
        let prints_list = |callee: &&str| callee.contains('v') && callee.ends_with("printf");
        let may_forward = || match self.names.has_body(name) {
            true => self.names.survey().called.iter().any(prints_list),
            false => self.is_modular() && !name.contains("scanf"),
        };
        let last = signature.parameters.as_ref()?.len().checked_sub(1)?;
        (signature.variadic && may_forward()).then_some(last)
    }

    /// What a printer may write with a format that is not known. A store would not do, since a
    /// pointer that is only printed need not be valid.
    pub fn write_counts(&mut self, printer: &str, arguments: &[Value], span: Span) {
        for (pointee, pointer) in arguments.iter().filter_map(Value::as_pointer) {
            let takes_count = pointee.integer().is_some() && !pointee.constant && !is_text(pointee);
            if takes_count && self.mode == Mode::Run {
                let function = format!("%n in {printer}()");
                self.dependence.precision.computed_writers.insert(function.clone());
                self.memory(Operation::Clobber { pointer: pointer.clone(), function }, span);
            }
        }
    }
}
