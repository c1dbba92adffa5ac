//! Stored certificates stay readable, and spoilt ones are rejected.
//!
//! `tests/certificates/N` has a certificate of each kind in format version N. Those files are what
//! users have stored, so they are never written again.

use serde_json::{Value, json};

use crate::sandbox::Sandbox;
use crate::{ENDS, HANGS};

#[test]
fn stored_certificates_are_accepted() {
    let paths: Vec<_> = glob::glob("tests/certificates/[0-9]*/*.json").unwrap().collect();
    assert!(!paths.is_empty());
    for path in paths.into_iter().map(Result::unwrap) {
        let [program, certificate] =
            [path.with_extension("c"), path].map(|path| std::fs::read_to_string(path).unwrap());
        let verdict = serde_json::from_str::<Value>(&certificate).unwrap()["verdict"].clone();
        let accepted = format!("the verdict is {}", verdict.as_str().unwrap().to_uppercase());
        Sandbox::with(&[("p.c", program), ("p.json", certificate)])
            .run("bwbv check p.c p.json")
            .gives(0, &accepted);
    }
}

#[test]
fn a_certificate_of_format_1_says_which_models_it_lacks() {
    let stored = |name| std::fs::read_to_string(format!("tests/certificates/1/{name}")).unwrap();
    let certificate = stored("strlen.json");
    let mut relabelled: Value = serde_json::from_str(&certificate).unwrap();
    relabelled["version"] = json!(2);
    relabelled.as_object_mut().unwrap().remove("checksum");
    let sandbox = Sandbox::with(&[
        ("p.c", stored("strlen.c")),
        ("1.json", certificate),
        ("2.json", relabelled.to_string()),
    ]);
    sandbox.run("bwbv check p.c 1.json").gives(0, "strlen has no body");
    sandbox.run("bwbv check p.c 2.json").gives(1, "REJECTED");
}

#[test]
fn spoilt_certificates_are_rejected() {
    let sandbox = Sandbox::with(&[("ends.c", ENDS), ("hangs.c", HANGS)]);
    let [proof, lasso] = [("ends", 0), ("hangs", 1)].map(|(name, code)| {
        sandbox.run(&format!("bwbv prove {name}.c --certificate {name}.json")).gives(code, "");
        serde_json::from_str::<Value>(&sandbox.read(&format!("{name}.json"))).unwrap()
    });
    let rejects = |program: &str, text: &str, reason: &str| {
        sandbox.write("spoilt.json", text);
        sandbox.run(&format!("bwbv check {program} spoilt.json")).gives(1, reason);
    };
    let changes = [
        ("/verdict", json!("false"), "its argument shows TRUE"),
        ("/version", json!(1000), "format version 1000"),
        ("/bwb", json!("off"), "it is not true that"),
        ("/system", json!("no-overflow"), "must cover every run"),
        ("/argument", json!({"bound": 3}), "it is not true that"),
        ("/argument/proof/0/rank", json!([]), "it is not true that"),
        ("/argument/proof/0/rank", json!([999]), "term 999"),
        ("/argument/proof/0/stride", json!(0), "a stride"),
        ("/argument/proof/0/location", json!("loop9"), "no location"),
        ("/terms/0", json!({"var": "y"}), "no variable"),
        ("/terms/0", json!({"apply": {"op": "mul", "to": []}}), "does not apply"),
    ];
    for (pointer, value, reason) in changes {
        let mut changed = proof.clone();
        *changed.pointer_mut(pointer).unwrap() = value;
        changed.as_object_mut().unwrap().remove("checksum");
        rejects("ends.c", &changed.to_string(), reason);
    }
    let text = proof.to_string();
    rejects("ends.c", &text[..text.len() / 2], "damaged");
    rejects("ends.c", "{}", "not a bwbv certificate");
    rejects("ends.c", &text.replace("nowrap", "wrap"), "checksum");
    rejects("hangs.c", &text, "another program");
    // With the hash forged too, the argument itself fails.
    let hash = |certificate: &Value| certificate["source_sha256"].to_string();
    rejects("hangs.c", &text.replace(&hash(&proof), &hash(&lasso)), "REJECTED");
    rejects("ends.c", &lasso.to_string().replace(&hash(&lasso), &hash(&proof)), "REJECTED");
}

#[test]
fn a_certificate_outlives_comments_and_records_the_target() {
    let code = "void *malloc(unsigned long);\nint main(void) { char *c = malloc(1); while (*c > 0) --*c; }\n";
    let sandbox = Sandbox::with(&[("p.c", code)]);
    sandbox.run("bwbv prove p.c --certificate c.json -- -funsigned-char").gives(0, "TRUE");
    sandbox.write("p.c", format!("// One more line.\n{}", code.replace(" while", "/**/while")));
    sandbox.run("bwbv check p.c c.json").gives(0, "LP64, char is unsigned");
    sandbox
        .write("signed.json", sandbox.read("c.json").replace("-funsigned-char", "-fsigned-char"));
    sandbox.run("bwbv check p.c signed.json").gives(1, "REJECTED");
    sandbox.write("p.c", code.replace("> 0", ">= 0"));
    sandbox.run("bwbv check p.c c.json").gives(1, "another program");
}

#[test]
fn a_run_that_is_claimed_is_made_again() {
    let source = "int main(void) { unsigned x = 1; for (int i = 0; i < 99999; i++) x = x * x + 1 >> 1 ^ i; if (x == LAST) reach_error(); }";
    let sandbox = Sandbox::with(&[("p.c", source)]);
    sandbox.run("bwbv prove p.c --reach -D LAST=x --certificate c.json").gives(1, "FALSE");
    let mut forged: Value = serde_json::from_str(&sandbox.read("c.json")).unwrap();
    (forged["argument"], forged["verdict"]) = (Value::Null, json!("true"));
    forged.as_object_mut().unwrap().remove("checksum");
    sandbox.write("c.json", forged.to_string());
    sandbox.run("bwbv check p.c c.json").gives(1, "its argument shows FALSE");
}
