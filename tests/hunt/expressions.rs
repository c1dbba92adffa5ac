//! Random programs over all integer types, and memory: the interpreter must compute what gcc does.

use std::path::Path;

use bwbv_cfg::{Action, Evaluator, Interpreter, Note, Recursion, Stop, Valuation};
use bwbv_frontend::{Integers, Options, Parsed, Source};
use itertools::Itertools;

use crate::generator::{Generator, TYPES};
use crate::{in_batches, run_with_gcc};

const BATCH: u64 = 25;
const CONSTANTS: [&str; 20] = [
    "0",
    "1",
    "2",
    "(-1)",
    "7",
    "127",
    "128",
    "255",
    "'\\xF0'",
    "32767",
    "0x8000",
    "65535u",
    "2147483647",
    "0x80000000",
    "2147483648",
    "0xFFFFFFFFu",
    "(-123456789L)",
    "0x7FFFFFFFFFFFFFFF",
    "0x8000000000000000",
    "0xF0E1D2C3B4A59687ull",
];
const SCALARS: [&str; 4] = ["a", "b", "c", "d"];
const MEMORY: [&str; 12] = [
    "t[$ & 3]",
    "t[1]",
    "(*p)",
    "s.x",
    "s.y",
    "s.f",
    "s.g",
    "u.word",
    "u.half[$ & 1]",
    "u.bytes[$ & 3]",
    "u.bytes[2]",
    "q->y",
];

/// The statements of a function that ends by assigning a digest of its variables to `result`.
fn program(seed: u64) -> String {
    let mut random = fastrand::Rng::with_seed(seed);
    let places =
        SCALARS.into_iter().chain(MEMORY.into_iter().filter(|_| random.u8(..4) == 0)).collect();
    let mut g = Generator { random, places, constants: &CONSTANTS, casts: &TYPES };
    let mut text =
        SCALARS.map(|name| format!("{} {name} = {};\n", g.pick(&TYPES), g.constant())).concat();
    let element = g.pick(&TYPES);
    text += &format!(
        "{element} t[4] = {{{}, [2] = {}}}, e = 1, *p = a > 1 ? &e : t + (b & 3);\n",
        g.constant(),
        g.constant()
    );
    let [x, y] = [(); 2].map(|()| g.pick(&TYPES));
    let (f, h) =
        (g.pick(&["int", "unsigned", "short"]), g.pick(&["int", "unsigned", "unsigned char"]));
    text += &format!(
        "struct {{ {x} x; {f} f : {}; {h} g : {}; {y} y; }} s = {{{}, {}}}, *q = &s;\n",
        g.random.u8(1..16),
        g.random.u8(1..8),
        g.constant(),
        g.constant()
    );
    text += &format!(
        "union {{ unsigned word; short half[2]; unsigned char bytes[4]; }} u = {{{}}};\n",
        g.constant()
    );
    for _ in 0..6 {
        let target = g.place();
        let assignment = g.assignment(&target, 3);
        text += &match g.random.u8(..8) {
            0 => format!("if {} {assignment}; else a ^= b;\n", g.condition(2)),
            1 => format!("for (int i = 0; i < 3; i++) {assignment};\n"),
            2 => format!(
                "switch ({} & 3) {{ case 0: c++; case 2: {assignment}; break; default: d--; }}\n",
                g.expression(2)
            ),
            _ => format!("{assignment};\n"),
        };
    }
    let parts =
        g.places.iter().map(|place| place.replace('$', "a")).chain(["e".into(), "sizeof s".into()]);
    text + &format!(
        "unsigned long long result = {};\n",
        parts.fold("0ull".into(), |digest: String, part| format!("({digest} * 1000003 + {part})"))
    )
}

fn interpret(body: &str, with_rules: bool) -> String {
    let options = Options { integers: Integers::Wrap, ..Options::default() };
    let text = format!("int main(void) {{\n{body}}}\n");
    let parsed = Parsed::from_preprocessed(
        Source::decode(Path::new("hunt.c"), text.as_bytes()).unwrap(),
        Vec::new(),
        text,
    )
    .unwrap();
    let mut program = parsed
        .translate(&options)
        .unwrap_or_else(|error| panic!("{error}\n{body}"))
        .unit
        .lower(Recursion::Stack);
    if with_rules {
        bwbv_bwb::rewrite_program(&mut program);
    }
    let (mut interpreter, mut result) = (Interpreter::new(&program), String::new());
    loop {
        match interpreter.step(&Valuation::default()).map(|edge| &edge.action) {
            Ok(Action::Note(Note::Assigned { value, .. })) => {
                result = Evaluator::new(&interpreter.state).int(value).to_string()
            }
            Ok(_) => {}
            Err(Stop::Exit) => return result,
            Err(stop) => return format!("{stop:?}"),
        }
    }
}

#[test]
fn the_interpreter_agrees_with_gcc() {
    in_batches(300, BATCH, |batch| {
        let programs = (0..BATCH).map(|index| program(batch * BATCH + index)).collect_vec();
        let blocks = programs
            .iter()
            .map(|body| format!("{{\n{body}__builtin_printf(\"%llu\\n\", result);\n}}\n"))
            .join("");
        let results = run_with_gcc(&format!("int main(void) {{\n{blocks}}}\n"), &["-fwrapv"]);
        for (body, expected) in programs.iter().zip_eq(results) {
            for with_rules in [false, true] {
                assert_eq!(interpret(body, with_rules), expected, "in batch {batch}:\n{body}");
            }
        }
    });
}
