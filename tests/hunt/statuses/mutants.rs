//! The correct loops of `typical.c`, each with one or two of the slips that make real loops hang.

use itertools::Itertools;

use super::Program;

/// Each is a piece of text, and what takes its place.
const SLIPS: [(&str, &str); 24] = [
    ("++", ""),
    ("--", ""),
    (" += ", " + "),
    (" -= ", " - "),
    (" >>= ", " >> "),
    (" /= ", " / "),
    (" *= ", " * "),
    (" &= ", " & "),
    (" = at->next", ""),
    (" + 1", ""),
    (" - 1", ""),
    ("int ", "unsigned char "),
    ("int ", "signed char "),
    ("int ", "unsigned short "),
    (" < ", " != "),
    (" < ", " <= "),
    (" <= ", " < "),
    (" > ", " != "),
    (" > ", " >= "),
    (" >= ", " > "),
    (" == ", " != "),
    (" && ", " || "),
    ("break;", "continue;"),
    ("break;", ";"),
];

const HEADER: &str = "extern unsigned char bytes@[320];\nvoid typical@(int n, int k);\n\
                      struct node@ { struct node@ *next; int key; };\nextern struct node@ nodes@[3];\n";

/// The sizes reach past 255, and the bytes end in a zero.
const CALLER: &str = "unsigned char bytes@[320];\nstruct node@ nodes@[3];\n\
    void program@(int a, int b) {\na &= 15, b &= 15;\n\
    __builtin_memset(bytes@, b < 8 ? b : 240 + b, 319), bytes@[a] = a, bytes@[319] = 0;\n\
    nodes@[0] = (struct node@){nodes@ + 1, a}, nodes@[1] = (struct node@){nodes@ + 2, b};\n\
    nodes@[2] = (struct node@){0, 1};\n\
    typical@(a * 20 + b, b);\n}\n";

pub fn program(seed: u64) -> Program {
    let mut random = fastrand::Rng::with_seed(seed);
    let all = include_str!("typical.c").split("\n\n").skip(1).collect_vec();
    let mut text = format!("{}\n", all[seed as usize % all.len()].trim_end().replace('$', "@"));
    for _ in 0..random.u8(1..=2) {
        let is_signature =
            |at: usize| text[..at].ends_with("typical@(") || text[at..].starts_with("int k)");
        let slips =
            SLIPS.iter().flat_map(|slip| text.match_indices(slip.0).map(move |(at, _)| (at, slip)));
        let slips = slips.filter(|(at, _)| !is_signature(*at)).collect_vec();
        if let Some((at, (old, new))) = random.choice(slips) {
            text.replace_range(at..at + old.len(), new);
        }
    }
    Program { header: HEADER.into(), files: [CALLER.into(), text], may_alias: false }
}
