//! Inline assembly.

use bwbv_cfg::Span;
use bwbv_cfg::memory::Operation;
use lang_c::ast::{AsmStatement, GnuExtendedAsmStatement};

use crate::error::Result;
use crate::lower::Lowerer;
use crate::lower::value::{Data, Value};
use crate::types::Kind;
use crate::{Assumption, Environment};

impl<'a> Lowerer<'a> {
    pub fn assembly(&mut self, assembly: &'a AsmStatement, span: Span) -> Result<()> {
        let (AsmStatement::GnuBasic(template)
        | AsmStatement::GnuExtended(GnuExtendedAsmStatement { template, .. })) = assembly;
        let is_current = self.is_modular() || self.request.environment != Environment::Bare;
        if Self::string_text(&template.node).trim().is_empty() && is_current {
            let AsmStatement::GnuExtended(assembly) = assembly else { return Ok(()) };
            return self.empty_assembly(assembly, span);
        }
        let extended = match assembly {
            AsmStatement::GnuExtended(own) => Some(own),
            AsmStatement::GnuBasic(_) => None,
        };
        if self.masking_assembly(&Self::string_text(&template.node), extended, span)? {
            return Ok(());
        }
        self.assume(Assumption::InlineAssembly(span));
        let AsmStatement::GnuExtended(assembly) = assembly else { return Ok(()) };
        let writes_memory =
            assembly.clobbers.iter().any(|clobber| Self::string_text(&clobber.node) == "memory");
        let mut written = Vec::new();
        for operand in assembly.inputs.iter().chain(&assembly.outputs) {
            let constraints = Self::string_text(&operand.node.constraints.node);
            let expression = &operand.node.variable_name;
            let place = self.place(expression)?;
            let value = match &place {
                Some(_) if constraints.contains('=') => Value::void(),
                Some(place) => self.read(place, span)?,
                None => self.rvalue(expression)?,
            };
            if let (Data::Pointer(pointer), true) = (value.data, writes_memory) {
                self.memory(
                    Operation::Clobber { pointer, function: "inline assembly".into() },
                    span,
                );
            }
            let is_written =
                constraints.contains(['=', '+']) || writes_memory && constraints == "m";
            if let Some(place) =
                place.filter(|place| is_written && !matches!(place.ty.kind, Kind::Array(..)))
            {
                written.push(self.pinned(place, span));
            } else if constraints.contains(['=', '+']) {
                return self.unsupported("an array as an output of inline assembly", span);
            }
        }
        for place in written {
            let value = self.arbitrary(&place.ty, "an output of inline assembly", false, span)?;
            self.write(&place, value, span)?;
        }
        Ok(())
    }

    /// It only moves each input into the output that it shares a register with.
    fn empty_assembly(&mut self, assembly: &'a GnuExtendedAsmStatement, span: Span) -> Result<()> {
        let mut inputs = Vec::new();
        for operand in &assembly.inputs {
            let value = match self.place(&operand.node.variable_name)? {
                Some(place) => self.read(&place, span)?,
                None => self.rvalue(&operand.node.variable_name)?,
            };
            inputs
                .push((Self::string_text(&operand.node.constraints.node), self.saved(value, span)));
        }
        for (number, operand) in assembly.outputs.iter().enumerate() {
            let constraints = Self::string_text(&operand.node.constraints.node);
            let place = self.lvalue(&operand.node.variable_name)?;
            let value = match inputs.iter().find(|(own, _)| own.parse() == Ok(number)) {
                Some((_, input)) => input.clone(),
                None if constraints.contains('+') || constraints == "=m" => continue,
                None => match place.ty.integer() {
                    Some(integer) => {
                        let range = self.range_of(integer);
                        Value::int(integer, self.undefined(range, "an unset register", span))
                    }
                    None => {
                        self.arbitrary(&place.ty, "an output of inline assembly", false, span)?
                    }
                },
            };
            self.write(&place, value, span)?;
        }
        Ok(())
    }
}
