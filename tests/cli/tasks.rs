//! Task definitions, property files and compilation databases, as `prove` reads them.

use crate::sandbox::Sandbox;

const TWO_ERRORS: &str = "#include <assert.h>\nvoid reach_error(void), panic(void);\n\
                          int main(void) { if (__VERIFIER_nondet_int()) panic(); else assert(0); }\n";

fn check(formula: &str) -> String {
    format!("CHECK( init(main()), LTL({formula}) )\n")
}

#[test]
fn only_the_error_function_of_a_property_file_counts() {
    let never = |name: &str| check(&format!("G ! call({name}())"));
    for (lines, code, text) in [
        (never("reach_error"), 0, "no assertion"),
        (never("panic"), 1, "panic()"),
        (never("__VERIFIER_error"), 1, "assert(0)"),
        (never("reach_error") + &never("panic"), 1, "panic()"),
        (check("G true") + "\n  " + &check("F false"), 1, "(G true) && (F false)"),
        (check("F end") + &check("G valid-free"), 2, "does not check"),
    ] {
        let sandbox = Sandbox::with(&[("p.c", TWO_ERRORS), ("p.prp", &lines)]);
        sandbox.run("bwbv prove p.c --spec p.prp --certificate c.json").gives(code, text);
        if code < 2 {
            sandbox.run("bwbv check p.c c.json").gives(0, "ACCEPTED");
        }
    }
}

#[test]
fn a_task_may_have_globs_several_files_and_unknown_options() {
    let task = "input_files: '*.c'\nproperties:\n  - property_file: 'term*.prp'\noptions:\n  colour: red\n";
    Sandbox::with(&[
        ("t.yml", task),
        ("a.c", "int step(void); int main(void) { for (int i = 0; i < 9; i += step()); }"),
        ("b.c", "int step(void) { return 1; }"),
        ("termination.prp", &check("F end")),
    ])
    .run("bwbv prove t.yml")
    .gives(0, "the option colour is not known");
}

#[test]
fn a_database_gives_the_flags() {
    let entry =
        r#"[{"directory": "src", "file": "p.c", "command": "cc -funsigned-char -Iin -c p.c"}]"#;
    let sandbox = Sandbox::with(&[
        ("compile_commands.json", entry),
        ("src/p.c", "#include <n.h>\nint main(void) { for (char c = N; c >= 0; c--); }"),
        ("src/in/n.h", "#define N 5"),
        ("other.c", "int main(void) {}"),
    ]);
    sandbox.run("bwbv prove src/p.c -p . --certificate c.json").gives(1, "char is unsigned");
    sandbox.run("bwbv check src/p.c c.json").gives(0, "FALSE");
    sandbox.run("bwbv prove other.c -p .").gives(2, "does not list it");
}

#[test]
fn a_header_keeps_its_text_in_a_folder_of_any_name() {
    let files =
        [("p.c", "#include \"\u{e9}/h.h\"\n"), ("\u{e9}/h.h", "int main(void) { while (1); }")];
    let is_installed =
        |name: &&str| std::process::Command::new(name).arg("--version").output().is_ok();
    for compiler in ["gcc", "clang"].into_iter().filter(is_installed) {
        Sandbox::with(&files)
            .run(&format!("bwbv prove p.c --cc {compiler}"))
            .gives(1, "\u{e9}/h.h:1  while (1)");
    }
}
