//! `bwbv scan`: which loops it lists, and its flags. The other scan tests share these helpers.

use itertools::Itertools;
use serde_json::Value;

use crate::sandbox::Sandbox;

/// Floating-point arithmetic is not modelled.
pub const UNKNOWN: &str = "void grow(double x) {\n  while (x < 9) x *= 2;\n}\n";

/// A function with a loop whose status needs no search.
pub fn endless(name: &str) -> String {
    format!("void {name}(void) {{ for (;;); }}\n")
}

impl Sandbox {
    #[track_caller]
    pub fn scan(&self, arguments: &str) -> Value {
        let run = self.run(&format!("bwbv scan --json {arguments}"));
        serde_json::from_str(&run.stdout).unwrap_or_else(|_| panic!("{}", run.stderr))
    }

    /// Asserts the loops, as `FILE:LINE FUNCTION STATUS`, and then the skipped files.
    #[track_caller]
    pub fn lists(&self, arguments: &str, expected: &[&str]) -> Value {
        let report = self.scan(arguments);
        let text = |value: &Value| value.as_str().unwrap().to_owned();
        let loops = report["loops"].as_array().unwrap().iter().map(|one| {
            let (file, line) = (text(&one["location"]["file"]), &one["location"]["line"]);
            format!("{file}:{line} {} {}", text(&one["function"]), text(&one["status"]))
        });
        let skipped = report["skipped"].as_array().unwrap().iter();
        let skipped = skipped.map(|one| format!("{} skipped", text(&one["file"])));
        assert_eq!(loops.chain(skipped).collect_vec(), expected, "{report:#}");
        report
    }
}

#[test]
fn a_loop_is_listed_once_where_it_is_written() {
    let source = "#include \"h.h\"\n#define TWO(x) if (x) for (;;); else while (1)\n\
        void f(int x) {\n  do { x++; } while (0);\n\t/* é */ TWO(x);\n}\n\
        void g(void) {\n  again: goto again;\n}\nvoid h(void) { spin(); }\n";
    let sandbox = Sandbox::with(&[
        ("a.c", source),
        ("b.c", "#include \"h.h\"\n#include <system.h>\nvoid k(void) { spin(); theirs(); }\n"),
        ("h.h", "static inline void spin(void) { for (;;); }\n"),
        ("system/system.h", "static inline void theirs(void) { for (;;); }\n"),
    ]);
    let expected = ["a.c:5 f endless", "a.c:5 f endless", "a.c:8 g endless", "h.h:1 spin endless"];
    let report = sandbox.lists("-- -isystem system", &expected);
    let columns = report["loops"].as_array().unwrap().iter().map(|one| &one["location"]["column"]);
    assert_eq!(columns.collect_vec(), [10, 10, 3, 33]);
}

#[test]
fn a_cycle_of_calls_is_listed_once() {
    let sandbox = Sandbox::with(&[
        ("a.c", "void g(double);\nvoid f(double x) { if (x < 9) g(x * 2); }\n"),
        ("b.c", "void f(double);\nvoid g(double x) { f(x); }\n"),
    ]);
    assert_eq!(sandbox.lists("", &["a.c:2 f unknown"])["loops"][0]["kind"], "recursion");
}

#[test]
fn entries_decide_what_is_reached() {
    let sandbox = Sandbox::with(&[("a.c", UNKNOWN), ("main.c", "int main(void) { return 0; }\n")]);
    let report = sandbox.lists("", &["a.c:2 grow ends"]);
    assert_eq!(report["loops"][0]["note"], "no entry reaches it");
    sandbox.run("bwbv scan").gives(0, "1 loop: 1 ends (1 that no entry reaches), 0 ends-if");
    sandbox.lists("--entry grow", &["a.c:2 grow unknown"]);
    sandbox.lists("--exclude main.c", &["a.c:2 grow unknown"]);
    sandbox.run("bwbv scan --entry none").gives(2, "no file defines the entry function `none`");
}

#[test]
fn a_skipped_file_may_call_anything() {
    let sandbox = Sandbox::with(&[
        ("a.c", UNKNOWN),
        ("broken.c", "#include \"absent.h\"\n"),
        ("main.c", "int main(void) { return 0; }\n"),
    ]);
    sandbox.lists("", &["a.c:2 grow unknown", "broken.c skipped"]);
    sandbox.run("bwbv scan").gives(0, "the header absent.h is missing").gives(0, "incomplete");
    sandbox.run("bwbv scan broken.c").gives(2, "no file could be read");
}

#[test]
fn flags_reach_the_preprocessor() {
    let source = format!("#include <n.h>\n#if N + A + B == 6\n{}#endif\n", endless("f"));
    let sandbox = Sandbox::with(&[("src/a.c", &source[..]), ("in c/n.h", "#define N 1\n")]);
    sandbox.lists("src -I 'in c' -D A=2 -- -DB=3", &["src/a.c:3 f endless"]);
    sandbox.lists("src/a.c -I 'in c' --cc 'gcc -DA=5'", &["src/a.c:3 f endless"]);
    sandbox.lists("-I 'in c'", &[]);
}

#[test]
fn patterns_exclude_files_and_folders() {
    let files = ["a.c", "lib/b.c", "lib/tests/c.c", "tests/d.c", ".git/e.c", "a_1_f.hang.c"];
    let sandbox = Sandbox::with(&files.map(|name| (name, endless("f"))));
    let [a, b, c, d] = [0, 1, 2, 3].map(|index| format!("{}:1 f endless", files[index]));
    sandbox.lists("", &[&a, &b, &c, &d]);
    sandbox.lists("--exclude tests", &[&a, &b]);
    sandbox.lists("--exclude '*/tests/*' --exclude a.c", &[&b]);
    sandbox.lists("--exclude './lib/**'", &[&a, &d]);
    sandbox.lists("lib lib/b.c", &[&b, &c]);
}

#[test]
fn fail_on_decides_the_exit_code() {
    let sandbox = Sandbox::with(&[("a.c", UNKNOWN), ("b.c", &endless("f")), ("c.c", "int ;;{")]);
    sandbox.run("bwbv scan").gives(0, "a.c:2:3: unknown: loop in grow: ");
    sandbox.run("bwbv scan b.c --fail-on unknown").gives(0, "1 endless");
    sandbox.run("bwbv scan a.c --fail-on unknown").gives(1, "1 unknown");
    sandbox.run("bwbv scan b.c c.c --fail-on unknown").gives(1, "1 file skipped");
}

#[test]
fn bad_usage_is_explained() {
    let sandbox = Sandbox::with(&[("a.c", &endless("f")[..]), ("empty/note.txt", "")]);
    for (arguments, message) in [
        ("absent.c", "cannot read absent.c"),
        ("empty", "there is no C file in empty"),
        ("-p empty", "cannot read empty/compile_commands.json"),
        ("--exclude '*.c'", "that is not excluded"),
        ("--exclude '['", "--exclude ["),
        ("--cc absent-cc", "the compiler absent-cc is not installed"),
        ("--shard 3/2", "expected I/N"),
        ("--jobs 0", "--jobs"),
        ("--timeout 0", "--timeout"),
        ("--cache c --no-cache", "cannot be used with"),
        ("--html a.c", "it is an input"),
        ("--html out --sarif out", "it is named for two outputs"),
        ("--sarif absent/out", "its folder does not exist"),
        ("--harness a.c", "cannot write a.c"),
    ] {
        sandbox.run(&format!("bwbv scan {arguments}")).gives(2, message);
    }
    assert_eq!(sandbox.read("a.c"), endless("f"));
}

#[test]
fn a_condition_names_every_link_that_a_round_follows() {
    let source = "struct node { struct node *next, *back; };\n\
        void walk(struct node *p) { while (p->next) { struct node *q = p->next; p = q->back; } }\n";
    let finite = "the list through `p->next` and `q->back` is finite";
    Sandbox::with(&[("a.c", source)]).run("bwbv scan a.c --json").gives(0, finite);
}
