//! The shape of the workspace: the trust boundary, and the direction of imports.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;

use petgraph::graphmap::DiGraphMap;
use serde_json::Value;

use crate::sandbox::Run;

const TRUSTED: [&str; 9] =
    ["bwb", "certificate", "cfg", "frontend", "ltl", "model", "solver", "task", "verdict"];

fn packages() -> Vec<Value> {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["metadata", "--no-deps", "--offline", "--format-version=1"]);
    let run = Run::of(cargo.current_dir(env!("CARGO_MANIFEST_DIR"))).gives(0, "packages");
    serde_json::from_str::<Value>(&run.stdout).unwrap()["packages"].as_array().unwrap().clone()
}

#[test]
fn a_trusted_crate_depends_on_no_other_kind() {
    let is_trusted = |package: &Value| {
        let name = package["name"].as_str().unwrap().strip_prefix("bwbv-");
        name.is_some_and(|name| TRUSTED.contains(&name))
    };
    let trusted: Vec<Value> = packages().into_iter().filter(is_trusted).collect();
    assert_eq!(trusted.len(), TRUSTED.len());
    for package in trusted {
        let dependencies = package["dependencies"].as_array().unwrap();
        for own in dependencies.iter().filter(|one| one["path"].is_string()) {
            assert!(is_trusted(own), "{} depends on {}", package["name"], own["name"]);
        }
    }
}

fn sources(path: &Path) -> Vec<PathBuf> {
    match path.read_dir() {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => {
            path.extension().filter(|own| *own == "rs").map(|_| path.into()).into_iter().collect()
        }
    }
}

/// Checks the folders in the folder of a module, and those below them.
fn assert_no_circle(folder: &Path, module: &str) {
    let entries = folder.read_dir().unwrap().map(|entry| entry.unwrap());
    let names: BTreeSet<String> = entries
        .filter(|entry| entry.path().is_dir())
        .map(|entry| entry.file_name().into_string().unwrap())
        .collect();
    let mut imports = DiGraphMap::<&str, ()>::new();
    for name in &names {
        for file in sources(&folder.join(name)) {
            let text = std::fs::read_to_string(&file).unwrap();
            let depth = file.strip_prefix(folder).unwrap().iter().count();
            let upward = "super::".repeat(depth - usize::from(file.ends_with("mod.rs")));
            for other in names.iter().filter(|other| *other != name) {
                let paths = [format!("{module}::{other}::"), format!(" {upward}{other}::")];
                if paths.iter().any(|path| text.contains(path)) {
                    imports.add_edge(name, other, ());
                }
            }
        }
        assert_no_circle(&folder.join(name), &format!("{module}::{name}"));
    }
    let circle = petgraph::algo::tarjan_scc(&imports).into_iter().find(|own| own.len() > 1);
    assert_eq!(circle, None, "in {}", folder.display());
}

#[test]
fn the_folders_of_a_crate_import_each_other_in_no_circle() {
    for package in packages() {
        let manifest = Path::new(package["manifest_path"].as_str().unwrap());
        assert_no_circle(&manifest.with_file_name("src"), "crate");
    }
}
