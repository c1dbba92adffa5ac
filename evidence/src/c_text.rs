//! Terms and the user's text as C.

use bwbv_cfg::{Int, IntType, Linear, Node, Op, Rewriter, Sort, Term};
use bwbv_task::DataModel;

/// Text that can neither end its comment nor go on to another line, in C or in SMT-LIB.
pub fn commented(text: &str) -> String {
    let line: String = text.chars().map(|c| if c.is_control() { ' ' } else { c }).collect();
    line.replace("*/", "* /").replace("/*", "/ *").replace("??", "? ?")
}

/// A term as a C expression with the same value, if there is one. `text` gives each variable's.
/// A variable without a range is taken to hold an `int`, or under LP64 a `long`.
pub fn expression(
    term: &Term,
    model: DataModel,
    text: impl Fn(&Term) -> Option<String>,
) -> Option<String> {
    const MOST_PARTS: usize = 100;
    let (widest, widest_name) =
        if model == DataModel::Lp64 { (128, "__int128") } else { (64, "long long") };
    let is_arithmetic = |part: &Term| match part.as_app() {
        Some((Op::Div | Op::Mod, [_, divisor])) => divisor.as_int().is_some(),
        Some((op, _)) => {
            !matches!(op, Op::Bit(_) | Op::Select | Op::Store | Op::Fill | Op::Returns(_))
        }
        None => part.sort() != Sort::Array,
    };
    if Term::subterms([term]).count() > MOST_PARTS || !Term::subterms([term]).all(is_arithmetic) {
        return None;
    }
    let bounded = Rewriter::of_variables(|variable| {
        let range = variable
            .range()
            .meet(&IntType::signed(widest / 2).machine_range())
            .filter(|_| variable.range().bounds().is_none())?;
        Some(variable.variant(|v| v.range = range))
    })
    .rewrite(term);
    // One bit is spare, since a comparison is printed with its summands on both sides.
    let width = Term::subterms([&bounded])
        .filter(|part| part.sort() == Sort::Int)
        .filter_map(|part| part.range().width())
        .max()
        .unwrap_or(0)
        + 1;
    let cast = match width {
        _ if needs_no_room(term) => String::new(),
        ..=64 => "(long long)".into(),
        _ if width <= widest => format!("({widest_name})"),
        _ => return None,
    };
    let names = Term::variables([term]).into_iter().map(|variable| {
        let name = format!("{cast}{}", text(&variable)?);
        Some((variable.clone(), variable.variant(|v| v.name = name.into())))
    });
    let written = format!("{:#}", term.substitute(&names.collect::<Option<_>>()?));
    let is_literal = |digits: &str| digits.is_empty() || digits.parse::<i64>().is_ok();
    (written.split(|c: char| !c.is_ascii_digit()).all(is_literal) && !written.contains("..."))
        .then_some(written)
}

/// Whether the term adds nothing up: it compares values of one range with each other or with small constants.
fn needs_no_room(term: &Term) -> bool {
    let is_small = |constant: &Int| IntType::signed(31).machine_range().contains(constant);
    match term.node() {
        Node::App(op @ (Op::Zero | Op::NonNegative), operands) => {
            let sum = Linear::of(&operands[0]);
            let is_plain = match sum.summands() {
                [_] => is_small(&sum.constant),
                [(a, first), (b, second)] => {
                    // The printer turns `a - b - 1 >= 0` into `a > b`.
                    let is_strict = *op == Op::NonNegative && sum.constant == Int::NEG_ONE;
                    first != second
                        && a.range() == b.range()
                        && (sum.constant.is_zero() || is_strict)
                }
                _ => false,
            };
            is_plain
                && sum
                    .summands()
                    .iter()
                    .all(|(atom, factor)| (factor * factor).is_one() && needs_no_room(atom))
        }
        Node::Int(constant) => is_small(constant),
        Node::Sum(_) | Node::App(Op::Mul | Op::Div, _) => false,
        _ => term.children().all(needs_no_room),
    }
}

/// A number as a C expression of a type that holds it. Beyond 128 bits, its low bits are kept.
pub fn literal(value: &Int) -> String {
    let half = |part: Int| format!("{}ULL", IntType::unsigned(64).wrap(&part));
    match (i64::try_from(value), u64::try_from(value)) {
        (Ok(i64::MIN), _) => format!("(-{}LL - 1)", i64::MAX),
        (Ok(_), _) => value.to_string(),
        (_, Ok(_)) => half(value.clone()),
        _ => {
            let sign = if *value < Int::ZERO { "(__int128)" } else { "" };
            format!(
                "{sign}((unsigned __int128){} << 64 | {})",
                half(value >> 64),
                half(value.clone())
            )
        }
    }
}

/// An expression with one space on each side of its binary operators, and no others that it can do without.
pub fn spaced(expression: &str) -> String {
    const PAIRS: [&str; 9] = ["<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "->"];
    let is_word = |c: char| c.is_alphanumeric() || "_$.".contains(c);
    let (mut text, mut rest, mut after_operand) = (String::new(), expression.trim(), false);
    while let Some(first) = rest.chars().next() {
        let length = match first {
            // What follows a literal stays as it is.
            '"' | '\'' => rest.len(),
            _ if is_word(first) => rest.find(|c| !is_word(c)).unwrap_or(rest.len()),
            _ if PAIRS.iter().any(|pair| rest.starts_with(pair)) => 2,
            _ => first.len_utf8(),
        };
        let (token, later) = rest.split_at(length);
        let is_tight =
            is_word(first) || matches!(token, "(" | ")" | "[" | "]" | "->") || length == rest.len();
        if after_operand && !is_tight {
            text += &format!(" {token} ");
        } else {
            // Two words, or two signs, must not run together.
            let joins = |last: char| {
                is_word(last) && is_word(first) || last == first && "+-&".contains(last)
            };
            text.extend(text.ends_with(joins).then_some(" ").into_iter().chain([token]));
        }
        after_operand = is_word(first) || matches!(token, ")" | "]");
        rest = later.trim_start();
    }
    text
}
