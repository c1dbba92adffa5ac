//! The checker rejects a hang that has been tampered with, and one that no maintainer would fix.

use std::time::{Duration, Instant};

use bwbv_certificate::hang::{Call, Datum, Field, Hang, Input, Place, Recurrence, Varying};
use bwbv_frontend::{Compilation, Parsed};
use bwbv_model::Model;
use bwbv_solver::{Budget, Solver};

/// A program whose only loop is in `f`, and a call of that.
struct Case {
    model: Model,
    hang: Hang,
}

type Tampering = (&'static str, fn(&mut Hang));

fn pointer(object: usize) -> Datum {
    Datum::Pointer { object, offset: 0 }
}

fn bytes(bytes: &[u8]) -> Input {
    Input { size: bytes.len() as u64, bytes: bytes.into(), ..Input::default() }
}

fn record(value: Datum) -> Input {
    let field = Field { name: String::new(), offset: 0, size: 8, value };
    Input { size: 8, fields: vec![field], ..Input::default() }
}

fn varying(name: &str, kept_bits: Option<u32>) -> Varying {
    Varying { place: Place::Variable(format!("{name}#f")), kept_bits }
}

impl Case {
    fn new(source: &str, arguments: &[Datum], objects: &[Input]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("a.c"), source).unwrap();
        let (directory, file) = (folder.path().into(), "a.c".into());
        let compilation = Compilation { directory, file, compiler: "cc".into(), flags: Vec::new() };
        let (parsed, dialect) = Parsed::of_compilation(&compilation, None, None).unwrap();
        let project = bwbv_frontend::link(vec![parsed.module(&dialect).unwrap()], true).unwrap();
        let hang = Hang {
            calls: vec![Call { function: "f".into(), unit: 0, arguments: arguments.into() }],
            objects: objects.into(),
            recurrence: Recurrence { passes: 1, rounds: 1, varying: Vec::new() },
            ..Hang::default()
        };
        Self { model: Model::new(project, &[]).unwrap(), hang }
    }

    fn varying(mut self, name: &str, kept_bits: Option<u32>) -> Self {
        self.hang.recurrence.varying.push(varying(name, kept_bits));
        self
    }

    fn check(&self, hang: &Hang) -> Result<(), String> {
        let budget = Budget::until(Instant::now() + Duration::from_secs(600), Default::default());
        let (solver, cycles) =
            (&mut Solver::new(bwbv_bwb::Mode::Full, budget), self.model.cycles());
        hang.check(&self.model, &cycles[0], solver).map(drop).map_err(|why| why.to_string())
    }

    #[track_caller]
    fn is_rejected(&self, hang: &Hang, expected: &str) {
        let why = self.check(hang).expect_err(expected);
        assert!(why.contains(expected), "`{expected}` is not in `{why}`");
    }

    #[track_caller]
    fn is_accepted_but_not_after(&self, tamperings: &[Tampering]) {
        assert_eq!(self.check(&self.hang), Ok(()));
        for (expected, tamper) in tamperings {
            let mut hang = self.hang.clone();
            tamper(&mut hang);
            self.is_rejected(&hang, expected);
        }
    }
}

#[test]
fn the_call_must_be_one_that_hangs() {
    let source =
        "void f(const unsigned char *p, unsigned n) { for (unsigned i = 0; i < n; i += p[i]); }";
    Case::new(source, &[pointer(0), Datum::Integer(2)], &[bytes(&[1, 0])])
        .is_accepted_but_not_after(&[
            ("may leave the loop", |hang| hang.calls[0].arguments[1] = Datum::Integer(1)),
            ("the run ends", |hang| hang.calls[0].arguments[1] = Datum::Integer(0)),
            ("does not recur", |hang| hang.objects[0].bytes[1] = 1),
            ("does not recur", |hang| hang.recurrence.passes = 0),
            ("no round", |hang| hang.recurrence.rounds = 0),
            ("access is invalid", |hang| hang.objects[0] = bytes(&[1])),
            ("access is invalid", |hang| hang.calls[0].arguments[0] = Datum::Integer(0)),
            ("malformed", |hang| hang.objects[0].size = 1),
            ("leads to no object", |hang| hang.calls[0].arguments[0] = pointer(1)),
            ("do not fit", |hang| hang.calls[0].arguments[0] = Datum::Integer(1 << 46)),
            ("do not fit", |hang| hang.calls[0].arguments.truncate(1)),
            ("of no entry", |hang| hang.calls[0].function = "g".into()),
            ("no calls", |hang| hang.calls.clear()),
        ]);
}

#[test]
fn the_set_of_states_must_be_closed() {
    let source = "void f(unsigned n) { for (unsigned i = 0; i != n; i += 2); }";
    Case::new(source, &[Datum::Integer(7)], &[]).varying("i", Some(1)).is_accepted_but_not_after(
        &[
            ("may leave the loop", |hang| hang.calls[0].arguments[0] = Datum::Integer(8)),
            ("may leave the loop", |hang| hang.recurrence.varying[0].kept_bits = Some(0)),
            ("may leave the loop", |hang| hang.recurrence.varying[0].kept_bits = None),
            ("does not recur", |hang| hang.recurrence.varying[0].kept_bits = Some(2)),
            ("does not recur", |hang| hang.recurrence.varying.clear()),
            ("cannot vary", |hang| hang.recurrence.varying[0].kept_bits = Some(64)),
            ("cannot vary", |hang| hang.recurrence.varying.push(varying("j", None))),
        ],
    );
}

#[test]
fn what_is_left_of_a_stream_is_part_of_the_state() {
    let source = "#include <stdio.h>\nvoid f(void) { while (getchar() != 10); }";
    Case::new(source, &[], &[]).is_accepted_but_not_after(&[
        ("the run ends", |hang| hang.stream = b"\n".into()),
        ("not known", |hang| hang.stream = b"abc\n".into()),
    ]);
}

#[test]
fn a_hang_is_driven_by_input_alone() {
    let number = Datum::Integer;
    let list = "struct n { struct n *next; }; void f(struct n *p) { while (p) p = p->next; }";
    let overlap = "void f(char *to, const char *from) { while (*from) *to = 1; }";
    let overflow = "void f(int n) { for (int i = 0; i <= n; i++); }";
    let beyond = "void f(char *p) { for (unsigned char i = 0; i < 256; i++) p[i] = 0; }";
    let foreign = "int is_ready(void); void f(void) { while (!is_ready()); }";
    let register = "void f(volatile char *p) { while (!*p); }";
    let state = "struct s { long step; }; void start(struct s *s) { s->step = 4; }
                 void f(struct s *s) { for (long i = 0; i < 9; i += s->step); }";
    let limit = "void f(int step) { for (int i = 0; i < 9; i += step); } void g(void) { f(2); }";
    let fatal =
        "void die(void); void f(char *p) { for (int i = 0; i < 1; i += p[i]) if (!p[i]) die(); }";
    for (expected, case) in [
        ("cyclic", Case::new(list, &[pointer(0)], &[record(pointer(0))])),
        ("overlap", Case::new(overlap, &[pointer(0), pointer(0)], &[bytes(&[1])])),
        ("not known", Case::new(overflow, &[number(i32::MAX.into())], &[]).varying("i", Some(0))),
        ("invalid", Case::new(beyond, &[pointer(0)], &[bytes(&[0; 255])]).varying("i", Some(0))),
        ("not known", Case::new(foreign, &[], &[])),
        ("not known", Case::new(register, &[pointer(0)], &[bytes(&[0])])),
        ("that the project sets", Case::new(state, &[pointer(0)], &[record(number(0))])),
        ("may never give", Case::new(limit, &[number(0)], &[])),
        ("may not return", Case::new(fatal, &[pointer(0)], &[bytes(&[0, 0])])),
    ] {
        case.is_rejected(&case.hang, expected);
    }
}
