//! The shell command that builds and runs a harness.

use std::path::{Path, PathBuf};

use bwbv_cfg::project::{FunctionId, Symbol};
use bwbv_cfg::{Map, Set};
use bwbv_frontend::Compilation;
use bwbv_model::Model;
use itertools::Itertools;

/// The units that the linker needs, with that of the last entry first.
pub fn linked_units(model: &Model, entries: &[FunctionId], count: usize) -> Vec<usize> {
    let project = &model.project;
    let (mut units, mut done): (Set<usize>, _) =
        (entries.iter().rev().map(|id| project.functions[*id].unit).collect(), 0);
    while let Some(unit) = units.get_index(done).copied() {
        for symbol in project.units[unit].symbols.values() {
            let defining = match *symbol {
                Symbol::Global(id) => {
                    project.globals[id].is_defined.then_some(project.globals[id].unit)
                }
                Symbol::Function(id) if project.functions[id].is_system => {
                    // It may stand for several definitions of one name.
                    let mut definitions =
                        model.calls.callees[id].iter().map(|own| &project.functions[*own]);
                    definitions
                        .find(|own| own.name == project.functions[id].name)
                        .map(|own| own.unit)
                }
                Symbol::Function(id) => model.body(id).map(|_| project.functions[id].unit),
            };
            units.extend(defining.filter(|own| *own < count));
        }
        done += 1;
    }
    units.into_iter().collect()
}

fn quote(word: &str) -> String {
    shlex::try_quote(word).map_or_else(|_| "''".into(), Into::into)
}

/// Each file is compiled in its folder and with its flags, and the harness with those of `home`.
pub fn command(home: Option<&Compilation>, files: Vec<&Compilation>, name: &str) -> String {
    let way = |own: &Compilation| (own.directory.clone(), own.meaningful_flags());
    let path = |own: &Path| quote(&own.to_string_lossy());
    let gcc = |(directory, flags): &(PathBuf, Vec<String>), rest: String| {
        format!(
            "(cd {} && gcc {}-O0 -w {rest})",
            path(directory),
            flags.iter().map(|flag| quote(flag) + " ").join("")
        )
    };
    let (home, program) = (
        home.map_or((".".into(), Vec::new()), way),
        name.strip_suffix(".c").map_or(format!("{name}.out"), Into::into),
    );
    let here = |name: &str| format!("\"$OLDPWD\"/{}", quote(name));
    let mut groups: Map<_, Vec<String>> = Map::default();
    files.iter().for_each(|own| groups.entry(way(own)).or_default().push(path(&own.file)));
    let (mut inputs, mut commands) = (groups.shift_remove(&home).unwrap_or_default(), Vec::new());
    for (number, (way, files)) in groups.iter().enumerate() {
        inputs.push(here(&format!("{program}.{number}.o")));
        commands.push(gcc(way, format!("-r {} -o {}", files.join(" "), inputs[inputs.len() - 1])));
    }
    inputs.push(here(name));
    commands.push(gcc(
        &home,
        format!(
            "{} -no-pie -Wl,--unresolved-symbols=ignore-all -lm -o {}",
            inputs.join(" "),
            here(&program)
        ),
    ));
    format!("{} && ./{}", commands.join(" && "), quote(&program))
}
