//! Compilation databases.

use serde_json::{Value, json};

use crate::sandbox::Sandbox;
use crate::scan::{UNKNOWN, endless};

/// It has a loop only if the header and the macro are found.
const NEEDS_FLAGS: &str = "#include <n.h>\n#if N == 1 && defined TEXT\nvoid f(void) { char *s = TEXT; for (;;); }\n#endif\n";

fn entry(file: &str, command: &str) -> Value {
    json!({ "directory": ".", "file": file, "command": command })
}

fn with_database(files: &[(&str, &str)], entries: &[Value]) -> Sandbox {
    let sandbox = Sandbox::with(files);
    sandbox.write("compile_commands.json", json!(entries).to_string());
    sandbox
}

#[test]
fn commands_are_read_in_every_form() {
    let sandbox = Sandbox::with(&[
        ("src/a.c", NEEDS_FLAGS),
        ("my include/n.h", "#define N 1\n"),
        ("build/flags", "'-I../my include'\r\n@more"),
        ("build/more", r#"-DTEXT=\"x\""#),
    ]);
    let flags = r#"-I "../my include" "-DTEXT=\"a b\"" -c ../src/a.c"#;
    let writers = "-o a.o -MD -MF a.d -save-temps -fplugin=absent.so";
    for (key, command) in [
        ("arguments", json!(["cc", "-I../my include", "-DTEXT=\"a b\"", "-c", "../src/a.c"])),
        ("command", json!(format!("gcc {flags} {writers}"))),
        ("command", json!(format!("env A=b /absent/ccache gcc {flags}"))),
        ("command", json!(format!("/absent/bin/gcc-99 {flags}"))),
        ("command", json!(format!("gcc {flags} $(touch x) `touch x` ; touch x"))),
        ("command", json!("gcc @flags -c ../src/a.c")),
    ] {
        for directory in [sandbox.path("build"), ".".into()] {
            let entry = json!({ "directory": directory, "file": "../src/a.c", key: command });
            sandbox.write("build/compile_commands.json", json!([entry]).to_string());
            sandbox.lists("--no-cache", &["src/a.c:3 f endless"]);
        }
    }
    sandbox.lists("-p build --no-cache", &["src/a.c:3 f endless"]);
    let count = |folder| sandbox.path(folder).read_dir().unwrap().count();
    assert_eq!(["", "src", "build"].map(count), [3, 1, 3], "no file is written");
}

#[test]
fn a_file_listed_twice_gets_its_weaker_status() {
    let source = "void f(double x) {\n  while (x < 9) { x *= 2; STOP; }\n}\n";
    let [stops, goes_on] = ["cc -DSTOP=break -c a.c", "cc -DSTOP= -c a.c"];
    for (commands, status) in [([stops, stops], "ends"), ([stops, goes_on], "unknown")] {
        let entries = [entry("a.c", commands[0]), entry("./a.c", commands[1])];
        with_database(&[("a.c", source)], &entries).lists("", &[&format!("a.c:2 f {status}")]);
    }
}

#[test]
fn two_programs_are_both_judged() {
    let one = format!("{UNKNOWN}int main(int n) {{ grow(n); }}\n");
    let two = format!("{}int main(void) {{ grow(); }}\n", endless("grow"));
    let entries = [entry("one.c", "cc -c one.c"), entry("two.c", "cc -c two.c")];
    with_database(&[("one.c", &one), ("two.c", &two)], &entries)
        .lists("", &["one.c:2 grow unknown", "two.c:1 grow endless"]);
}

#[test]
fn paths_choose_the_loops_and_the_database_gives_the_rest() {
    let files = [("lib/a.c", UNKNOWN), ("main.c", "int main(void) { for (;;); }"), ("x.c", "{")];
    let entries = [entry("lib/a.c", "cc -c lib/a.c"), entry("main.c", "cc -c main.c")];
    let sandbox = with_database(&files, &entries);
    sandbox.lists("", &["lib/a.c:2 grow ends", "main.c:1 main endless"]);
    sandbox.lists("lib -p compile_commands.json", &["lib/a.c:2 grow ends"]);
    sandbox.lists("lib", &["lib/a.c:2 grow unknown"]);
}

#[test]
fn what_cannot_be_read_is_skipped_with_its_cause() {
    for (file, command, cause) in [
        ("absent.c", "cc -c absent.c", "cannot read"),
        ("b.cpp", "c++ -c b.cpp", "it is C++"),
        ("b.S", "cc -c b.S", "it is assembly"),
        ("b.c", "cl.exe /c b.c", "--cc names the compiler"),
        ("b.c", "none-such-gcc -c b.c", "is not installed"),
        ("b.c", "cc @absent -c b.c", "absent"),
        ("b.c", "cc @circle -c b.c", "does not end"),
        ("b.c", "cc -mms-bitfields -c b.c", "layout of bit-fields is not supported"),
        #[cfg(target_arch = "x86_64")]
        ("b.c", "cc -m32 -c b.c", "its pointers have another size"),
    ] {
        let files = [("a.c", &endless("f")[..]), ("b.c", ""), ("circle", "@circle")];
        let sandbox = with_database(&files, &[entry("a.c", "cc -c a.c"), entry(file, command)]);
        let report = sandbox.lists("", &["a.c:1 f endless", &format!("{file} skipped")]);
        assert!(report["skipped"][0]["reason"].as_str().unwrap().contains(cause), "{report:#}");
    }
}

#[test]
fn a_damaged_database_is_refused_with_its_cause() {
    for (text, cause) in [
        ("", "compile_commands.json"),
        ("[]", "there is no C file"),
        ("{}", "expected a sequence"),
        ("[1]", "expected an entry with `directory`"),
        (r#"[{"directory": ".", "file": "a.c", "comm"#, "line 1 column 40"),
        (r#"[{"directory": ".", "command": "cc"}]"#, "missing field `file`"),
        (r#"[{"directory": ".", "file": "a.c"}]"#, "neither `arguments` nor `command`"),
        (r#"[{"directory": ".", "file": "a.c", "command": "cc 'a"}]"#, "is not closed"),
        (&"[".repeat(100_000), "not a valid compilation database"),
    ] {
        let files = [("a.c", &endless("f")[..]), ("compile_commands.json", text)];
        Sandbox::with(&files).run("bwbv scan").gives(2, cause);
    }
}

#[test]
fn a_database_may_be_saved_on_windows() {
    let sandbox = Sandbox::with(&[("a.c", endless("f"))]);
    let text = format!("\u{FEFF}{:#}\n", json!([entry("a.c", "cc -c a.c")])).replace('\n', "\r\n");
    let utf16 = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.into_bytes(), utf16] {
        sandbox.write("compile_commands.json", bytes);
        sandbox.lists("", &["a.c:1 f endless"]);
    }
}

#[test]
fn a_definition_in_another_file_replaces_a_weak_one_or_the_librarys() {
    let loops = "#include <stdio.h>\nextern int column;\n#pragma weak step\nint step(void) { return 1; }\n\
                 void counts(void) { for (int i = 0; i < 9; i += step()); }\n\
                 void prints(void) { while (column < 9) { column++; putchar(10); } }\n";
    let own =
        "int column;\nint putchar(int c) { return column = 0; }\nint step(void) { return 0; }\n";
    let sandbox = Sandbox::with(&[("a.c", loops), ("b.c", own)]);
    sandbox.lists("a.c", &["a.c:5 counts ends", "a.c:6 prints ends"]);
    sandbox.lists("", &["a.c:5 counts hangs", "a.c:6 prints unknown"]);
}

#[test]
fn a_function_in_a_skipped_file_may_call_back() {
    let text = "static int n;\nvoid lost(void);\nvoid reset(void) { n = 0; }\n\
                void counts(void) { while (n < 9) { n++; lost(); } }\n";
    let sandbox = Sandbox::with(&[("a.c", text), ("broken.c", "#include \"absent.h\"\n")]);
    sandbox.lists("", &["a.c:4 counts ends-if", "broken.c skipped"]);
}
