//! `survey compile_commands.json|FILE.c [FUNCTION]`: a line for each loop.

use std::time::Instant;

use bwbv_cfg::project::Instruction;
use bwbv_frontend::{Compilation, Parsed, SourceMap};
use bwbv_model::Model;

fn read(path: &str) -> (Model, Vec<SourceMap>) {
    let compilation = |directory: &str, file: &str, flags| Compilation {
        directory: directory.into(),
        file: file.into(),
        compiler: "gcc".into(),
        flags,
    };
    let compilations: Vec<Compilation> = if path.ends_with(".json") {
        let entries: Vec<serde_json::Value> =
            serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
        let flags = |entry: &serde_json::Value| {
            entry["arguments"].as_array().unwrap()[1..]
                .iter()
                .map(|flag| flag.as_str().unwrap().into())
                .collect()
        };
        entries
            .iter()
            .map(|entry| {
                compilation(
                    entry["directory"].as_str().unwrap(),
                    entry["file"].as_str().unwrap(),
                    flags(entry),
                )
            })
            .collect()
    } else {
        vec![compilation(".", path, Vec::new())]
    };
    let start = Instant::now();
    let units = compilations.iter().map(|compilation| {
        let (parsed, dialect) = Parsed::of_compilation(compilation, None, None).unwrap();
        (parsed.module(&dialect).unwrap(), parsed.map)
    });
    let (modules, maps) = units.unzip();
    let lowered = start.elapsed();
    let model = Model::new(bwbv_frontend::link(modules, true).unwrap(), &[]).unwrap();
    eprintln!("lowered {lowered:?}, modelled {:?}", start.elapsed() - lowered);
    (model, maps)
}

fn survey() {
    let arguments: Vec<String> = std::env::args().collect();
    let (model, _maps) = read(&arguments[1]);
    for (_, function, body) in model.project.bodies() {
        for edge in body.graph.edge_weights() {
            match &edge.action {
                Instruction::Opaque(why) => eprintln!("opaque {} {why}", function.name),
                Instruction::Reenter => eprintln!("reenter {}", function.name),
                _ => {}
            }
        }
    }
    eprintln!("{} cycles, {} puns", model.cycles().len(), model.project.typing.puns.len());
}

fn main() {
    std::thread::Builder::new().stack_size(1 << 30).spawn(survey).unwrap().join().unwrap();
}
