//! Integer, character and string literals.

use bwbv_cfg::{Int, Span, Term};
use lang_c::ast::{Constant, Expression, FloatFormat, IntegerBase, IntegerSize, StringLiteral};
use lang_c::span::Node;

use crate::error::Result;
use crate::lower::names::bare;
use crate::lower::value::{Data, Place, Value};
use crate::lower::{Lowerer, span_of};
use crate::normalise::{FUNCTION_NAME, unmangled};
use crate::types::{Integer, Kind, Length, Rank};

/// The type of a literal's characters, and their values without the closing zero. `wide` has the
/// types `wchar_t` and `char32_t`.
fn decode<'t>(
    pieces: impl Iterator<Item = &'t str> + Clone,
    wide: [Integer; 2],
) -> (Integer, Vec<u32>) {
    let split = |piece: &'t str| piece.split_at(piece.find(['"', '\'']).unwrap_or(0));
    let integer = pieces.clone().fold(Integer::CHAR, |integer, piece| match split(piece).0 {
        "L" => wide[0],
        "U" => wide[1],
        "u" => Integer::unsigned(Rank::Short),
        _ => integer,
    });
    let mut units = Vec::new();
    let push = |units: &mut Vec<u32>, character: char| match integer.rank {
        Rank::PlainChar => units.extend(character.to_string().bytes().map(u32::from)),
        Rank::Short => {
            units.extend(character.encode_utf16(&mut [0; 2]).iter().map(|unit| u32::from(*unit)))
        }
        _ => units.push(character.into()),
    };
    for piece in pieces {
        let quoted = split(piece.trim_end()).1;
        let mut rest =
            quoted.get(1..quoted.len().saturating_sub(1)).unwrap_or_default().chars().peekable();
        while let Some(character) = rest.next() {
            if character != '\\' {
                push(&mut units, character);
                continue;
            }
            let escape = rest.next_if(|c| !c.is_digit(8));
            let mut number = |radix: u32, most: usize| {
                let digits =
                    std::iter::from_fn(|| rest.next_if(|c| c.is_digit(radix))?.to_digit(radix));
                digits
                    .take(most)
                    .fold(0u32, |value, digit| value.wrapping_mul(radix).wrapping_add(digit))
            };
            match escape {
                None => units.push(number(8, 3)),
                Some('x') => units.push(number(16, usize::MAX)),
                Some(u @ ('u' | 'U')) => {
                    push(
                        &mut units,
                        char::from_u32(number(16, if u == 'u' { 4 } else { 8 }))
                            .unwrap_or_default(),
                    );
                }
                Some(letter) => {
                    let control = "abtnvfr".find(letter).map(|index| index as u32 + 7);
                    units.push(control.unwrap_or(if matches!(letter, 'e' | 'E') {
                        27
                    } else {
                        letter.into()
                    }));
                }
            }
        }
    }
    (integer, units)
}

impl<'a> Lowerer<'a> {
    pub(super) fn literal(&mut self, constant: &Node<Constant>) -> Result<Value> {
        let span = span_of(constant);
        match &constant.node {
            Constant::Integer(literal) if !literal.suffix.imaginary => {
                self.integer_literal(literal, span)
            }
            Constant::Float(literal) if !literal.suffix.imaginary => {
                let bytes = match literal.suffix.format {
                    FloatFormat::Float => self.target.dialect.machine.float.size,
                    FloatFormat::Double => self.target.dialect.machine.double.size,
                    _ => self.target.dialect.machine.long_double.size,
                };
                Ok(Value { ty: Kind::Float { bytes }.into(), data: Data::Nothing })
            }
            Constant::Character(text) => {
                let (integer, units) = decode([text.as_str()].into_iter(), self.wide_characters());
                let (value, own) = match units[..] {
                    [only] => (only, integer),
                    _ if integer != Integer::CHAR => {
                        return self.unsupported("a wide constant of several characters", span);
                    }
                    _ => {
                        (units.iter().fold(0, |value, unit| value << 8 | unit & 0xFF), Integer::INT)
                    }
                };
                let ty = if integer == Integer::CHAR { Integer::INT } else { integer };
                Ok(Value::int(
                    ty,
                    Term::int(self.target.int_type(self.target.plain(own)).wrap(&value.into())),
                ))
            }
            _ => self.unsupported("a complex number", span),
        }
    }

    /// The literal has the first type that holds it (C11 6.4.4.1).
    fn integer_literal(&mut self, literal: &lang_c::ast::Integer, span: Span) -> Result<Value> {
        let radix = match literal.base {
            IntegerBase::Binary => 2,
            IntegerBase::Octal => 8,
            IntegerBase::Decimal => 10,
            IntegerBase::Hexadecimal => 16,
        };
        let least = match literal.suffix.size {
            IntegerSize::Int => Rank::Int,
            IntegerSize::Long => Rank::Long,
            IntegerSize::LongLong => Rank::LongLong,
        };
        let value = Int::from_str_radix(&literal.number, radix).unwrap_or_default();
        let ranks =
            [Rank::Int, Rank::Long, Rank::LongLong].into_iter().filter(|rank| *rank >= least);
        let mut candidates = ranks
            .flat_map(|rank| [Integer::signed(rank), Integer::unsigned(rank)])
            .filter(|integer| {
                if literal.suffix.unsigned {
                    !integer.signed
                } else {
                    integer.signed || radix != 10
                }
            });
        let holds =
            |integer: &Integer| self.target.int_type(*integer).machine_range().contains(&value);
        let too_large = match self.target.pointer_bytes() {
            8 if !self.target.dialect.is_clang => Integer::signed(Rank::Int128),
            _ => Integer::unsigned(Rank::LongLong),
        };
        let found = candidates.find(holds).or(u64::try_from(&value).is_ok().then_some(too_large));
        let Some(integer) = found else {
            return self.invalid("the constant is too large for any integer type", span);
        };
        // C90 has other types for these.
        if radix == 10
            && !literal.suffix.unsigned
            && !holds(&Integer::signed(least.max(Rank::Long)))
        {
            let (text, bytes) = (self.map.text(span), self.target.int_type(integer).bits / 8);
            let signed = u8::from(integer.signed);
            self.claim_that(
                format!("sizeof({text}) == {bytes} && ({text} * 0 - 1 < 0) == {signed}"),
                span,
            );
        }
        Ok(Value::int(integer, Term::int(value)))
    }

    pub fn string_text(literal: &StringLiteral) -> String {
        decode(literal.iter().map(String::as_str), [Integer::INT; 2])
            .1
            .into_iter()
            .filter_map(char::from_u32)
            .collect()
    }

    fn wide_characters(&self) -> [Integer; 2] {
        let dialect = &self.target.dialect;
        [(dialect.wchar_size, dialect.wchar_is_signed), (4, false)]
            .map(|(bytes, signed)| self.target.sized(bytes, signed).unwrap_or(Integer::INT))
    }

    pub fn characters(&self, literal: &StringLiteral) -> (Integer, Vec<u32>) {
        let own = format!("\"{}\"", unmangled(bare(&self.frame.function)));
        decode(
            literal
                .iter()
                .map(|piece| if piece.trim_end() == FUNCTION_NAME { &own } else { piece }.as_str()),
            self.wide_characters(),
        )
    }

    /// Stores as much of a string literal, with its closing zero, as an array holds.
    pub fn store_string(&mut self, array: &Place, string: &Node<Expression>) -> Result<()> {
        let span = span_of(string);
        let (Expression::StringLiteral(literal), Kind::Array(element, length)) =
            (&string.node, &array.ty.kind)
        else {
            return self.invalid("a string cannot initialise this", span);
        };
        let size = self.size_of(element, span)?;
        let units = self.characters(&literal.node).1;
        let length = if let Length::Fixed(length) = length { *length } else { u64::MAX };
        for (index, unit) in (0..length).zip(units.into_iter().chain([0])) {
            let character = Value::int(Integer::unsigned(Rank::LongLong), Term::int(unit));
            self.write(&array.part(element, &size.scale(index), None), character, span)?;
        }
        Ok(())
    }
}
