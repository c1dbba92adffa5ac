//! A C file that makes a hang's calls.
//!
//! It includes no header, and names what it takes from libc by assembler labels: so no declaration
//! of the project can clash with it.

use bwbv_certificate::hang::{CheckedHang, Datum, Hang, Input};
use bwbv_cfg::project::{Instruction, Linkage, Shape, Source};
use bwbv_cfg::{Set, Term};
use bwbv_frontend::Compilation;
use bwbv_model::Model;
use itertools::Itertools;

use super::command::{command, linked_units};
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
