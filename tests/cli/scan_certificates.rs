//! `bwbv scan --certificate` and `bwbv check`.

use serde_json::{Value, json};

use crate::sandbox::Sandbox;
use crate::scan::{UNKNOWN, endless};

const ACCEPTED: &str = "ACCEPTED: 2 loops: 0 ends, 0 ends-if, 1 endless, 0 hangs, 1 unknown";

fn certified() -> Sandbox {
    let source = format!("#include <h.h>\n{}", endless("f"));
    let sandbox = Sandbox::with(&[("p/a.c", &source[..]), ("p/b.c", UNKNOWN), ("p/in/h.h", "")]);
    let mut scan = sandbox.command("bwbv scan -I in --certificate ../c.json");
    assert!(scan.current_dir(sandbox.path("p")).output().unwrap().status.success());
    sandbox
}

#[test]
fn a_certificate_is_accepted_wherever_its_project_is() {
    let sandbox = certified();
    for line in ["bwbv check c.json", "bwbv check p c.json", "bwbv check p/a.c p/b.c c.json"] {
        sandbox.run(line).gives(0, ACCEPTED);
    }
    std::fs::rename(sandbox.path("p"), sandbox.path("q")).unwrap();
    sandbox.run("bwbv check q c.json").gives(0, ACCEPTED);
    sandbox.run("bwbv check c.json").gives(1, "none of its files is here");
}

#[test]
fn a_stored_certificate_is_accepted() {
    let files = ["loops.c", "loops.json"]
        .map(|name| (name, std::fs::read(format!("tests/certificates/scan-1/{name}")).unwrap()));
    let accepted = "ACCEPTED: 4 loops: 1 ends, 1 ends-if, 1 endless, 1 hangs";
    Sandbox::with(&files).run("bwbv check loops.c loops.json").gives(0, accepted);
}

#[test]
fn a_certificate_is_for_one_program() {
    for (file, why) in [
        ("p/a.c", "a.c has changed"),
        ("p/in/h.h", "in/h.h has changed"),
        ("p/new.c", "new.c is not part of it"),
    ] {
        let sandbox = certified();
        sandbox.write(file, "int n;\n");
        sandbox.run("bwbv check p c.json").gives(1, why);
    }
}

#[test]
fn a_changed_certificate_is_rejected() {
    let sandbox = certified();
    let text = sandbox.read("c.json");
    for (field, value, code, why) in [
        ("/loops/0/status", json!("ends"), 1, "says ends, but its evidence shows endless"),
        ("/loops/0/evidence", json!(["unreached"]), 1, "an entry can reach"),
        ("/loops/0/evidence", json!([{ "proof": [] }]), 1, "leaves out a way to call"),
        ("/loops/0/evidence", json!([null]), 1, "its evidence shows unknown"),
        ("/loops/0/evidence", json!([]), 1, "the program has no such loop"),
        ("/loops/0/location/line", json!(1), 1, "the program has no such loop"),
        ("/loops/0/conditions", json!([{ "kind": "state", "text": "" }]), 1, "other conditions"),
        ("/version", json!(9), 1, "format version 9"),
        ("/entries", json!(["none"]), 1, "no file defines the entry"),
        ("/compilations/0/compiler", json!("./script"), 2, "which is not run"),
    ] {
        let mut file: Value = serde_json::from_str(&text).unwrap();
        *file.pointer_mut(field).unwrap() = value;
        sandbox.write("c.json", file.to_string());
        sandbox.run("bwbv check c.json").gives(1, "REJECTED");
        file.as_object_mut().unwrap().remove("checksum");
        sandbox.write("c.json", file.to_string());
        sandbox.run("bwbv check c.json").gives(code, why);
    }
    for length in [0, 10, text.len() / 2] {
        sandbox.write("c.json", &text[..length]);
        sandbox.run("bwbv check p c.json").gives(1, "damaged");
    }
}

#[test]
fn a_database_must_have_the_certificates_flags() {
    let sandbox = Sandbox::with(&[("a.c", endless("f"))]);
    let database = |flag| json!([{ "directory": ".", "file": "a.c", "arguments": ["cc", flag] }]);
    sandbox.write("compile_commands.json", database("-DA").to_string());
    sandbox.run("bwbv scan -D MORE --certificate c.json").gives(0, "1 endless");
    sandbox.run("bwbv check -p . c.json").gives(0, "flags:   -DA -DMORE");
    sandbox.write("compile_commands.json", database("-DB").to_string());
    sandbox.run("bwbv check -p . c.json").gives(1, "a.c has other flags");
}
