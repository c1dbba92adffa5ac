//! `survey compile_commands.json|FILE.c [FUNCTION]`: a line for each loop.

use std::time::Instant;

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
    let (model, maps) = read(&arguments[1]);
    let survey = bwbv_scan::Survey::new(&model);
    let mut seen = std::collections::HashSet::new();
    for cycle in model.cycles() {
        if model.never_comes_round(&cycle) {
            continue;
        }
        let function = &model.project.functions[cycle.function].name;
        let at = maps[cycle.unit].start(cycle.span).unwrap();
        let place = format!("{}:{}", at.file.rsplit('/').next().unwrap(), at.line);
        if arguments.len() > 2
            && !arguments[2..].iter().any(|own| **own == **function || *own == place)
            || !seen.insert((place.clone(), at.column))
        {
            continue;
        }
        let start = cpu();
        let budget = bwbv_solver::Budget::until(
            Instant::now() + std::time::Duration::from_secs(60),
            Default::default(),
        );
        let result = bwbv_scan::judge(&model, &survey, &cycle, budget);
        let text = match result {
            Ok(judged) => {
                let conditions = judged.conditions().iter().map(|own| {
                    format!(
                        "{}: {}",
                        own.kind.name(),
                        own.text(&|unit, span| maps[unit].quote(span).to_string())
                    )
                });
                format!(
                    "{:?} {}",
                    judged.status(),
                    itertools::Itertools::join(&mut itertools::Itertools::unique(conditions), "; ")
                )
            }
            Err(why) => format!("Unknown {why}"),
        };
        println!("{place} {function} {} {}", cpu() - start, text.replace('\n', " "));
    }
}

fn cpu() -> u64 {
    std::fs::read_to_string("/proc/thread-self/schedstat")
        .unwrap()
        .split(' ')
        .next()
        .unwrap()
        .parse::<u64>()
        .unwrap()
        / 1_000_000
}

fn main() {
    std::thread::Builder::new().stack_size(1 << 30).spawn(survey).unwrap().join().unwrap();
}
