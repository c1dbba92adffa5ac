//! Random programs whose loops count in variables, members and globals, while stores and calls
//! reach the same cells by other names.

use itertools::Itertools;

use super::Program;
use crate::generator::Generator;

const TYPES: [&str; 8] = [
    "signed char",
    "unsigned char",
    "unsigned char",
    "unsigned char",
    "short",
    "unsigned short",
    "int",
    "word",
];
const CONSTANTS: [&str; 9] = ["0", "0", "1", "1", "2", "3", "5", "(-1)", "200"];
/// Every function has these.
const PLACES: [&str; 13] = [
    "i",
    "j",
    "n",
    "(*p)",
    "global@",
    "shared@.x",
    "s->x",
    "s->in.first",
    "s->in.rest[1]",
    "(*s->link)",
    "s->bits",
    "s->both.whole",
    "s->both.parts[0]",
];
const OTHER_VIEWS: [&str; 3] =
    ["(*(unsigned char *)p)", "((struct view@ *)s)->x", "s->in.rest[$ & 1]"];
/// The cells that `p` and `s->link` may lead to.
const TARGETS: [&str; 8] =
    ["i", "n", "global@", "shared@.x", "s->x", "s->in.first", "s->in.rest[1]", "s->both.whole"];
/// The start, test and step of a loop that counts in `$` as far as `#`.
const COUNTS: [(&str, &str, &str); 12] = [
    ("$ = 0", "$ < #", "$++"),
    ("$ = 0", "$ < 6", "$++"),
    ("$ = 1", "$ <= #", "$ += 2"),
    ("$ = 0", "$ != #", "$++"),
    ("$ = 0", "$ < 7", "$ += steps@[# & 3]"),
    ("$ = 0", "$ < 7", "$ = next@($)"),
    ("$ = 0", "$ < 7", "$ += #"),
    ("$ = #", "$ > 0", "$--"),
    ("0", "$ > 0", "$ -= 1"),
    ("0", "$ > 0", "$ >>= 1"),
    ("0", "$", "$ &= $ - 1"),
    ("0", "$ < #", "#--"),
];
const PARAMETERS: &str = "(struct box@ *s, cell@ *p, cell@ n)";
const CALLEES: usize = 2;

struct Writer {
    g: Generator,
    may_alias: bool,
    /// How many of the callees the current function may call.
    callable: usize,
    labels: usize,
}

impl Writer {
    fn call(&mut self) -> String {
        let (g, callee) = (&mut self.g, self.callable - 1);
        let callee = match g.random.u8(..4) {
            0 if callee == CALLEES - 1 => "hook@".into(),
            1 if callee == CALLEES - 1 => "table@[n & 1]".into(),
            _ => format!("callee@_{}", g.random.usize(..=callee)),
        };
        let pointer = if self.may_alias && g.random.bool() {
            format!("&{}", g.pick(&TARGETS))
        } else {
            "p".into()
        };
        format!("{callee}(s, {pointer}, {})", g.expression(0))
    }

    fn statement(&mut self, depth: u32, in_loop: bool) -> String {
        let g = &mut self.g;
        match g.random.u8(..16) {
            0 if depth > 0 => self.a_loop(depth - 1),
            1 => format!("if {} {{\n{}}}\n", g.condition(0), self.statement(depth, in_loop)),
            2 if in_loop => format!("if {} {};\n", g.condition(0), g.pick(&["break", "continue"])),
            3..6 if self.callable > 0 => format!("{};\n", self.call()),
            6 if self.callable > 0 => format!("j = {};\n", self.call()),
            7 if self.may_alias => g
                .pick(&[
                    "s->in = shared@.in;\n",
                    "__builtin_memset(&s->in, 0, sizeof s->in);\n",
                    "__builtin_memmove(p, &global@, sizeof *p);\n",
                    "p = s->link;\n",
                    "s = &shared@;\n",
                    "*(cell@ *)(unsigned long)p = 0;\n",
                ])
                .into(),
            8..12 => format!("{} = {};\n", g.place(), g.expression(0)),
            _ => {
                let target = g.place();
                format!("{};\n", g.assignment(&target, 1))
            }
        }
    }

    fn a_loop(&mut self, depth: u32) -> String {
        let (counter, bound, count) = (self.g.place(), self.g.place(), self.g.pick(&COUNTS));
        let [start, test, step] =
            <[&str; 3]>::from(count).map(|text| text.replace('$', &counter).replace('#', &bound));
        let form = self.g.random.u8(..10);
        let body = (0..self.g.random.u8(1..=2)).map(|_| self.statement(depth, form > 0)).join("");
        self.labels += 1;
        let label = format!("label{}", self.labels);
        match form {
            0 => format!(
                "{start};\nLOOP; {label}: HEAD 0;\n{body}{step};\nif ({test}) goto {label};\n"
            ),
            1 => format!("{start};\nLOOP do {{ HEAD 0;\n{body}{step};\n}} while ({test});\n"),
            2 => format!(
                "{start};\nLOOP for (;;) {{ HEAD 0;\n{step};\n{body}if (!({test})) break;\n}}\n"
            ),
            3 => format!(
                "{start};\nLOOP {{ if (n & 1) goto {label}; while (HEAD {test}) {{\n{step};\n{label}:;\n{body}}} }}\n"
            ),
            4 | 5 => format!("{start};\nLOOP while (HEAD {test}) {{\n{body}{step};\n}}\n"),
            _ => format!("LOOP for ({start}; HEAD {test}; {step}) {{\n{body}}}\n"),
        }
    }

    fn callee(&mut self, number: usize) -> String {
        self.callable = number;
        let body =
            if self.g.random.u8(..3) == 0 { self.a_loop(0) } else { self.statement(0, false) };
        let result = self.g.expression(0);
        format!(
            "cell@ callee@_{number}{PARAMETERS} {{\ncell@ i = 0, j = 1;\n{body}return {result};\n}}\n"
        )
    }

    /// It calls nothing else, which could be lent a local.
    fn recursion(&mut self) -> String {
        self.callable = 0;
        let (test, next) = self.g.pick(&[
            ("n > 0", "n - 1"),
            ("n", "n - 2"),
            ("n", "n >> 1"),
            ("n < s->x", "n + 1"),
            ("(*p)-- > 0", "n"),
            ("s->x++ < 9", "n"),
        ]);
        let target = self.g.place();
        format!(
            "void recurs@{PARAMETERS} {{ DESCENT(n)\ncell@ i = 0, j = 1;\n{};\nif ({test}) recurs@(s, p, {next});\n}}\n",
            self.g.assignment(&target, 1)
        )
    }
}

pub fn program(seed: u64) -> Program {
    let mut random = fastrand::Rng::with_seed(seed);
    let may_alias = random.u8(..3) > 0;
    // With few names in use, they meet often.
    let views = OTHER_VIEWS.into_iter().filter(|_| may_alias);
    let mut places = PLACES.into_iter().chain(views).collect_vec();
    random.shuffle(&mut places);
    places.truncate(random.usize(3..7));
    let g = Generator { random, places, constants: &CONSTANTS, casts: &TYPES[..6] };
    let mut w = Writer { g, may_alias, callable: 0, labels: 0 };
    let header = format!(
        "typedef {} cell@;\n\
         struct inner@ {{ cell@ first, rest[2]; }};\n\
         struct box@ {{ cell@ x, *link; struct inner@ in; unsigned bits : 3; union {{ cell@ whole; unsigned char parts[4]; }} both; }};\n\
         struct view@ {{ cell@ x; }};\n\
         typedef cell@ callee@{PARAMETERS};\n\
         extern callee@ callee@_0, callee@_1, *hook@, *const table@[2];\n\
         extern cell@ global@, next@(cell@);\nextern struct box@ shared@;\nextern const int steps@[4];\n\
         void recurs@{PARAMETERS};\n",
        w.g.pick(&TYPES)
    );
    let mut callees = format!(
        "cell@ global@;\nstruct box@ shared@;\nconst int steps@[4] = {{1, 2, {}, 1}};\n\
         callee@ *hook@, *const table@[2] = {{callee@_0, callee@_1}};\n\
         cell@ next@(cell@ n) {{ return {}; }}\n",
        w.g.pick(&["0", "3"]),
        w.g.pick(&["n + 1", "n + 1", "n + 2", "(n + 1) & 3", "n | 1"])
    );
    callees.extend((0..CALLEES).map(|number| w.callee(number)));
    let recurs = w.g.random.u8(..4) == 0;
    callees.extend(recurs.then(|| w.recursion()));
    w.callable = CALLEES;
    let mut either = |own: &str, others: &[&str]| match may_alias {
        true => format!("{} ? &{own} : &{}", w.g.pick(&["0", "a & 1", "b & 2"]), w.g.pick(others)),
        false => format!("&{own}"),
    };
    let pointers = format!(
        "struct box@ *s = {};\ncell@ *p = {};\ns->link = {};\n",
        either("box", &["shared@"]),
        either("own", &TARGETS),
        either("linked", &TARGETS)
    );
    let callers = format!(
        "void program@(int a, int b) {{\na &= 15, b &= 15;\n\
         cell@ i = a, j = b, n = a - 4, own = b, linked = 3;\n\
         struct box@ box = {{b, &linked, {{a, {{2, b}}}}, 1, {{.parts = {{a}}}}}};\n\
         shared@ = box, global@ = b, hook@ = b & 1 ? callee@_0 : callee@_1;\n{pointers}{}{}{}}}\n",
        w.statement(0, false),
        w.a_loop(1),
        if recurs { "recurs@(s, p, n);\n" } else { "" }
    );
    Program { header, files: [callers, callees], may_alias }
}
