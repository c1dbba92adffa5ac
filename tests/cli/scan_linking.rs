//! `bwbv scan`: loops whose status rests on another file, or on a flag.

use crate::sandbox::Sandbox;

/// Whether the only loop of two files is said to end.
fn ends(main: &str, other: &str) -> bool {
    let report = Sandbox::with(&[("a.c", main), ("b.c", other)]).scan("");
    assert_eq!(report["loops"].as_array().unwrap().len(), 1, "{report:#}");
    report["loops"][0]["status"] == "ends"
}

#[test]
fn a_call_may_take_an_inline_definition_or_the_external_one() {
    let main = "inline int f(void) { return 1; }\nint main(void) { while (!f()); }\n";
    assert!(!ends(main, "int f(void) { return 0; }\n"));
    assert!(ends(main, "extern inline int f(void) { return 1; }\n"));
}

#[test]
fn the_projects_own_allocator_is_called() {
    let main = "void *malloc(unsigned long);\nint main(void) { while (!malloc(8)); }\n";
    assert!(!ends(main, "void *malloc(unsigned long size) { return 0; }\n"));
    assert!(ends(main, "int unrelated;\n"));
    let main = "int g;\nvoid free(void *);\nint main(void) { for (g = 0; g < 3; g++) free(0); }\n";
    assert!(!ends(main, "extern int g;\nvoid free(void *pointer) { g = 0; }\n"));
}

#[test]
fn openmp_is_refused_only_where_it_is_on() {
    let sandbox = Sandbox::with(&[
        ("a.c", "void f(void) {\n#pragma omp parallel\n  for (;;);\n}\n"),
        ("b.c", "int unrelated;\n"),
    ]);
    sandbox.lists("", &["a.c:3 f endless"]);
    sandbox.lists("-- -fopenmp", &["a.c skipped"]);
}

#[test]
fn assembly_may_call_a_function_of_another_file() {
    let main = "void spin(int);\nint main(void) { spin(2); }\n";
    let spin = "void spin(int step) { for (int i = 0; i != 10; i += step); }\n";
    assert!(ends(main, spin));
    assert!(!ends(&format!("{main}__asm__(\"call spin\");\n"), spin));
    assert!(!ends(&format!("{main}void reset(void) {{ __asm__(\"call spin\"); }}\n"), spin));
}

#[test]
fn an_optimised_file_may_keep_the_value_of_its_weak_constant() {
    let main = "const int step __attribute__((weak)) = 0;\n\
        int main(void) { for (int i = 0; i < 10; i += step); }\n";
    let sandbox = Sandbox::with(&[("a.c", main), ("b.c", "const int step = 1;\n")]);
    sandbox.lists("", &["a.c:2 main ends"]);
    assert_ne!(sandbox.scan("-- -O2")["loops"][0]["status"], "ends");
}
