//! A C file that makes a hang's calls.
//!
//! It includes no header, and names what it takes from libc by assembler labels: so no declaration
//! of the project can clash with it.

use std::path::Path;

use bwbv_certificate::hang::{CheckedHang, Datum, Hang, Input};
use bwbv_cfg::project::{FunctionId, Instruction, Linkage, Shape, Source, Symbol};
use bwbv_cfg::{Set, Term};
use bwbv_frontend::Compilation;
use bwbv_model::Model;
use itertools::Itertools;

use super::text::{call_text, number};

/// The descriptors from 3 to this one read the stream, as 0 does.
pub const LAST_DESCRIPTOR: u32 = 15;
const SUPPORT: &str = include_str!("harness/objects.c");
const STREAM_SUPPORT: &str = include_str!("harness/stream.c");
const VALUE_SUPPORT: &str = include_str!("harness/values.c");

/// `compilations` are those of the project's units, in order. `name` is the name that the file
/// gets, which the command in its first comment uses.
pub fn harness(
    model: &Model,
    checked: &CheckedHang,
    compilations: &[Compilation],
    name: &str,
) -> String {
    let (hang, functions) = (checked.hang(), &model.project.functions);
    let mut units = linked_units(model, checked.entries(), compilations.len());
    let has_main = |unit: Option<usize>| {
        model.project.bodies().any(|(_, own, _)| {
            &*own.name == "main"
                && own.linkage != Linkage::Internal
                && unit.is_none_or(|unit| unit == own.unit)
        })
    };
    let links_main = units.iter().any(|unit| has_main(Some(*unit)));
    let home = units.first().and_then(|unit| compilations.get(*unit));
    // Only its own file can name a static function.
    let included = checked
        .entries()
        .iter()
        .map(|id| &functions[*id])
        .find(|own| own.linkage == Linkage::Internal)
        .map(|own| own.unit);
    units.retain(|unit| Some(*unit) != included);
    let command =
        command(home, units.iter().filter_map(|unit| compilations.get(*unit)).collect(), name);
    let ending = if matches!(checked.subject().kind, bwbv_model::CycleKind::Recursion(_)) {
        "recurses until the stack is full"
    } else {
        "never returns"
    };
    let about = format!(
        "This {ending}:\n\n     {}\n\n   Build and run it from its folder:\n\n     {command}\n",
        call_text(model, checked)
    );
    let mut parts = vec![format!("/* {}*/\n", about.replace("*/", "*''/"))];
    parts.extend(
        included
            .and_then(|unit| compilations.get(unit))
            .map(|own| format!("#include \"{}\"\n", own.directory.join(&own.file).display())),
    );
    parts.extend((!hang.objects.is_empty()).then(|| SUPPORT.into()));
    parts.extend(
        checked
            .reads_stream()
            .then(|| STREAM_SUPPORT.replace("LAST_DESCRIPTOR", &LAST_DESCRIPTOR.to_string())),
    );
    let mut actions = model.project.bodies().flat_map(|(_, _, body)| body.graph.edge_weights());
    if actions.any(|edge| matches!(edge.action, Instruction::Arbitrary(_, Source::Input))) {
        let values = hang
            .values
            .iter()
            .chain([&0])
            .map(|own| literal(*own))
            .chunks(16)
            .into_iter()
            .map(|mut line| line.join(", "))
            .join(",\n    ");
        parts.push(format!(
            "static const long long hang_values[] = {{\n    {values}\n}};\n{VALUE_SUPPORT}"
        ));
    }
    let missing = functions
        .iter()
        .filter(|own| own.body.is_none() && !own.is_system && own.linkage != Linkage::Internal)
        .map(|own| &own.name)
        .unique();
    let stubs = missing.enumerate().map(|(at, name)| format!("__attribute__((weak)) long hang_stub{at}(void) __asm__(\"{name}\");\nlong hang_stub{at}(void) {{ return 0; }}\n"));
    parts.push(stubs.collect::<String>() + "long hang_callback(void) { return 0; }\n");
    let (declarations, statements) = calls(model, checked);
    parts.push(declarations);
    let body = setup(hang, checked.reads_stream())
        .into_iter()
        .chain(statements)
        .map(|line| format!("    {line}\n"))
        .join("");
    parts.push(if has_main(None) {
        let main = if links_main { "" } else { "\n__attribute__((weak)) int main(void) { return 0; }\n" };
        format!("/* It runs before the project's `main`. */\n__attribute__((constructor)) static void hang_run(void) {{\n{body}    __builtin_exit(0);\n}}\n{main}")
    } else {
        format!("int main(void) {{\n{body}    return 0;\n}}\n")
    });
    parts.join("\n")
}

/// The units that the linker needs, with that of the last entry first.
fn linked_units(model: &Model, entries: &[FunctionId], count: usize) -> Vec<usize> {
    let project = &model.project;
    let (mut units, mut done): (Set<usize>, _) =
        (entries.iter().rev().map(|id| project.functions[*id].unit).collect(), 0);
    while let Some(unit) = units.get_index(done).copied() {
        for symbol in project.units[unit].symbols.values() {
            let defining = match *symbol {
                Symbol::Global(id) => {
                    project.globals[id].is_defined.then_some(project.globals[id].unit)
                }
                Symbol::Function(id) if project.functions[id].is_system => {
                    // It may stand for several definitions of one name.
                    let mut definitions =
                        model.calls.callees[id].iter().map(|own| &project.functions[*own]);
                    definitions
                        .find(|own| own.name == project.functions[id].name)
                        .map(|own| own.unit)
                }
                Symbol::Function(id) => model.body(id).map(|_| project.functions[id].unit),
            };
            units.extend(defining.filter(|own| *own < count));
        }
        done += 1;
    }
    units.into_iter().collect()
}

fn quote(word: &str) -> String {
    shlex::try_quote(word).map_or_else(|_| "''".into(), Into::into)
}

/// Each file is compiled in its folder and with its flags, and the harness with those of `home`.
fn command(home: Option<&Compilation>, files: Vec<&Compilation>, name: &str) -> String {
    let way = |own: &Compilation| (own.directory.clone(), own.meaningful_flags());
    let path = |own: &Path| quote(&own.to_string_lossy());
    let gcc = |(directory, flags): &(std::path::PathBuf, Vec<String>), rest: String| {
        format!(
            "(cd {} && gcc {}-O0 -w {rest})",
            path(directory),
            flags.iter().map(|flag| quote(flag) + " ").join("")
        )
    };
    let (home, program) = (
        home.map_or((".".into(), Vec::new()), way),
        name.strip_suffix(".c").map_or(format!("{name}.out"), Into::into),
    );
    let here = |name: &str| format!("\"$OLDPWD\"/{}", quote(name));
    let mut groups: bwbv_cfg::Map<_, Vec<String>> = bwbv_cfg::Map::default();
    files.iter().for_each(|own| groups.entry(way(own)).or_default().push(path(&own.file)));
    let (mut inputs, mut commands) = (groups.shift_remove(&home).unwrap_or_default(), Vec::new());
    for (number, (way, files)) in groups.iter().enumerate() {
        inputs.push(here(&format!("{program}.{number}.o")));
        commands.push(gcc(way, format!("-r {} -o {}", files.join(" "), inputs[inputs.len() - 1])));
    }
    inputs.push(here(name));
    commands.push(gcc(
        &home,
        format!(
            "{} -no-pie -Wl,--unresolved-symbols=ignore-all -lm -o {}",
            inputs.join(" "),
            here(&program)
        ),
    ));
    format!("{} && ./{}", commands.join(" && "), quote(&program))
}

fn literal(value: i64) -> String {
    if i32::try_from(value).is_ok() {
        value.to_string()
    } else {
        format!("(long long){:#x}ULL", value as u64)
    }
}

fn string(bytes: &[u8]) -> String {
    let lines = bytes
        .chunks(24)
        .map(|line| format!("\"{}\"", line.iter().map(|byte| format!("\\x{byte:02x}")).join("")));
    if bytes.is_empty() { "\"\"".into() } else { { lines }.join("\n        ") }
}

fn expression(datum: &Datum) -> String {
    match *datum {
        Datum::Integer(value) => literal(value),
        Datum::Pointer { object, offset: 0 } => format!("object{object}"),
        Datum::Pointer { object, offset } => format!("object{object} + {offset}"),
        Datum::Result(call) => format!("result{call}"),
        Datum::Stream => "({ extern void *hang_stdin __asm__(\"stdin\"); hang_stdin; })".into(),
        Datum::Callback => "(void *)hang_callback".into(),
    }
}

/// The statements that make the objects and the stream.
fn setup(hang: &Hang, reads_stream: bool) -> Vec<String> {
    let make = |(number, Input { size, bytes, fill, .. }): (usize, &Input)| {
        format!(
            "char *object{number} = hang_object({size}UL, {}, {}, {fill});",
            string(bytes),
            bytes.len()
        )
    };
    let mut lines: Vec<String> = hang.objects.iter().enumerate().map(make).collect();
    for (number, object) in hang.objects.iter().enumerate() {
        lines.extend(object.fields.iter().map(|field| {
            let cast =
                if matches!(field.value, Datum::Integer(_)) { "" } else { "(unsigned long)" };
            let value = if cast.is_empty() {
                expression(&field.value)
            } else {
                format!("({})", expression(&field.value))
            };
            let name: String =
                field.name.chars().filter(|own| own.is_alphanumeric() || *own == '_').collect();
            let comment = if name.is_empty() { name } else { format!(" /* {name} */") };
            format!(
                "hang_set(object{number} + {}, {}, {cast}{value});{comment}",
                field.offset, field.size
            )
        }));
    }
    lines.extend(
        reads_stream
            .then(|| format!("hang_stream({}, {});", string(&hang.stream), hang.stream.len())),
    );
    lines
}

/// A type that is passed as the project's is.
fn type_name(shape: Shape, variable: Option<&Term>) -> String {
    match shape {
        Shape::Integer => match variable.and_then(|own| own.range().width()) {
            Some(..=32) => "int",
            Some(33) => "unsigned",
            Some(66..) => "__int128",
            _ => "long long",
        }
        .into(),
        Shape::Float => "double".into(),
        Shape::Pointer(_) | Shape::FunctionPointer => "void *".into(),
        Shape::Record(size) => format!("struct hang_bytes{size}"),
    }
}

/// The declarations of the entries, and the statements that call them.
fn calls(model: &Model, checked: &CheckedHang) -> (String, Vec<String>) {
    let (mut declarations, mut statements) = (Set::default(), Vec::new());
    for (index, (call, id)) in checked.hang().calls.iter().zip(checked.entries()).enumerate() {
        let Some(body) = model.body(*id) else { continue };
        let returns = body.returns.as_ref().map(|(shape, _)| *shape);
        for shape in body.parameters.iter().map(|own| own.shape).chain(returns) {
            if let Shape::Record(size) = shape {
                declarations
                    .insert(format!("struct hang_bytes{size} {{ char bytes[{size}]; }};\n"));
            }
        }
        let types = body
            .parameters
            .iter()
            .map(|own| type_name(own.shape, own.variable.as_ref()))
            .join(", ");
        let (result, types) = (
            returns.map_or("void".into(), |own| type_name(own, body.result.as_ref())),
            if types.is_empty() { "void" } else { &types },
        );
        let (name, callee) = (&call.function, format!("call_{}", call.function));
        declarations.insert(match model.project.functions[*id].linkage {
            Linkage::Internal => {
                format!("static {result} (*const {callee})({types}) = (void *){name};\n")
            }
            _ => format!("{result} {callee}({types}) __asm__(\"{name}\");\n"),
        });
        let mut arguments =
            body.parameters.iter().zip(&call.arguments).map(|(own, datum)| {
                match (own.shape, datum) {
                    (Shape::Record(size), _) => {
                        format!("*(struct hang_bytes{size} *)({})", expression(datum))
                    }
                    (Shape::Integer, Datum::Integer(value)) => {
                        i64::try_from(number(own, *value)).map_or(literal(*value), literal)
                    }
                    _ => expression(datum),
                }
            });
        let kept =
            if matches!(returns, Some(Shape::Pointer(_))) && index + 1 < checked.entries().len() {
                format!("void *result{index} = ")
            } else {
                String::new()
            };
        statements.push(format!("{kept}{callee}({});", arguments.join(", ")));
    }
    (declarations.into_iter().collect(), statements)
}
