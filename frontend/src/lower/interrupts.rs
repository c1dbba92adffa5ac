//! Interrupt handlers, and the code that masks them.

use bwbv_cfg::interrupts::{Handler, Interrupts};
use bwbv_cfg::memory::{ADDRESS, Pointer};
use bwbv_cfg::{Action, Interval, Map, Point, Role, Set, Span, Term};
use lang_c::ast::{GnuAsmOperand, GnuExtendedAsmStatement};
use lang_c::span::Node;

use super::calls::Arguments;
use super::names::bare;
use super::value::{Home, Place, Value};
use super::{Lowerer, Mode, span_of};
use crate::error::{Error, Result};
use crate::normalise::{mangled, unmangled};
use crate::survey::Survey;
use crate::types::{Integer, Kind};
use crate::{Environment, SourceMap};

/// The I/O address of the AVR's status register, whose top bit enables interrupts.
const STATUS_REGISTER: u64 = 0x3f;
/// The data address of the first I/O register, on all but the XMEGA and the smallest models.
const USUAL_IO_START: u64 = 0x20;

/// Parts of the names of registers that hold a mask, and of instructions that change one.
const MASKS: [&str; 13] = [
    "mstatus",
    "sstatus",
    "primask",
    "basepri",
    "faultmask",
    "__sreg__",
    "cpsi",
    "cpsr",
    "spsr",
    "daif",
    "pushf",
    "popf",
    "iret",
];

/// Instructions and registers of other machines that mask interrupts.
const OTHER_MASKING: [&str; 7] = ["dint", "eint", "mie", "sie", "rsil", "di", "ei"];

/// Of an instruction for the AVR. An operand may stand for any address.
fn may_access_status_register(instruction: &str) -> bool {
    let words: Vec<&str> =
        instruction.split([' ', '\t', ',']).filter(|own| !own.is_empty()).collect();
    match words[..] {
        ["bset" | "bclr" | "reti" | "brie" | "brid", ..] => true,
        ["out" | "sts", address, ..] | ["in" | "lds", _, address, ..] => {
            address.contains('%') || ["63", "0x3f", "95", "0x5f"].contains(&address)
        }
        _ => false,
    }
}

/// What an instruction or a function does with the mask.
#[derive(Clone, Copy, PartialEq)]
enum Masking {
    Set { enabled: bool },
    Save(Register),
    Restore(Register),
}

#[derive(Clone, Copy, PartialEq)]
enum Register {
    /// Arm's, whose lowest bit disables interrupts.
    Primask,
    Status,
}

impl Masking {
    fn of_function(name: &str, has_body: bool) -> Option<Self> {
        Some(match name {
            "__disable_irq" => Self::Set { enabled: false },
            "__enable_irq" => Self::Set { enabled: true },
            _ if has_body => return None,
            "cli" | "sei" => Self::Set { enabled: name == "sei" },
            "__get_PRIMASK" => Self::Save(Register::Primask),
            "__set_PRIMASK" => Self::Restore(Register::Primask),
            _ => return None,
        })
    }

    /// With the operand that it names.
    fn of_instruction(text: &str) -> Option<(Self, &str)> {
        let words: Vec<&str> = text.split([' ', '\t', ',']).filter(|own| !own.is_empty()).collect();
        Some(match words[..] {
            ["cli"] | ["cpsid", "i" | "if" | "fi"] => (Self::Set { enabled: false }, ""),
            ["sei" | "sti"] | ["cpsie", "i" | "if" | "fi"] => (Self::Set { enabled: true }, ""),
            ["mrs", operand, "primask"] => (Self::Save(Register::Primask), operand),
            ["msr", "primask", operand] => (Self::Restore(Register::Primask), operand),
            ["in", operand, "__sreg__" | "0x3f"] => (Self::Save(Register::Status), operand),
            ["out", "__sreg__" | "0x3f", operand] => (Self::Restore(Register::Status), operand),
            _ => return None,
        })
    }
}

/// The data addresses that the status register may have. Only the AVR has both pointers of two
/// bytes and a register there.
pub fn status_addresses(map: &SourceMap, pointer_bytes: u64) -> Vec<u64> {
    if pointer_bytes != 2 {
        return Vec::new();
    }
    match map.preprocessed.split_once("\n#define __AVR_SFR_OFFSET__ ") {
        Some((_, value)) if value.starts_with("0x20") => vec![STATUS_REGISTER + USUAL_IO_START],
        Some(_) => vec![STATUS_REGISTER],
        None => vec![STATUS_REGISTER, STATUS_REGISTER + USUAL_IO_START],
    }
}

fn enabled() -> Term {
    Term::scalar("(interrupts are enabled)", Role::State, Interval::between(0, 1))
}

/// Whether a name has one of the words that handlers are given.
fn sounds_like_a_handler(name: &str) -> bool {
    let lower = name.to_lowercase();
    let is_telling = |word: &str| {
        ["irq", "isr", "interrupt", "vector"]
            .iter()
            .any(|own| word.starts_with(own) || word.ends_with(own))
    };
    let acts_on_them = ["init", "enable", "disable", "mask", "setup", "clear"]
        .iter()
        .any(|own| lower.contains(own));
    name.ends_with("Handler") || lower.split('_').any(is_telling) && !acts_on_them
}

impl<'a> Lowerer<'a> {
    pub fn has_interrupts(&self) -> bool {
        !self.request.interrupts.is_empty() && self.request.environment != Environment::Execution
    }

    pub(super) fn can_be_interrupted(&self) -> bool {
        self.has_interrupts() && self.mode == Mode::Run
    }

    pub(super) fn in_critical_section<T>(
        &mut self,
        span: Span,
        body: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let saved = self.saved_mask(Register::Primask, span);
        self.set_mask(&Term::bool(false), span);
        let result = body(self)?;
        self.restore_mask(Register::Primask, &saved, span)?;
        Ok(result)
    }

    fn set_mask(&mut self, is_enabled: &Term, span: Span) {
        self.emit(Action::Assign(enabled(), is_enabled.indicator()), span);
    }

    fn saved_mask(&mut self, register: Register, span: Span) -> Value {
        let value = match register {
            Register::Primask => enabled().is_zero().indicator(),
            Register::Status => {
                &enabled().scale(128)
                    + &self.undefined(Interval::between(0, 127), "the flags in SREG", span)
            }
        };
        self.saved(Value::int(Integer::BYTE, value), span)
    }

    fn restore_mask(&mut self, register: Register, value: &Value, span: Span) -> Result<()> {
        let byte = self.as_integer(value, Integer::BYTE, span)?;
        let is_enabled = match register {
            Register::Primask => byte.mod_by(&2.into()).is_zero(),
            Register::Status => byte.at_least(&Term::int(128)),
        };
        self.set_mask(&is_enabled, span);
        Ok(())
    }

    /// Does what a function does with the mask. Returns its result, if that is all that it does.
    pub fn call_masking(
        &mut self,
        name: &str,
        arguments: &[Value],
        span: Span,
    ) -> Result<Option<Value>> {
        let has_body = self.names.has_body(name);
        let result = self.names.result_type(name).unwrap_or(Integer::INT.into());
        match (
            Masking::of_function(bare(name), has_body).filter(|_| self.can_be_interrupted()),
            arguments,
        ) {
            (Some(Masking::Set { enabled }), _) => self.set_mask(&Term::bool(enabled), span),
            (Some(Masking::Save(register)), _) => {
                let value = self.saved_mask(register, span);
                return self.convert(value, &result, span).map(Some);
            }
            (Some(Masking::Restore(register)), [value]) => {
                self.restore_mask(register, value, span)?
            }
            _ => return Ok(None),
        }
        (!has_body).then(|| self.arbitrary(&result, &format!("{name}()"), false, span)).transpose()
    }

    /// Lowers assembly that masks interrupts, and returns whether it is such.
    pub(super) fn masking_assembly(
        &mut self,
        template: &str,
        extended: Option<&'a GnuExtendedAsmStatement>,
        span: Span,
    ) -> Result<bool> {
        const HARMLESS: [&str; 8] = ["", "nop", "isb", "dsb", "dmb", "wfi", "wfe", "sleep"];
        let template = template.to_lowercase();
        let is_avr = self.target.pointer_bytes() == 2;
        let (comment, separator) = if is_avr { (';', '$') } else { ('@', ';') };
        let lines = || template.lines().filter_map(|line| line.split(comment).next());
        let instructions = || lines().flat_map(|line| line.split(separator)).map(str::trim);
        let mut words =
            lines().flat_map(|line| line.split(|c: char| !c.is_alphanumeric() && c != '_'));
        let names_mask = MASKS.iter().any(|own| template.contains(own))
            || is_avr && instructions().any(may_access_status_register)
            || words.any(|word| {
                Masking::of_instruction(word).is_some()
                    || OTHER_MASKING.contains(&word) && !self.target.dialect.is_x86
            });
        if !self.can_be_interrupted()
            || !names_mask && !instructions().any(|own| Masking::of_instruction(own).is_some())
        {
            return Ok(false);
        }
        let operands = extended.into_iter().flat_map(|own| own.outputs.iter().chain(&own.inputs));
        let mut operands: Map<String, &'a Node<GnuAsmOperand>> =
            operands.enumerate().map(|(number, operand)| (format!("%{number}"), operand)).collect();
        let refusal = self.unsupported("assembly that masks interrupts in this way", span);
        // The compiler reads the inputs before the first instruction, and stores the outputs after the last.
        let (mut inputs, mut outputs) = (Map::default(), Vec::new());
        for (masking, name) in instructions().filter_map(Masking::of_instruction) {
            if let (Masking::Restore(_), Some(operand)) = (masking, operands.get(name)) {
                let value = self.rvalue(&operand.node.variable_name)?;
                inputs.insert(name, self.saved(value, span));
            }
        }
        for instruction in instructions() {
            let Some((masking, operand)) = Masking::of_instruction(instruction) else {
                // Another kind of comment may hide the instructions that follow.
                if HARMLESS.contains(&instruction.split_whitespace().next().unwrap_or_default())
                    && !instruction.contains('/')
                    && !(self.target.dialect.is_x86 && instruction.contains('#'))
                {
                    continue;
                }
                return refusal;
            };
            match (masking, operands.swap_remove(operand).map(|own| &own.node.variable_name)) {
                (Masking::Set { enabled }, _) => self.set_mask(&Term::bool(enabled), span),
                (Masking::Save(register), Some(output)) => {
                    outputs.push((output, self.saved_mask(register, span)))
                }
                (Masking::Restore(register), Some(_)) => {
                    self.restore_mask(register, &inputs[operand], span)?
                }
                _ => return refusal,
            }
        }
        for (output, value) in outputs {
            let place = self.lvalue(output)?;
            self.write(&place, value, span)?;
        }
        if operands.is_empty() { Ok(true) } else { refusal }
    }

    /// When an access is one of the status register. A pointer that is not constant only leads
    /// there if it points to `volatile`.
    fn is_status_register(&self, pointer: &Pointer, place: &Place, span: Span) -> Result<Term> {
        if !self.has_interrupts() || self.mode == Mode::Silent || self.status_addresses.is_empty() {
            return Ok(Term::bool(false));
        }
        let is_there = Term::any(self.status_addresses.iter().map(|own| pointer.offset.is(*own)));
        let is_it = pointer.object.is(ADDRESS).and(&is_there);
        let is_whole = self.target.size(&place.ty) == Some(1)
            && !matches!(place.home, Home::Memory { bits: Some(_), .. })
            && place.ty.integer().is_some();
        match is_it.as_bool() {
            Some(true) if !is_whole => self.unsupported("SREG as other than one byte", span),
            Some(true) if self.status_addresses.len() > 1 => {
                self.unsupported("what may be SREG, where no macro tells its address,", span)
            }
            None if !is_whole || !place.ty.volatile => Ok(Term::bool(false)),
            _ => Ok(is_it),
        }
    }

    /// None where the read is an ordinary one, which gives any value at an integer address.
    pub fn read_status_register(
        &mut self,
        pointer: &Pointer,
        place: &Place,
        span: Span,
    ) -> Result<Option<Value>> {
        let is_it = self.is_status_register(pointer, place, span)?;
        if is_it.as_bool().is_none() {
            let end = self.point();
            self.jump_if(&!&is_it, end, span);
            self.forbid_counterexamples("reading SREG through a pointer", span);
            self.enter(end, span);
        }
        Ok(is_it.is_true().then(|| self.saved_mask(Register::Status, span)))
    }

    pub fn write_status_register(
        &mut self,
        pointer: &Pointer,
        place: &Place,
        value: &Value,
        span: Span,
    ) -> Result<()> {
        let is_it = self.is_status_register(pointer, place, span)?;
        match is_it.as_bool() {
            Some(false) => {}
            Some(true) => self.restore_mask(Register::Status, value, span)?,
            None => {
                let end = self.point();
                self.jump_if(&!&is_it, end, span);
                self.restore_mask(Register::Status, value, span)?;
                self.enter(end, span);
            }
        }
        Ok(())
    }

    fn handler(&mut self, name: &str) -> Result<Handler> {
        let key = mangled(name);
        let named = self.names.functions().iter().filter(|(own, _)| bare(own) == key);
        let found: Vec<_> =
            named.filter_map(|(key, own)| Some((self.resolved(key), own.definition?))).collect();
        let [(key, definition)] = &found[..] else {
            let fault = if found.is_empty() { "is not defined" } else { "is defined in two files" };
            return Err(Error::invalid(format!("the interrupt handler `{name}` {fault}"), None));
        };
        let span = span_of(&definition.node.declarator);
        if self.names.functions()[key].signature.result.kind != Kind::Void
            || !self.parameter_types(key, definition)?.is_empty()
        {
            return self.invalid(format!("an interrupt handler must be `void {name}(void)`"), span);
        }
        self.check_linkage(key, true, span)?;
        // The AVR disables interrupts as a handler starts, and `reti` enables them; the XMEGA does neither.
        let masks = self.status_addresses == [STATUS_REGISTER + USUAL_IO_START];
        let ((start, end), _) = self.fragment(|this| {
            if masks {
                this.set_mask(&Term::bool(false), span);
            }
            this.inline(key, definition, Arguments::Given(&[]), Self::lower_items)?;
            if masks {
                this.set_mask(&Term::bool(true), span);
            }
            Ok(())
        })?;
        let mut edges = self.points_from(start).flat_map(|point| self.unit.graph.edges(point));
        if edges.any(|edge| matches!(edge.weight().action, bwbv_cfg::Operation::Call { .. })) {
            return self.unsupported("recursion in an interrupt handler", span);
        }
        Ok(Handler { start, end, span })
    }

    fn points_from(&self, start: Point) -> impl Iterator<Item = Point> {
        let mut search = petgraph::visit::Dfs::new(&self.unit.graph, start);
        std::iter::from_fn(move || search.next(&self.unit.graph))
    }

    /// Lowers the handlers, once the entry function has been.
    pub fn handlers(&mut self) -> Result<Interrupts> {
        let names =
            self.request.interrupts.iter().filter(|_| self.has_interrupts()).collect::<Vec<_>>();
        let handlers: Vec<_> =
            names.into_iter().map(|name| self.handler(name)).collect::<Result<_>>()?;
        if !handlers.is_empty() {
            self.at_startup(|this| {
                this.set_mask(&Term::bool(true), Span::default());
                Ok(())
            })?;
        }
        Ok(Interrupts { handlers, enabled: enabled() })
    }

    /// Returns the points of the handlers that a run can come to, in one copy or another.
    pub fn weave(&mut self, interrupts: &Interrupts) -> Result<Set<Point>> {
        if interrupts.handlers.is_empty() {
            return Ok(Set::default());
        }
        let (most, dependence) = (self.most_points(), &mut self.dependence);
        let Ok((gaps, copies)) =
            interrupts.weave(&mut self.unit, dependence.entry.1, &dependence.precision, most)
        else {
            return self.unsupported(
                &format!("a program of more than {most} steps with its interrupts"),
                self.dependence.entry.0,
            );
        };
        dependence.gaps = gaps;
        for (copy, original) in &copies {
            let assertion = dependence.assertions.get(original).map(|span| (*copy, *span));
            dependence.assertions.extend(assertion);
        }
        Ok(copies.into_iter().map(|(_, original)| original).collect())
    }

    /// The names that some functions use, they themselves or through what they call by name.
    fn names_used_by(&self, roots: Vec<String>) -> (Set<String>, Set<&'a str>) {
        let (mut functions, mut names, mut next) = (Set::from_iter(roots), Set::default(), 0);
        while let Some(key) = functions.get_index(next).cloned() {
            next += 1;
            let Some(definition) = self.names.definition(&key) else {
                continue;
            };
            let Survey { called, mentioned, .. } = Survey::of_statement(&definition.node.statement);
            let used = self
                .names
                .functions()
                .keys()
                .filter(|key| called.contains(bare(key)) || mentioned.contains(bare(key)));
            functions.extend(used.cloned());
            names.extend(mentioned);
        }
        (functions, names)
    }

    /// Warns of each `void f(void)` that never runs, though it shares a variable with the program,
    /// if its name or a volatile variable suggests that the hardware calls it.
    pub fn warn_of_handlers(&mut self, entry: &str) {
        let is_main = bare(entry) == "main";
        let candidates = self.names.functions().iter().filter_map(|(key, function)| {
            let span = span_of(&function.definition?.node.declarator);
            let (name, signature) = (bare(key), &function.signature);
            let is_plain = signature.result.kind == Kind::Void
                && signature.parameters.as_ref().is_none_or(Vec::is_empty);
            let is_named = self.request.interrupts.iter().any(|own| mangled(own) == name);
            let is_idle = key != entry
                && !is_named
                && !self.calls.was_inlined(key)
                && !self.names.survey().called.contains(name);
            (is_plain
                && is_idle
                && !name.starts_with(crate::parse::ATOM_FUNCTION)
                && !self.map.is_in_system_header(span))
            .then(|| (key.clone(), span))
        });
        let candidates: Vec<_> = candidates.collect();
        if candidates.is_empty() {
            return;
        }
        let used = self.names_used_by(vec![entry.into()]).1;
        for (key, span) in candidates {
            let own = self.names_used_by(vec![key.clone()]).1;
            let mut shared = self.names.globals().iter().filter(|(key, global)| {
                !global.ty.constant && used.contains(bare(key)) && own.contains(bare(key))
            });
            let name = unmangled(bare(&key));
            let is_marked = sounds_like_a_handler(&name) || self.is_marked_as_handler(&key);
            if shared.any(|(_, global)| {
                is_marked || is_main && !self.volatile_bytes(&global.ty, 0).is_empty()
            }) {
                let message = format!(
                    "{name} looks like an interrupt handler, and is never called; --interrupt {name} lets it run"
                );
                self.dependence.idle_handlers.push(self.diagnostic(message, span));
            }
        }
    }
}
