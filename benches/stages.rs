//! The time of each stage on the way to a proof.

use std::path::Path;
use std::time::{Duration, Instant};

use bwbv_bwb::{Mode, rewrite_program};
use bwbv_certificate::{Certificate, Fidelity};
use bwbv_cfg::{Recursion, System};
use bwbv_frontend::{Options, Parsed, Source};
use bwbv_ltl::{Automaton, Property, product};
use bwbv_ranking::Prover;
use bwbv_solver::{Budget, Cancel, Solver};
use criterion::{Criterion, criterion_group, criterion_main};

fn solver() -> Solver {
    let deadline = Instant::now() + Duration::from_secs(60);
    Solver::new(Mode::Full, Budget::until(deadline, Cancel::default()))
}

/// Measures a stage, and returns its result for the next.
fn stage<T>(criterion: &mut Criterion, name: &str, work: impl Fn() -> T) -> T {
    criterion.bench_function(&format!("stages/{name}"), |bencher| bencher.iter(&work));
    work()
}

fn stages(criterion: &mut Criterion) {
    let source = Source::read(Path::new("examples/always_eventually.c")).unwrap();
    let property: Property = source.ltl_annotation().unwrap().0.parse().unwrap();
    let options = Options { atoms: Some(property.atoms.clone()), ..Options::default() };

    let parsed =
        stage(criterion, "preprocess and parse", || Parsed::new(source.clone(), &options).unwrap());
    let program = stage(criterion, "lower", || {
        let mut program = parsed.translate(&options).unwrap().unit.lower(Recursion::Stack);
        rewrite_program(&mut program);
        program
    });
    let automaton =
        stage(criterion, "automaton", || Automaton::of(&property.formula.negated()).unwrap());
    let system = stage(criterion, "product", || {
        let steps = System::of(&program, &|| false).unwrap();
        product(&steps, &automaton, &|| false).unwrap().simplified()
    });
    let proof =
        stage(criterion, "rank", || Prover::new(&system).prove(&mut solver()).unwrap().unwrap());
    stage(criterion, "check", || {
        Certificate::Proof(proof.clone()).check(&system, Fidelity::Exact, &mut solver()).unwrap()
    });
}

criterion_group!(benches, stages);
criterion_main!(benches);
