//! C that sets up the arguments, the memory and the globals that a run starts with, and calls the entry.

use std::collections::BTreeMap;
use std::fmt::Write;

use bwbv_cfg::memory::{ADDRESS, Cells, NULL, OUTSIDE, Storage};
use bwbv_cfg::{Evaluator, Int, Set, Term, Unit, Value};
use bwbv_engine::replay::{Hidden, Replay};
use bwbv_frontend::{Dependence, Start};
use itertools::Itertools;

use crate::c_text::literal;

/// The room on each side of the offsets that the run is known to use.
const MARGIN: u64 = 1 << 20;
/// So many bytes after each such offset get the value that all other cells have.
const FILLED: u64 = 1 << 16;
const LARGEST_OBJECT: u64 = 1 << 40;

const PRELUDE: &str = "
extern void *bwbv_mmap(void *, unsigned long, int, int, int, long) __asm__(\"mmap\");
/* Zeros that take no memory until they are used. */
static inline char *bwbv_zeros(unsigned long size) { return bwbv_mmap(0, size, 3, 0x4022, -1, 0); }
#define BWBV_PUT(type, address, value) __builtin_memcpy(address, &(type){(type)(value)}, sizeof(type))
";

pub struct Setup<'a> {
    unit: &'a Unit,
    dependence: &'a Dependence,
    replay: &'a Replay,
    cells: Vec<Cells>,
    /// For each object that the harness makes, the offsets that pointers and cells have there.
    made: BTreeMap<usize, Set<Int>>,
    /// The functions and globals of the program whose addresses it needs.
    named: Set<String>,
    statements: String,
}

type Result<T> = std::result::Result<T, String>;

impl<'a> Setup<'a> {
    pub fn new(unit: &'a Unit, dependence: &'a Dependence, replay: &'a Replay) -> Self {
        let cells = unit.cells(&dependence.precision);
        let (made, named, statements) = Default::default();
        Self { unit, dependence, replay, cells, made, named, statements }
    }

    fn is_set_up(&self, object: usize) -> bool {
        object == OUTSIDE
            || self.dependence.argument_objects.contains(&object)
            || self.dependence.arbitrary_globals.iter().any(|own| own.object == Some(object))
    }

    /// Whether the value is one that this gives.
    pub fn explains(&self, hidden: &Hidden) -> bool {
        let Some(variable) = hidden.input.strip_prefix("the first value in ") else {
            return hidden.is_at_start && !hidden.input.starts_with("uninitialised");
        };
        let cells = self.cells.iter().filter(|own| self.is_set_up(own.object));
        let mut variables = cells.flat_map(|own| own.datum.object.iter().chain([&own.datum.value]));
        variables.any(|own| own.to_string() == variable)
    }

    /// The code, and whether it must be compiled within the program to see its `static` names.
    pub fn write(mut self, entry: &str) -> Result<(String, bool)> {
        let dependence = self.dependence;
        if dependence.returns_record {
            return Err(format!("{entry} returns a struct, which a harness does not declare"));
        }
        let arguments: Vec<_> =
            dependence.parameters.iter().map(|own| self.scalar(own)).try_collect()?;
        let is_used = |own: &&Start| {
            !["stdin", "stdout", "stderr"].contains(&&*own.name)
                && self.replay.hidden.iter().any(|hidden| hidden.input.contains(&own.name))
        };
        let mut filled = Set::default();
        for global in dependence.arbitrary_globals.iter().filter(is_used).collect_vec() {
            match global.object {
                Some(object) => self.fill(object, &mut filled)?,
                None => {
                    let ((ty, value), address) = (self.scalar(global)?, self.symbol(&global.name)?);
                    _ = writeln!(self.statements, "  BWBV_PUT({ty}, {address}, {value});");
                }
            }
        }
        while let Some(object) = self.made.keys().copied().find(|own| !filled.contains(own)) {
            self.fill(object, &mut filled)?;
        }

        let is_internal = |name: &str| dependence.internal.contains(name);
        let is_within = is_internal(entry) || self.named.iter().any(|name| is_internal(name));
        let mut text = String::from(PRELUDE);
        for name in &self.named {
            text += &match is_within {
                true => format!("#define bwbv_at_{name} ((char *)&{name})\n"),
                false => format!("extern char bwbv_at_{name}[] __asm__(\"{name}\");\n"),
            };
        }
        if !is_within {
            let types = arguments
                .iter()
                .map(|(ty, _)| ty.as_str())
                .chain(arguments.is_empty().then_some("void"));
            _ = writeln!(
                text,
                "extern void bwbv_entry({}) __asm__(\"{entry}\");",
                types.format(", ")
            );
        }
        text += "\n/* It runs before `main`, in case the program has one. */\n";
        text += "__attribute__((constructor)) static void bwbv_start(void) {\n";
        for (object, offsets) in &self.made {
            let (low, high) =
                offsets.iter().minmax().into_option().ok_or("an object has no place")?;
            let size = u64::try_from(high - low).ok().filter(|size| *size < LARGEST_OBJECT);
            let size = size.ok_or("the run needs pointers that lie too far apart")? + 2 * MARGIN;
            // The offset's remainder is kept, for the alignment.
            let shift = Int::from(MARGIN) - (low - low % 4096u16);
            _ = writeln!(
                text,
                "  char *object{object} = bwbv_zeros({size}) + {};",
                literal(&shift)
            );
        }
        let callee = if is_within { entry } else { "bwbv_entry" };
        let values = arguments.iter().map(|(ty, value)| format!("({ty})({value})")).join(", ");
        _ = write!(text, "{}  {callee}({values});\n  __builtin_exit(0);\n}}\n", self.statements);
        if !dependence.has_main {
            text += "\nint main(void) { return 0; }\n";
        }
        Ok((text, is_within))
    }

    fn value(&self, term: &Term) -> Value {
        Evaluator::new(&self.replay.start).value(term)
    }

    /// The type and the value of a parameter or global.
    fn scalar(&mut self, start: &Start) -> Result<(String, String)> {
        let values = start.variables.iter().map(|own| self.value(own)).collect_vec();
        match (&start.ty, &values[..]) {
            (Some(ty), [Value::Int(value)]) => Ok((ty.clone(), literal(value))),
            (Some(ty), [Value::Int(object), Value::Int(offset)]) => {
                Ok((ty.clone(), self.pointer(object, offset)?))
            }
            _ => Err(format!(
                "the run needs a value for {}, which is no integer or pointer",
                start.name
            )),
        }
    }

    fn symbol(&mut self, name: &str) -> Result<String> {
        if !self.dependence.declarations.contains_key(name)
            && !self.dependence.function_names.contains(name)
        {
            return Err(format!("the run depends on {name}, which a harness cannot name"));
        }
        self.named.insert(name.into());
        Ok(format!("bwbv_at_{name}"))
    }

    fn pointer(&mut self, object: &Int, offset: &Int) -> Result<String> {
        // A number that no object has is that of a pointer which the run does not follow.
        let object = usize::try_from(object)
            .ok()
            .filter(|own| *own < self.unit.objects.len())
            .unwrap_or(OUTSIDE);
        let base = match object {
            ADDRESS | NULL => return Ok(literal(offset)),
            _ if object == OUTSIDE || self.dependence.argument_objects.contains(&object) => {
                self.made.entry(object).or_default().insert(offset.clone());
                format!("object{object}")
            }
            _ => self.symbol(self.unit.objects[object].name.trim_end_matches('#'))?,
        };
        Ok(format!("{base} + {}", literal(offset)))
    }

    fn fill(&mut self, object: usize, filled: &mut Set<usize>) -> Result<()> {
        filled.insert(object);
        let size = match self.unit.objects[object].storage {
            Storage::Static { size } => Int::from(size),
            _ => self.unit.largest_offset.into(),
        };
        let is_made = self.made.contains_key(&object);
        for cells in self.cells.clone().into_iter().filter(|own| own.object == object) {
            let columns = cells.datum.object.iter().chain([&cells.datum.value]).collect_vec();
            let names = columns.iter().map(|own| format!("the first value in {own}")).collect_vec();
            let values = columns.iter().map(|own| self.value(own)).collect_vec();
            let read = self.replay.hidden.iter().filter(|own| names.contains(&own.input));
            let mut offsets = read.filter_map(|own| own.index.clone()).collect_vec();
            offsets.extend(cells.offsets.modulus.is_zero().then(|| cells.offsets.residue.clone()));
            // What later rounds read is not listed, but lies near what the first ones do.
            let near = |at: &Int| {
                offsets.iter().any(|own| (at - own) * (at - own) < Int::from(FILLED * FILLED))
            };
            let arrays = values
                .iter()
                .filter_map(|own| if let Value::Array(array) = own { Some(array) } else { None });
            let others = arrays
                .flat_map(|own| own.cells())
                .map(|(at, _)| at.clone())
                .filter(near)
                .collect_vec();
            let is_inside = |at: &Int| *at >= Int::ZERO && at + cells.bytes <= size;
            if let Some(first) = offsets.iter().min().filter(|_| !cells.offsets.modulus.is_zero()) {
                let end = if is_made { first + FILLED } else { size.clone() - cells.bytes + 1u8 };
                let (ty, value) = self.content(&cells, &values, &Int::NEG_ONE)?;
                let start = self.pointer(&object.into(), first)?;
                let (length, step) = (end - first, &cells.offsets.modulus);
                if value != "0" && (is_made || length < MARGIN.into()) {
                    _ = writeln!(
                        self.statements,
                        "  for (long at = 0; at < {length}; at += {step}) BWBV_PUT({ty}, {start} + at, {value});"
                    );
                }
            }
            for offset in offsets.into_iter().chain(others).filter(is_inside).sorted().dedup() {
                let (ty, value) = self.content(&cells, &values, &offset)?;
                let address = self.pointer(&object.into(), &offset)?;
                _ = writeln!(self.statements, "  BWBV_PUT({ty}, {address}, {value});");
            }
        }
        Ok(())
    }

    /// The type and the value of one cell.
    fn content(
        &mut self,
        cells: &Cells,
        values: &[Value],
        offset: &Int,
    ) -> Result<(String, String)> {
        let numbers = values.iter().filter_map(|value| match value {
            Value::Int(number) => Some(number),
            Value::Array(array) => Some(array.get(offset)),
            Value::Bool(_) => None,
        });
        match numbers.collect_vec()[..] {
            [object, offset] if *object > NULL.into() => {
                Ok(("void *".into(), self.pointer(object, offset)?))
            }
            [.., value] if matches!(cells.bytes, 1 | 2 | 4 | 8) => {
                Ok((format!("__UINT{}_TYPE__", 8 * cells.bytes), literal(value)))
            }
            _ => Err("the run reads memory in pieces that a harness cannot write".into()),
        }
    }
}
