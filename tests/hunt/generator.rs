//! Random C expressions without undefined behaviour, given that signed arithmetic wraps.

use fastrand::Rng;

pub const TYPES: [&str; 12] = [
    "_Bool",
    "char",
    "signed char",
    "unsigned char",
    "short",
    "unsigned short",
    "int",
    "unsigned",
    "long",
    "unsigned long",
    "long long",
    "unsigned long long",
];

pub struct Generator {
    pub random: Rng,
    /// What an expression may read. `$` stands for a small expression.
    pub places: Vec<&'static str>,
    pub constants: &'static [&'static str],
    pub casts: &'static [&'static str],
}

impl Generator {
    pub fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.random.usize(..options.len())]
    }

    pub fn place(&mut self) -> String {
        let place = self.pick(&self.places.clone());
        let scalars: Vec<&str> =
            self.places.iter().copied().filter(|place| !place.contains('$')).collect();
        place.replace('$', self.pick(&scalars))
    }

    pub fn constant(&mut self) -> &'static str {
        self.pick(self.constants)
    }

    pub fn expression(&mut self, depth: u32) -> String {
        if depth == 0 || self.random.u8(..6) == 0 {
            return if self.random.u8(..3) == 0 { self.constant().into() } else { self.place() };
        }
        let [a, b] = [(); 2].map(|()| self.expression(depth - 1));
        match self.random.u8(..20) {
            0..4 => format!("({a} {} {b})", self.pick(&["+", "-"])),
            4..10 => format!("({a} {} {b})", self.pick(&["&", "|", "^"])),
            10..12 => format!(
                "({a} {} {})",
                self.pick(&["<<", ">>"]),
                self.pick(&["1", "2", "3", "7", "16", "31"])
            ),
            12 => format!(
                "({a} {} ({b} & {}))",
                self.pick(&["<<", ">>"]),
                self.pick(&["3", "7", "31"])
            ),
            13 => format!("({a} * {b})"),
            14 => format!(
                "({a} {} {})",
                self.pick(&["/", "%"]),
                self.pick(&["2", "3", "-5", "8u", "10L"])
            ),
            15 => format!(
                "({a} {} (({b} & 7) {}))",
                self.pick(&["/", "%"]),
                self.pick(&["+ 1", "- 9"])
            ),
            16 => format!("({} {a})", self.pick(&["~", "-", "!"])),
            17 => format!("(({}){a})", self.pick(self.casts)),
            18 => format!("({} ? {a} : {b})", self.condition(depth - 1)),
            _ => self.condition(depth - 1),
        }
    }

    pub fn condition(&mut self, depth: u32) -> String {
        if depth > 0 && self.random.u8(..4) == 0 {
            return format!(
                "({} {} {})",
                self.condition(depth - 1),
                self.pick(&["&&", "||"]),
                self.condition(depth - 1)
            );
        }
        let left = if self.random.bool() { self.place() } else { self.expression(depth) };
        format!(
            "({left} {} {})",
            self.pick(&["<", "<=", ">", ">=", "==", "!=", "!="]),
            self.expression(depth / 2)
        )
    }

    pub fn assignment(&mut self, target: &str, depth: u32) -> String {
        match self.random.u8(..10) {
            0..2 => format!("{target}{}", self.pick(&["++", "--"])),
            2 => format!(
                "{target} {} {}",
                self.pick(&["<<=", ">>=", ">>=", "/=", "%=", "*="]),
                self.pick(&["1", "2", "3"])
            ),
            3..7 => format!(
                "{target} {} {}",
                self.pick(&["+=", "-=", "&=", "|=", "^="]),
                self.expression(depth - 1)
            ),
            _ => format!("{target} = {}", self.expression(depth)),
        }
    }
}
