//! The formats of a scan's report, and baselines.

use itertools::Itertools;
use serde_json::{Value, json};

use crate::AWKWARD;
use crate::sandbox::Sandbox;
use crate::scan::{UNKNOWN, endless};

#[test]
fn source_text_stays_text() {
    let name = format!("{AWKWARD}\u{1b}[2J%41#.c");
    let source =
        "void f(double x) {\n  while (x < 9) x *= 2; // </pre><script>\u{1b}[2J\u{202e}&lt;\n}\n";
    let sandbox = Sandbox::with(&[(&name[..], source), ("b.c", "#error <script>{0}[a](1)\n")]);
    let text = sandbox.run("bwbv scan --html out.html --sarif out.sarif").gives(0, r"\u{1b}[2J");
    let json = sandbox.run("bwbv scan --json").stdout;
    let [html, sarif] = ["out.html", "out.sarif"].map(|name| sandbox.read(name));
    for output in [&text.stdout, &json, &html, &sarif] {
        assert!(!output.contains(['\u{1b}', '\u{202e}']), "{output}");
    }
    assert_eq!(html.matches("<script>").count(), 1);
    assert!(html.contains(r"// &lt;/pre&gt;&lt;script&gt;\u{1b}[2J\u{202e}&amp;lt;"));
    assert!(!html.contains("src=") && !html.contains("href="), "nothing is fetched");

    let one = &serde_json::from_str::<Value>(&json).unwrap()["loops"][0];
    assert_eq!(one["location"]["file"], name);
    assert_eq!(one["source"][0], source.lines().nth(1).unwrap());
    let run = &serde_json::from_str::<Value>(&sarif).unwrap()["runs"][0];
    let uri = &run["results"][0]["locations"][0]["physicalLocation"]["artifactLocation"]["uri"];
    let uri = percent_encoding::percent_decode_str(uri.as_str().unwrap());
    assert_eq!(uri.decode_utf8().unwrap(), name);
    assert!(run["invocations"].to_string().contains("{{0}}[a] (1)"), "{run:#}");
}

#[test]
fn a_baseline_survives_moved_lines() {
    let sandbox = Sandbox::with(&[("a.c", UNKNOWN)]);
    sandbox.write("old.json", sandbox.run("bwbv scan --json").stdout);
    let line = "bwbv scan --fail-on unknown --baseline old.json --sarif out.sarif";
    let moved = UNKNOWN.replace("  while (x < 9)", "\n  x++; while(x<9 /* limit */)");
    sandbox.write("a.c", endless("f") + &moved);
    sandbox.run(line).gives(0, "a.c:4:8: unknown (in the baseline)");
    assert!(sandbox.read("out.sarif").contains(r#""baselineState": "unchanged""#));

    sandbox.write("a.c", UNKNOWN.replace('}', "  x -= 99;\n  while (x < 9) x *= 3;\n}"));
    sandbox.run(line).gives(1, "2 unknown; 1 in the baseline");
    sandbox.write("a.c", UNKNOWN.replace("grow", "other"));
    sandbox.run(line).gives(1, "a.c:2:3: unknown: loop in other");
}

#[test]
fn a_hang_is_new_unless_it_hung_before() {
    let report = |status| {
        let location = json!({ "file": "a.c", "line": 1, "column": 1 });
        let one =
            json!({ "location": location, "function": "f", "kind": "loop", "status": status });
        json!({ "loops": [one], "skipped": [] }).to_string()
    };
    for (before, code) in [("hangs", 0), ("unknown", 1), ("ends", 1)] {
        Sandbox::with(&[("old.json", report(before)), ("new.json", report("hangs"))])
            .run("bwbv scan new.json --baseline old.json")
            .gives(code, "1 hangs");
    }
}

#[test]
fn a_damaged_report_is_refused_with_its_cause() {
    let sandbox = Sandbox::with(&[("a.c", endless("f"))]);
    let whole = sandbox.run("bwbv scan --json").stdout;
    for (text, cause) in [
        ("", "old.json"),
        ("{}", "missing field `loops`"),
        ("[]", "a compilation database goes after -p"),
        (&whole[..100], "EOF while parsing"),
        (&whole.replace("\"endless\",", "\"fine\","), "unknown variant `fine`"),
        (r#"{"loops": [], "shards": [{"shard": "1/0", "of": ""}]}"#, "expected I/N"),
    ] {
        sandbox.write("old.json", text);
        sandbox.run("bwbv scan --baseline old.json").gives(2, cause);
        sandbox.run("bwbv scan old.json").gives(2, cause);
    }
    sandbox.run("bwbv scan --baseline absent.json").gives(2, "cannot read absent.json");
}

#[test]
fn a_hang_is_shown_in_every_format() {
    let source = "static void skip(const unsigned char *p, unsigned n) {\n  \
        for (unsigned i = 0; i < n; i += p[i]);\n}\n\
        void parse(const unsigned char *packet, unsigned size) {\n  \
        if (size == 2 && packet[0] == 1)\n    skip(packet, size);\n}\n";
    let sandbox = Sandbox::with(&[("a.c", source)]);
    let call = "parse(packet = {0x01, 0x00";
    let line = "bwbv scan --sarif out.sarif --html out.html --certificate c.json --harness out";
    let first =
        sandbox.run(line).gives(1, "a.c:2:3: hangs: loop in skip\n     2 |   for (unsigned");
    assert_eq!(sandbox.run("bwbv scan -v").gives(1, "1 from the cache").stdout, first.stdout);
    assert!(first.stdout.contains(call), "{}", first.stdout);
    assert!(sandbox.read("out.html").contains(call));
    sandbox.run("bwbv check c.json").gives(0, "1 hangs");

    let sarif: Value = serde_json::from_str(&sandbox.read("out.sarif")).unwrap();
    let result = &sarif["runs"][0]["results"][0];
    let steps = result["codeFlows"][0]["threadFlows"][0]["locations"].as_array().unwrap();
    let line_of =
        |step: &Value| step["location"]["physicalLocation"]["region"]["startLine"].clone();
    assert_eq!(steps.iter().map(line_of).dedup().collect_vec(), [6, 2]);
    let one = &sandbox.scan("")["loops"][0];
    assert_eq!(result["partialFingerprints"]["bwbvLoop/v1"], one["fingerprint"]);

    let harness = sandbox.path("out").read_dir().unwrap().exactly_one().unwrap().unwrap();
    let text = std::fs::read_to_string(harness.path()).unwrap();
    assert!(text.contains(harness.file_name().to_str().unwrap()));
    assert_eq!(one["hang"]["harness"], text);
}
