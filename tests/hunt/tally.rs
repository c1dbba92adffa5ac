//! Compares verdicts with what gcc's runs have shown, and counts them.

use std::sync::Mutex;

use bwbv::{Limits, Task, Verdict};

#[derive(Default)]
pub struct Tally(Mutex<Vec<Verdict>>);

impl Tally {
    /// `case` says how to find the program again, and shows it.
    pub fn prove(&self, task: &Task, limits: &Limits, holds: bool, case: &str) {
        let shown = format!("{:?} is {holds} for {case}", task.property);
        let outcome = bwbv::prove(task, limits).unwrap_or_else(|error| panic!("{error}\n{shown}"));
        let shown = format!("{shown}\n{}", outcome.report());
        assert_ne!(
            outcome.verdict(),
            if holds { Verdict::False } else { Verdict::True },
            "{shown}"
        );
        assert!(!outcome.report().contains("internal error"), "{shown}");
        if outcome.verdict() == Verdict::Unknown {
            println!("UNKNOWN: {shown}");
        }
        self.0.lock().unwrap().push(outcome.verdict());
    }

    pub fn conclude(self, what: &str) {
        let verdicts = self.0.into_inner().unwrap();
        let [proved, refuted, open] = [Verdict::True, Verdict::False, Verdict::Unknown]
            .map(|verdict| verdicts.iter().filter(|own| **own == verdict).count());
        let all = verdicts.len();
        println!("{all} {what}: {proved} TRUE, {refuted} FALSE, {open} UNKNOWN, none wrong");
        assert!(proved > 0 && refuted > 0, "the hunt must exercise both verdicts");
    }
}
