//! Inline assembly.

use bwbv_cfg::Span;
use bwbv_cfg::memory::Operation;
use lang_c::ast::{AsmStatement, GnuExtendedAsmStatement};

use crate::Assumption;
use crate::error::Result;
use crate::lower::Lowerer;
use crate::lower::names::bare;
use crate::lower::value::{Data, Place, Value};
use crate::normalise::is_listed;
use crate::survey::IN_MEMORY;
use crate::types::Kind;

/// Fences, hints and changes of the interrupt mask: they neither write memory nor wait for code that does.
const INERT: &str = "cli cpsid cpsie dmb dsb fence isb lfence mfence mrs msr nop pause sei sfence \
    sti yield";

/// The operands of each instruction that is not inert.
fn active_instructions(template: &str) -> impl Iterator<Item = &str> {
    let lines = template.split(['\n', ';']).map(str::trim).filter(|line| !line.is_empty());
    lines
        .map(|line| line.split_once(char::is_whitespace).unwrap_or((line, "")))
        .filter(|(mnemonic, _)| !is_listed(INERT, mnemonic))
        .map(|(_, operands)| operands)
}

/// Whether it calls or jumps to what an operand or a register holds.
fn calls_operand(template: &str) -> bool {
    const ALWAYS: &str = "eicall eijmp icall ijmp";
    const IF_COMPUTED: &str = "b bl blr blx br bx call calll callq jal jalr jmp jmpq jr rcall rjmp";
    template.split(['\n', ';']).any(|line| {
        let mut words = line.rsplit(':').next().unwrap_or(line).split_whitespace();
        let (mnemonic, target) =
            (words.next().unwrap_or_default(), words.last().unwrap_or_default());
        let is_label = target.starts_with(|c: char| c.is_ascii_digit() || c == '.')
            && !target.contains('(')
            || target.contains("%=");
        is_listed(ALWAYS, mnemonic) || is_listed(IF_COMPUTED, mnemonic) && !is_label
    })
}

/// The words among the operands, but for those that `%` makes a register or an operand's name.
fn symbols_in(template: &str) -> Vec<String> {
    let is_of_word = |c: char| c.is_alphanumeric() || "_%".contains(c);
    let template = template.replace("%[", "%");
    let words = active_instructions(&template).flat_map(|own| own.split(|c| !is_of_word(c)));
    words.map(String::from).collect()
}

impl<'a> Lowerer<'a> {
    pub fn assembly(&mut self, assembly: &'a AsmStatement, span: Span) -> Result<()> {
        let (AsmStatement::GnuBasic(template)
        | AsmStatement::GnuExtended(GnuExtendedAsmStatement { template, .. })) = assembly;
        let is_current = self.has_current_meaning();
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
        // Assembly without operands has no way to say that it leaves memory alone.
        let writes_memory = extended.is_none_or(|own| {
            own.clobbers.iter().any(|clobber| Self::string_text(&clobber.node) == "memory")
        });
        let template = Self::string_text(&template.node);
        let is_active = is_current && active_instructions(&template).next().is_some();
        if is_active {
            self.reach_beyond_operands(&template, writes_memory, span)?;
        }
        let Some(assembly) = extended else { return Ok(()) };
        if is_active && calls_operand(&template) {
            return self.unsupported("assembly that calls an address", span);
        }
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
            if is_active
                && value.ty.pointee().is_some_and(|to| matches!(to.kind, Kind::Function(_)))
            {
                return self.unsupported("a function as an operand of inline assembly", span);
            }
            let is_in_memory = constraints.chars().all(|own| "=+&%moVQ<>".contains(own));
            if let Some(pointer) = place.as_ref().and_then(Place::pointer)
                && is_active
                && writes_memory
                && is_in_memory
            {
                let function = String::from("inline assembly, beyond its operand,");
                self.dependence.precision.computed_writers.insert(function.clone());
                self.memory(Operation::Clobber { pointer: pointer.clone(), function }, span);
            }
            // An output may be any address that the assembly was given.
            if !assembly.outputs.is_empty() {
                if let Some(place) = place.as_ref().filter(|own| own.pointer().is_some())
                    && is_current
                    && constraints.contains(IN_MEMORY)
                    && let Ok(pointer) = self.address_of(place, span)
                {
                    self.expose_pointer(&pointer, span);
                }
                if let Data::Pointer(pointer) = &value.data {
                    self.expose_pointer(pointer, span);
                }
            }
            let value = match is_active && writes_memory && !self.is_modular() {
                true => self.as_possible_address(value, span)?,
                false => value,
            };
            if let (Data::Pointer(pointer), true) = (value.data, writes_memory) {
                self.memory(
                    Operation::Clobber { pointer, function: "inline assembly".into() },
                    span,
                );
            }
            let is_written = constraints.contains(['=', '+'])
                || writes_memory && (constraints == "m" || is_active && is_in_memory);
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

    /// The keys of the variables, and of the functions with a body, that assembly names.
    pub fn named_in_assembly(&self, template: &str) -> Vec<String> {
        let words = symbols_in(template);
        let globals = self
            .names
            .globals()
            .iter()
            .filter(|(_, own)| !own.ty.constant || self.may_hold_pointers(&own.ty));
        let functions = self.names.functions().iter().filter(|(_, own)| own.definition.is_some());
        let keys = globals.map(|(key, _)| key).chain(functions.map(|(key, _)| key));
        keys.filter(|key| words.iter().any(|word| word == bare(key))).cloned().collect()
    }

    /// In a scan, what assembly at file scope names may be used at any time.
    pub fn note_outer_assembly(&mut self, template: &str) {
        self.note_assembly_words(symbols_in(template));
        self.named_in_assembly(template).iter().for_each(|key| self.make_root(key));
    }

    /// Assembly may use the symbols that it names, and in a scan all that has escaped.
    fn reach_beyond_operands(
        &mut self,
        template: &str,
        writes_memory: bool,
        span: Span,
    ) -> Result<()> {
        self.note_assembly_words(symbols_in(template));
        let named = self.named_in_assembly(template);
        for key in &named {
            let Some(address) = self.symbol_address(key) else {
                return self.unsupported(&format!("assembly that names `{}`", bare(key)), span);
            };
            self.expose(&address.offset, span);
        }
        if self.is_modular() && (writes_memory || !named.is_empty()) {
            self.opaque("inline assembly", span);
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
            let name =
                operand.node.symbolic_name.as_ref().map(|own| format!("[{}]", own.node.name));
            let is_tied = |own: &String| own.parse() == Ok(number) || Some(own) == name.as_ref();
            let value = match inputs.iter().find(|(own, _)| is_tied(own)) {
                Some((_, input)) => input.clone(),
                None if constraints.contains('+') || constraints == "=m" => continue,
                None => match place.ty.integer() {
                    Some(integer) => {
                        let range = self.range_of(integer);
                        Value::int(integer, self.undefined(range, "an unset register", span))
                    }
                    None => {
                        self.forbid_counterexamples("an unset register", span);
                        self.arbitrary(&place.ty, "an output of inline assembly", false, span)?
                    }
                },
            };
            self.write(&place, value, span)?;
        }
        Ok(())
    }
}
