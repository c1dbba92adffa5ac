//! Names and numbers on their way to Z3 and back.

use std::str::FromStr;

use bwbv_cfg::{Int, IntType, Term};
use z3::ast;

/// A symbol that is legal in SMT-LIB without quotes, and unique if `number` is.
pub fn symbol(term: &Term, number: usize) -> String {
    let source_name = term.name().split('#').next().unwrap_or_default();
    let name: String = source_name
        .chars()
        .take(32)
        .map(|c| if c.is_ascii_alphanumeric() { c } else { '_' })
        .collect();
    let lead = if name.starts_with(|c: char| c.is_ascii_alphabetic()) { "" } else { "v" };
    format!("{lead}{name}.{number}")
}

pub fn to_integer(value: &Int) -> ast::Int {
    match i64::try_from(value) {
        Ok(small) => ast::Int::from_i64(small),
        Err(_) => ast::Int::from_str(&value.to_string()).expect("Z3 reads decimal numerals"),
    }
}

pub fn to_bits(value: &Int, width: u32) -> ast::BV {
    match i64::try_from(value) {
        Ok(small) if small >= 0 || width <= 64 => ast::BV::from_i64(small, width),
        _ => ast::BV::from_str(width, &IntType::unsigned(width).wrap(value).to_string())
            .expect("Z3 reads decimal numerals"),
    }
}

pub fn from_integer(numeral: &ast::Int) -> Option<Int> {
    if let Some(small) = numeral.as_i64() {
        return Some(small.into());
    }
    let text = numeral.to_string();
    match text.strip_prefix("(-") {
        Some(rest) => Some(-rest.trim_end_matches(')').trim().parse::<Int>().ok()?),
        None => text.parse().ok(),
    }
}

/// The value in two's complement.
pub fn from_bits(numeral: &ast::BV) -> Option<Int> {
    let unsigned = numeral.as_u64().map(Int::from).or_else(|| {
        let text = numeral.to_string();
        Int::from_str_radix(text.get(2..)?, if text.starts_with("#x") { 16 } else { 2 }).ok()
    })?;
    Some(IntType::signed(numeral.get_size()).wrap(&unsigned))
}
