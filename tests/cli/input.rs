//! Files as people save them, and bad input.

use crate::sandbox::{Run, Sandbox};
use crate::{ENDS, HANGS};

const TASK: &str = "# caf\u{e9}\nformat_version: '2.0'\ninput_files: 'p.c'\nproperties:\n  - property_file: other.prp\n  - property_file: p.prp\n    expected_verdict: false\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{FEFF}{text}").encode_utf16().flat_map(bytes).collect()
}

#[test]
fn every_encoding_gives_the_same_report() {
    let encodings: [fn(&str) -> Vec<u8>; 8] = [
        |text| text.into(),
        |text| text.replace('\n', "\r\n").into(),
        |text| text.replace('\n', "\r").into(),
        |text| format!("\u{FEFF}{text}").into(),
        |text| utf16(text, u16::to_le_bytes),
        |text| utf16(&text.replace('\n', "\r\n"), u16::to_be_bytes),
        |text| text.chars().map(|latin1| latin1 as u8).collect(),
        |text| text.trim_end().into(),
    ];
    let reports = encodings.map(|encode| {
        let sandbox = Sandbox::with(&[
            ("p.c", encode(&format!("/* caf\u{e9} */\n{HANGS}"))),
            ("p.prp", encode("CHECK( init(main()), LTL(F end) )\n")),
            ("other.prp", encode("CHECK( init(main()), LTL(G ! overflow) )\n")),
            ("p.yml", encode(TASK)),
        ]);
        sandbox.run("bwbv prove p.yml --jobs 1").gives(1, "p.c:5  while (x)").stdout
    });
    assert!(reports.iter().all(|report| *report == reports[0]), "{reports:#?}");
}

#[test]
fn a_latin1_character_is_one_byte() {
    Sandbox::with(&[("p.c", b"int main(void) { assert(sizeof \"\xE9\" == 2 && '\xE9' == -23); }")])
        .run("bwbv prove p.c --reach")
        .gives(0, "TRUE");
}

#[test]
fn paths_and_macros_reach_the_preprocessor_as_they_are() {
    let sandbox = Sandbox::with(&[
        (
            "-a b/-p.c",
            "#include \"near.h\"\n#include <far.h>\nint main(void) { while (SUM != 5); }",
        ),
        ("-a b/near.h", "#define NEAR 2"),
        ("$(x); y/far.h", "#define SUM (NEAR + GIVEN)"),
    ]);
    sandbox.run("bwbv prove -I '$(x); y' -D 'GIVEN=1 + 2' -- '-a b/-p.c'").gives(0, "TRUE");
}

#[test]
fn bad_input_names_its_cause() {
    let nested = |open: &str, close: &str| {
        format!("int main(void) {{ return {}0{}; }}", open.repeat(100_000), close.repeat(100_000))
    };
    let sandbox = Sandbox::with(&[
        ("p.c", "int count;\nint main(void) { count++; }\n".into()),
        ("empty.c", String::new()),
        ("binary.c", "\x7FELF\x02\x01\x01\0\0\0".into()),
        ("brackets.c", nested("(", ")")),
        ("negations.c", nested("!", "")),
        ("sum.c", nested("1+", "")),
        ("signs.c", format!("int main(void) {{ {}; }}", "+".repeat(100))),
        ("bad.prp", "CHECK( init(main()),\n LTL( G (\"count\" U) ) )".into()),
        ("bad.yml", "input_files: [p.c\n".into()),
        ("lost.yml", "input_files: lost.c\n".into()),
    ]);
    let deep = format!("p.c --ltl {}count{}", "(".repeat(5000), ")".repeat(5000));
    for (arguments, message) in [
        ("absent.c", "cannot read absent.c"),
        ("empty.c", "empty.c is empty"),
        ("binary.c", "binary.c is a binary file"),
        ("brackets.c", "the limit of"),
        ("negations.c", "the limit of"),
        ("sum.c", "the limit of"),
        ("signs.c", "the limit of"),
        ("p.c --entry mian", "one of: main"),
        ("p.c --ltl 'G (cuont > 0)'", "`count`"),
        ("p.c --ltl 'G (count > 0'", "formula:1:3"),
        ("p.c --ltl 'G (count = 0)'", "side effects"),
        (&deep, "the limit of"),
        ("p.c --spec bad.prp", "bad.prp:2:"),
        ("p.c --reach --termination", "cannot be used with"),
        ("p.c --timeout 0", "positive"),
        ("bad.yml", "bad.yml:"),
        ("lost.yml", "cannot read lost.c"),
    ] {
        let run = sandbox.run(&format!("bwbv prove {arguments}")).gives(2, message);
        assert_eq!(run.stdout, "");
    }
}

#[test]
fn a_missing_preprocessor_is_named() {
    let sandbox = Sandbox::with(&[("p.c", ENDS)]);
    Run::of(sandbox.command("bwbv prove p.c").env("PATH", sandbox.path("")))
        .gives(2, "no C preprocessor is installed");
}

#[test]
fn no_output_replaces_an_input() {
    let source = format!("#include \"p.h\"\n{ENDS}");
    let sandbox = Sandbox::with(&[("p.c", &*source), ("p.h", "int unused;\n")]);
    std::os::unix::fs::symlink("p.c", sandbox.path("link")).unwrap();
    for output in ["p.c", "./p.c", "link", "p.h"] {
        sandbox.run(&format!("bwbv prove p.c --smt2 {output}")).gives(2, "it is an input");
    }
    sandbox.run("bwbv prove p.c --smt2 out --witness out").gives(2, "two outputs");
    assert_eq!((sandbox.read("p.c"), &*sandbox.read("p.h")), (source, "int unused;\n"));
}
