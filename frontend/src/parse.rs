//! From a source file to a syntax tree.

use std::ops::Range;
use std::time::Instant;

use bwbv_cfg::{Map, Span};
use itertools::Itertools;
use lang_c::ast::{FunctionDefinition, TranslationUnit};
use lang_c::driver::{Config, SyntaxError, parse_preprocessed};
use lang_c::span::Node;

use crate::annotations::with_assertions;
use crate::error::{Error, Result};
use crate::lexer::{Kind, tokens};
use crate::normalise::{Notes, normalise};
use crate::preprocess::MAIN_FILE;
use crate::reader::Reader;
use crate::{Compilation, Dialect, Options, Source, SourceMap, nested};

/// Each atom becomes a function, named by this and its number, at the end of the first unit.
pub const ATOM_FUNCTION: &str = "__bwbv_atom_";

/// One file, or several that are one program. A span tells which of them it lies in.
pub struct Parsed {
    pub(crate) tree: TranslationUnit,
    pub map: SourceMap,
    pub(crate) units: Vec<Unit>,
    /// The nested functions, by where their declarations start.
    pub(crate) nested: Map<usize, Node<FunctionDefinition>>,
    atoms: Vec<String>,
}

pub(crate) struct Unit {
    /// Its part of the preprocessed text.
    pub text: Range<usize>,
    /// Where its spans start.
    pub start: usize,
    pub reader: Option<Reader>,
    pub notes: Notes,
}

/// A source, and how it is compiled, if the user has said that.
pub type Input = (Source, Option<Compilation>);

impl Parsed {
    pub fn new(source: Source, options: &Options) -> Result<Self> {
        Self::of_program(vec![(source, None)], false, options)
    }

    /// With `reads_assertions`, each `//@ assert` is a statement.
    pub fn of_program(
        inputs: Vec<Input>,
        reads_assertions: bool,
        options: &Options,
    ) -> Result<Self> {
        let mut units = Vec::new();
        for (mut source, compilation) in inputs {
            let mut reader = Reader::new(compilation.as_ref(), options)?;
            let annotated = reads_assertions.then(|| with_assertions(&source.text)).flatten();
            source.is_as_stored &= source.path.extension() != Some("i".as_ref());
            let map = if source.is_as_stored && annotated.is_none() {
                let name = compilation.map_or(source.path.clone(), |own| own.file);
                reader.read_file(source, &name)?
            } else {
                let text = annotated.unwrap_or_else(|| source.text.clone());
                reader.read_text(source, text)?
            };
            units.push((map, Some(reader)));
        }
        let written = options.atoms.clone().unwrap_or_default();
        if let Some(atom) = written.iter().find(|atom| !is_one_expression(atom)) {
            return Err(Error::invalid(format!("the atom `{atom}` is not a C expression"), None));
        }
        let outputs = units.iter().rev().map(|(map, _)| map.preprocessed.as_str()).collect_vec();
        let atoms = match units.first() {
            Some((_, Some(reader))) if !written.is_empty() => reader.expand(&written, &outputs)?,
            _ => Vec::new(),
        };
        for (number, (written, atom)) in written.iter().zip(&atoms).enumerate() {
            let code =
                format!("void {ATOM_FUNCTION}{number}(void) {{ ({}); }}", atom.replace('\n', " "));
            units[0].0.add_atom(written, &code);
        }
        Ok(Self { atoms, ..Self::of_units(units)? })
    }

    /// Parses text that has been through the preprocessor, with the functions for its atoms.
    pub fn from_preprocessed(
        source: Source,
        atoms: Vec<String>,
        preprocessed: String,
    ) -> Result<Self> {
        Ok(Self { atoms, ..Self::of_units(vec![(SourceMap::new(source, preprocessed), None)])? })
    }

    /// Reads a file of a project. `memory` is the preprocessor's limit, in bytes.
    pub fn of_compilation(
        compilation: &Compilation,
        deadline: Option<Instant>,
        memory: Option<u64>,
    ) -> Result<(Self, Dialect)> {
        let source = Source::read_as_compiled(&compilation.path())?;
        // gcc hands the base name on as an argument, where it would name a file of more flags.
        if compilation.file.file_name().is_some_and(|own| own.as_encoded_bytes().starts_with(b"@"))
        {
            return Err(Error::invalid(
                "a compiler takes a name with `@` for a file of flags",
                None,
            ));
        }
        let options = Options { deadline, memory, ..Options::default() };
        let mut reader = Reader::new(Some(compilation), &options)?;
        let (map, dialect) = (reader.read_file(source, &compilation.file)?, reader.dialect);
        Ok((Self::of_units(vec![(map, Some(reader))])?, dialect))
    }

    /// Parses C that needs no preprocessor. It may have comments.
    pub fn of_text(name: &str, text: &str) -> Result<Self> {
        let source =
            Source { path: name.into(), text: text.into(), is_latin1: false, is_as_stored: false };
        Self::from_preprocessed(source, Vec::new(), format!("# 1 \"{MAIN_FILE}\"\n{text}\n"))
    }

    fn of_units(maps: Vec<(SourceMap, Option<Reader>)>) -> Result<Self> {
        let (mut tree, mut units) = (TranslationUnit(Vec::new()), Vec::new());
        let (mut whole, mut start): (Option<SourceMap>, usize) = (None, 0);
        for (mut map, reader) in maps {
            let normalised = normalise(&map.preprocessed)
                .map_err(|(message, offset)| Error::invalid(message, map.locate(offset)))?;
            map.set_anchors(normalised.anchors);
            let base = whole.as_ref().map_or(0, |whole| whole.preprocessed.len());
            let text = base..base + map.preprocessed.len();
            let map = match &mut whole {
                Some(whole) => {
                    whole.append(map, start);
                    whole
                }
                empty => empty.insert(map),
            };
            units.push(Unit { text, start, reader, notes: normalised.notes });
            let padded = " ".repeat(start) + &normalised.text;
            start = padded.len();
            let parse = parse_preprocessed(&Config::with_gcc(), padded);
            tree.0.extend(parse.map_err(|error| syntax_error(map, &error))?.unit.0);
        }
        let map = whole.ok_or_else(|| Error::invalid("there is no file to read", None))?;
        let this = Self { nested: nested::functions(&tree), tree, map, units, atoms: Vec::new() };
        let dialects = this.units.iter().filter_map(|unit| Some(unit.reader.as_ref()?.dialect));
        if !dialects.map(Dialect::meaning).all_equal() {
            return Err(Error::unsupported("a program whose files have different targets", None));
        }
        Ok(this)
    }

    /// What the compiler has decided; none for a text that no compiler has read.
    pub fn dialect(&self) -> Option<Dialect> {
        Some(self.units.first()?.reader.as_ref()?.dialect)
    }

    /// The atoms of the formula, with their macros expanded.
    pub fn atoms(&self) -> &[String] {
        &self.atoms
    }
}

fn is_one_expression(atom: &str) -> bool {
    let depth = tokens(atom).try_fold(0usize, |depth, token| match (token.kind, token.text) {
        (Kind::Comment | Kind::Directive, _) | (_, ";" | "{" | "}" | "#" | "\\") => None,
        (_, "(") => Some(depth + 1),
        (_, ")") => depth.checked_sub(1),
        _ => Some(depth),
    });
    depth == Some(0)
}

fn syntax_error(map: &SourceMap, error: &SyntaxError) -> Error {
    let rest = &error.source[error.source.floor_char_boundary(error.offset)..];
    let found = tokens(rest).next();
    let start = (error.source.len() - rest.len() + found.map_or(0, |token| token.start)) as u32;
    let mut message = match found {
        Some(token) => {
            format!("syntax error at `{}`", token.text.chars().take(40).collect::<String>())
        }
        None => "syntax error at the end of the file".into(),
    };
    let closers = [";", ")", "]"].into_iter().filter(|closer| error.expected.contains(closer));
    let closers = closers.map(|closer| format!("`{closer}`")).join(" or ");
    if !closers.is_empty()
        && found.is_some_and(|token| token.kind == Kind::Word || token.text == "}")
    {
        message += &format!("; is a {closers} missing before it?");
    }
    Error::invalid(
        message,
        map.start(Span { start, end: start + 1 })
            .or_else(|| map.locate(map.preprocessed.trim_end().len())),
    )
}
