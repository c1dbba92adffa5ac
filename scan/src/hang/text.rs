//! A hang's calls in the source's names, for a reader.

use bwbv_certificate::hang::{CheckedHang, Datum, Hang, Input};
use bwbv_cfg::project::{Parameter, Shape};
use bwbv_cfg::{Int, Map};
use bwbv_model::Model;
use bwbv_model::machine::Value;
use itertools::Itertools;

/// A byte that repeats more often than this is written once, with its count.
const LONGEST_REPEAT: u64 = 4;

/// As in `skip(packet = {0x01, 0x00}, size = 2)`, on one line.
pub fn call_text(model: &Model, checked: &CheckedHang) -> String {
    let hang = checked.hang();
    let mut writer = Writer { hang, names: Map::default() };
    let calls = hang.calls.iter().zip(checked.entries()).map(|(call, entry)| {
        let parameters = model.body(*entry).map_or(&[][..], |body| &body.parameters);
        let arguments = parameters.iter().zip(&call.arguments).map(|(own, datum)| {
            match writer.argument(own, datum) {
                value if value == *own.name => value,
                value => format!("{} = {value}", own.name),
            }
        });
        format!("{}({})", call.function, { arguments }.join(", "))
    });
    let mut text = { calls }.join("; ");
    if checked.reads_stream() && hang.stream.is_empty() {
        text += ", with an empty stream";
    } else if !hang.stream.is_empty() {
        let stream = &hang.stream;
        text += &format!(
            ", with the stream {}",
            quoted(stream).unwrap_or_else(|| bytes(stream.iter().map(|own| (*own, 1))))
        );
    }
    if !hang.values.is_empty() {
        let values = runs(hang.values.iter().map(|own| (*own, 1)), i64::to_string);
        text += &format!(", with the nondeterministic values {values} and then 0");
    }
    text
}

/// The number that a parameter gets.
pub fn number(parameter: &Parameter, value: i64) -> Int {
    match parameter.variable.as_ref().map(|own| Value::int(value).fitted(own.range())) {
        Some(Value::Known(fitted)) => fitted,
        _ => value.into(),
    }
}

struct Writer<'a> {
    hang: &'a Hang,
    /// The objects that have been shown, and under which names.
    names: Map<usize, String>,
}

impl Writer<'_> {
    fn argument(&mut self, parameter: &Parameter, datum: &Datum) -> String {
        match (parameter.shape, datum) {
            (Shape::Integer | Shape::Float, Datum::Integer(value)) => {
                number(parameter, *value).to_string()
            }
            (Shape::Record(_), _) => {
                self.datum(&parameter.name, datum).trim_start_matches('&').into()
            }
            (_, Datum::Integer(_)) => "NULL".into(),
            _ => self.datum(&parameter.name, datum),
        }
    }

    fn datum(&mut self, name: &str, datum: &Datum) -> String {
        match *datum {
            Datum::Integer(value) => value.to_string(),
            Datum::Result(call) => format!("the result of {}", self.hang.calls[call].function),
            Datum::Stream => "stdin".into(),
            Datum::Callback => "a function that does nothing".into(),
            Datum::Pointer { object, offset } => {
                let start = self.names.get(&object).cloned().unwrap_or_else(|| {
                    self.names.insert(object, name.into());
                    self.object(name, &self.hang.objects[object])
                });
                if offset == 0 { start } else { format!("{start} + {offset}") }
            }
        }
    }

    fn object(&mut self, name: &str, object: &Input) -> String {
        if object.fields.is_empty() && object.bytes.is_empty() && object.fill == 0 {
            return format!(
                "{{{} zero byte{}}}",
                object.size,
                if object.size == 1 { "" } else { "s" }
            );
        }
        let given = object.bytes.len() as u64;
        let filled = object.size.saturating_sub(given + 1);
        let plain = || {
            let text: Vec<u8> = (0..object.size.min(64)).map(|at| object.byte(at)).collect();
            let end = text.iter().rposition(|own| *own != 0).map_or(0, |last| last + 1);
            let string =
                quoted(&text[..end]).filter(|_| end < text.len() && object.size <= end as u64 + 2);
            let rest = [(object.fill, filled), (0, u64::from(given < object.size))];
            string.unwrap_or_else(|| bytes(object.bytes.iter().map(|own| (*own, 1)).chain(rest)))
        };
        match &object.fields[..] {
            [] => plain(),
            [only] if only.name.is_empty() && only.offset == 0 && object.bytes.is_empty() => {
                format!("&{}", self.datum(&format!("*{name}"), &only.value))
            }
            fields => {
                let is_ambiguous =
                    !fields.iter().map(|own| &own.name).filter(|own| !own.is_empty()).all_unique();
                let mut parts = fields.iter().map(|field| match &field.name[..] {
                    "" => {
                        let index = field.offset / field.size.max(1);
                        format!(
                            "[{index}] = {}",
                            self.datum(&format!("{name}[{index}]"), &field.value)
                        )
                    }
                    member => format!(
                        ".{member}{} = {}",
                        if is_ambiguous {
                            format!(" at byte {}", field.offset)
                        } else {
                            String::new()
                        },
                        self.datum(&format!("{name}->{member}"), &field.value)
                    ),
                });
                let under = if object.bytes.is_empty() {
                    String::new()
                } else {
                    format!(" over the bytes {}", plain())
                };
                format!("&{{{}}}{under}", parts.join(", "))
            }
        }
    }
}

fn quoted(text: &[u8]) -> Option<String> {
    let is_text = |byte: &u8| byte.is_ascii_graphic() || b" \t\r\n".contains(byte);
    (!text.is_empty() && text.iter().all(is_text)).then(|| format!("\"{}\"", text.escape_ascii()))
}

fn bytes(counted: impl Iterator<Item = (u8, u64)>) -> String {
    format!("{{{}}}", runs(counted, |byte| format!("{byte:#04x}")))
}

/// A list of values, each of which comes with how often it repeats.
fn runs<T: PartialEq>(
    counted: impl Iterator<Item = (T, u64)>,
    show: impl Fn(&T) -> String,
) -> String {
    let joined = counted
        .filter(|(_, count)| *count > 0)
        .coalesce(|a, b| if a.0 == b.0 { Ok((a.0, a.1 + b.1)) } else { Err((a, b)) });
    let parts = joined.flat_map(|(value, count)| match count {
        ..=LONGEST_REPEAT => vec![show(&value); count as usize],
        _ => vec![format!("{} ({count} times)", show(&value))],
    });
    { parts }.join(", ")
}
