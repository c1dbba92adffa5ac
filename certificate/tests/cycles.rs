//! Each way in which the proof that a loop ends can be bad, beside the proof that is good.

use std::time::{Duration, Instant};

use bwbv_certificate::cycle::{
    Argument, Case, Condition, Evidence, Status, links_left, object_bounds,
};
use bwbv_cfg::Term;
use bwbv_frontend::{DataModel, Dialect, Parsed, link};
use bwbv_model::Model;
use bwbv_model::encoding::{Encoding, EventKind, Scope};
use bwbv_solver::{Budget, Cancel, Solver};

/// A project, and the evidence for its first loop or recursion.
struct Subject(Model);

impl Subject {
    fn of(text: &str) -> Self {
        let dialect = Dialect::x86(DataModel::Lp64);
        let module = Parsed::of_text("a.c", text).unwrap().module(&dialect).unwrap();
        Self(Model::new(link(vec![module], true).unwrap(), &[]).unwrap())
    }

    fn case(&self, scope: Scope, argue: impl Fn(&Encoding) -> Argument) -> Case {
        let encoding = Encoding::new(&self.0, &self.0.cycles()[0], scope).unwrap();
        Case::new(&self.0, &encoding.scope, &argue(&encoding))
    }

    fn check(&self, evidence: Evidence) -> Result<Status, String> {
        let budget = Budget::until(Instant::now() + Duration::from_secs(3600), Cancel::default());
        let mut solver = Solver::new(bwbv_bwb::Mode::Full, budget);
        let judged = evidence.check(&self.0, &self.0.cycles()[0], &mut solver);
        judged.map(|judged| judged.status()).map_err(|why| why.to_string())
    }

    fn proves(&self, argue: impl Fn(&Encoding) -> Argument) -> Result<Status, String> {
        self.check(Evidence::Proof(vec![self.case(Scope::default(), argue)]))
    }
}

#[track_caller]
fn is_rejected(result: Result<Status, String>, why: &str) {
    assert!(result.as_ref().is_err_and(|own| own.contains(why)), "{result:?}");
}

/// The one variable that the first loop changes, at its head.
fn head(encoding: &Encoding) -> Term {
    let [only] = &encoding.loops[0].variables[..] else { panic!("one variable must change") };
    only.head.clone()
}

/// The number and the value of each read.
fn reads(encoding: &Encoding) -> Vec<(usize, Term)> {
    let events = encoding.events.iter().enumerate();
    let reads = events.filter_map(|(number, event)| match &event.kind {
        EventKind::Read { value, .. } => Some((number, value.clone())),
        _ => None,
    });
    reads.collect()
}

/// The number and the result of the first call.
fn call(encoding: &Encoding) -> (usize, Term) {
    let mut events = encoding.events.iter().enumerate();
    let first = events.find_map(|(number, event)| match &event.kind {
        EventKind::Call { result, .. } => Some((number, result.clone()?)),
        _ => None,
    });
    first.unwrap()
}

fn by(rank: Term) -> Argument {
    Argument { rank: vec![rank], ..Argument::default() }
}

fn given(fact: Term, rank: Term) -> Argument {
    Argument { facts: vec![(0, fact)], ..by(rank) }
}

fn under(condition: Condition<Term>, rank: Term) -> Argument {
    Argument { conditions: vec![condition], ..by(rank) }
}

const FALLS: &str = "every round lowers the rank";
const MISPLACED: &str = "cannot be said there";
const UNFIT: &str = "does not fit the code";

#[test]
fn a_rank_must_fall_and_have_a_floor() {
    let subject = Subject::of("void f(int n) { while (n > 0) n--; }");
    assert_eq!(subject.proves(|e| by(head(e))), Ok(Status::Ends));
    is_rejected(subject.proves(|_| Argument::default()), FALLS);
    is_rejected(subject.proves(|e| by(-&head(e))), FALLS);
    is_rejected(subject.proves(|e| by(head(e).offset(-5))), FALLS);
    is_rejected(subject.proves(|e| by(head(e).is(1))), MISPLACED);
    is_rejected(
        Subject::of("void f(unsigned n) { while (n) n -= 2; }").proves(|e| by(head(e))),
        FALLS,
    );
}

#[test]
fn a_look_ahead_spares_only_the_last_round() {
    let ahead = |e: &Encoding| Argument { looks_ahead: true, ..by(head(e)) };
    let subject = Subject::of("void f(int n) { while (n > 0) n = n == 5 ? -1 : n - 1; }");
    assert_eq!(subject.proves(ahead), Ok(Status::Ends));
    let fresh = "int g(void); void f(unsigned n) { while (g() != n) n = !n; }";
    is_rejected(Subject::of(fresh).proves(ahead), FALLS);
}

#[test]
fn a_fact_must_hold_at_first_and_be_kept() {
    let subject = Subject::of("void f(void) { for (unsigned n = 10; n; n -= 2); }");
    let is_even = |e: &Encoding| head(e).mod_by(&2.into()).is(0);
    assert_eq!(subject.proves(|e| given(is_even(e), head(e))), Ok(Status::Ends));
    is_rejected(subject.proves(|e| given(head(e).is(10), head(e))), "a round keeps");
    is_rejected(subject.proves(|e| given(head(e).is(0), head(e))), "holds before its loop");
    is_rejected(subject.proves(|e| given(Term::bool(false), head(e))), "holds before its loop");
    let elsewhere = |e: &Encoding| Argument { facts: vec![(1, is_even(e))], ..by(head(e)) };
    is_rejected(subject.proves(elsewhere), "about no loop");
    let alone =
        subject.case(Scope { is_alone: true, ..Scope::default() }, |e| given(is_even(e), head(e)));
    is_rejected(subject.check(Evidence::Proof(vec![alone])), "holds before its loop");
}

#[test]
fn nothing_may_speak_of_the_future() {
    let subject = Subject::of("int g(void); void f(int n) { while (n > 0) n -= g(); }");
    let is_one = |e: &Encoding| call(e).1.is(1);
    is_rejected(subject.proves(|e| given(is_one(e), head(e))), MISPLACED);
    is_rejected(subject.proves(|e| by(call(e).1)), MISPLACED);
    is_rejected(subject.proves(|e| under(Condition::Initially(is_one(e)), head(e))), MISPLACED);
}

#[test]
fn the_bounds_of_an_object_are_for_ranks_alone() {
    let subject = Subject::of("void f(char *s) { while (*s) s++; }");
    let walk = |e: &Encoding| {
        let (read, [_, end]) = (reads(e)[0].0, object_bounds(reads(e)[0].0));
        (under(Condition::InBounds(read), &end - &head(e)), end)
    };
    assert_eq!(subject.proves(|e| walk(e).0), Ok(Status::EndsIf));
    let in_a_fact = |e: &Encoding| Argument { facts: vec![(0, walk(e).1.is(0))], ..walk(e).0 };
    is_rejected(subject.proves(in_a_fact), MISPLACED);
    is_rejected(subject.proves(|e| Argument { conditions: Vec::new(), ..walk(e).0 }), "$end");
}

#[test]
fn a_condition_must_fit_the_code_that_it_names() {
    let subject = Subject::of("void f(int *p, int n) { int k = *p; while (n > k) n -= *p; }");
    let (before, inside) = (|e: &Encoding| reads(e)[0].0, |e: &Encoding| reads(e)[1].0);
    let within = |read, low: i32, high: i32| Condition::Within {
        read,
        low: Term::int(low),
        high: Term::int(high),
    };
    assert_eq!(subject.proves(|e| under(within(inside(e), 1, 9), head(e))), Ok(Status::EndsIf));
    type Unfit<'a> = &'a dyn Fn(&Encoding) -> Condition<Term>;
    let unfit: [Unfit; 7] = [
        &|e| within(inside(e), 9, 1),
        &|_| within(99, 1, 9),
        &|e| Condition::InBounds(before(e)),
        &|e| Condition::Exact(inside(e)),
        &|e| Condition::Disjoint { write: inside(e), read: before(e) },
        &|e| Condition::Acyclic {
            cursor: head(e),
            links: vec![(inside(e), reads(e)[1].1.clone())],
        },
        &|e| Condition::Environment {
            event: inside(e),
            results: vec![(reads(e)[1].1.clone(), Term::int(1))],
        },
    ];
    for condition in unfit {
        is_rejected(subject.proves(|e| under(condition(e), head(e))), UNFIT);
    }
}

#[test]
fn a_finite_list_does_not_excuse_a_round_that_stays() {
    let follows = |body: &str, is_choice: bool| {
        let text = format!(
            "struct n {{ struct n *next; int key; }}; void f(struct n *at) {{ while (at) {body} }}"
        );
        Subject::of(&text).proves(|e| {
            let (cursor, (read, link)) = (head(e), reads(e).pop().unwrap());
            let next = if is_choice { reads(e)[0].1.is(0).ite(&cursor, &link) } else { link };
            let rank = links_left(read, &cursor);
            under(Condition::Acyclic { cursor, links: vec![(read, next)] }, rank)
        })
    };
    assert_eq!(follows("at = at->next;", false), Ok(Status::EndsIf));
    is_rejected(follows("if (at->key) at = at->next;", false), FALLS);
    is_rejected(follows("if (at->key) at = at->next;", true), UNFIT);
}

#[test]
fn the_environment_must_give_a_result_that_leaves() {
    let gives = |text: &str, result: i64| {
        Subject::of(text).proves(|e| {
            let (event, leaf) = call(e);
            under(
                Condition::Environment { event, results: vec![(leaf, Term::int(result))] },
                Term::int(0),
            )
        })
    };
    let waits = "int g(void); void f(void) { while (g() != 7); }";
    assert_eq!(gives(waits, 7), Ok(Status::EndsIf));
    is_rejected(gives(waits, 6), "leaves the loop");
    is_rejected(gives(waits, 1 << 40), UNFIT);
    is_rejected(gives("int g(void) { return 0; } void f(void) { while (g() != 7); }", 7), UNFIT);
    is_rejected(gives("int g(void); void f(int n) { while (n || g() != 7); }", 7), FALLS);
}

#[test]
fn the_contexts_must_cover_every_call() {
    let by_callers = |declaration: &str, count: usize| {
        let subject = Subject::of(&format!(
            "{declaration} f(int n, int step) {{ while (n > 0) n -= step; }}
             void one(void) {{ f(9, 1); }} void two(void) {{ f(9, 2); }}"
        ));
        let sites = &subject.0.calls.callers[subject.0.cycles()[0].function];
        let scopes = sites.iter().map(|site| Scope { callers: vec![*site], ..Scope::default() });
        let cases = scopes.take(count).map(|scope| subject.case(scope, |e| by(head(e))));
        subject.check(Evidence::Proof(cases.collect()))
    };
    assert_eq!(by_callers("static void", 2), Ok(Status::Ends));
    let escaped = "static void f(int, int); void (*const exported)(int, int) = f; static void";
    for (declaration, count) in [("static void", 1), ("static void", 0), ("void", 2), (escaped, 2)]
    {
        is_rejected(by_callers(declaration, count), "leaves out a way to call");
    }
}

#[test]
fn every_call_of_a_recursion_must_lower_the_rank() {
    let descends = |second: &str| {
        let subject =
            Subject::of(&format!("void f(int n) {{ if (n > 0) f(n - 1), f({second}); }}"));
        let scope = Scope { head: Some(subject.0.cycles()[0].function), ..Scope::default() };
        subject.check(Evidence::Proof(vec![subject.case(scope, |e| by(head(e)))]))
    };
    assert_eq!(descends("n / 2"), Ok(Status::Ends));
    is_rejected(descends("n"), FALLS);
}

#[test]
fn what_needs_no_proof_must_be_plain_from_the_code() {
    let subject = Subject::of("void f(int n) { while (n); }");
    is_rejected(subject.check(Evidence::Unreached), "an entry can reach");
    is_rejected(subject.check(Evidence::NeverComesRound), "has a way back");
    is_rejected(subject.check(Evidence::NoWayOut), "has a way out");
}
