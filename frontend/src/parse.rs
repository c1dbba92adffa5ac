//! From a source file to a syntax tree.

use std::time::Instant;

use bwbv_cfg::Span;
use itertools::Itertools;
use lang_c::ast::TranslationUnit;
use lang_c::driver::{Config, SyntaxError, parse_preprocessed};

use crate::error::{Error, Result};
use crate::lexer::{Kind, tokens};
use crate::normalise::normalise;
use crate::preprocess::{MAIN_FILE, preprocess};
use crate::{
    Compilation, Dependence, Dialect, Environment, Operators, Options, Source, SourceMap,
    Translation, lower,
};

/// Each atom becomes a function, named by this and its number, at the end of the source. There it
/// sees the source's macros.
pub const ATOM_FUNCTION: &str = "__bwbv_atom_";

pub struct Parsed {
    pub(crate) tree: TranslationUnit,
    pub map: SourceMap,
}

impl Parsed {
    pub fn new(source: Source, options: &Options) -> Result<Self> {
        let atoms = options.atoms.clone().unwrap_or_default();
        let mut text = without_line_directives(&source.text);
        if source.is_latin1 {
            text = with_escaped_bytes(&text);
        }
        text.push('\n');
        for (number, atom) in atoms.iter().enumerate() {
            if !is_one_expression(atom) {
                return Err(Error::invalid(
                    format!("the atom `{atom}` is not a C expression"),
                    None,
                ));
            }
            text += &format!(
                "void {ATOM_FUNCTION}{number}(void) {{ ({}); }}\n",
                atom.replace('\n', " ")
            );
        }
        let preprocessed = preprocess(&source, text, options)?;
        Self::from_preprocessed(source, atoms, preprocessed)
    }

    /// Parses text that has been through the preprocessor.
    pub fn from_preprocessed(
        source: Source,
        atoms: Vec<String>,
        preprocessed: String,
    ) -> Result<Self> {
        Self::of_map(SourceMap::new(source, atoms, preprocessed))
    }

    /// Reads a file of a project. `memory` is the preprocessor's limit, in bytes.
    pub fn of_compilation(
        compilation: &Compilation,
        deadline: Option<Instant>,
        memory: Option<u64>,
    ) -> Result<(Self, Dialect)> {
        let source = Source::read_as_compiled(&compilation.path())?;
        let (preprocessed, dialect) = compilation.preprocess(&source, deadline, memory)?;
        let map = SourceMap::of_project(source, &compilation.directory, preprocessed);
        Ok((Self::of_map(map)?, dialect))
    }

    /// Parses C that needs no preprocessor. It may have comments.
    pub fn of_text(name: &str, text: &str) -> Result<Self> {
        let mut plain = format!("# 1 \"{MAIN_FILE}\"\n");
        let mut copied = 0;
        for comment in tokens(text).filter(|token| token.kind == Kind::Comment) {
            plain += &text[copied..comment.start];
            plain.extend(comment.text.chars().map(|c| if c == '\n' { c } else { ' ' }));
            copied = comment.end();
        }
        let source = Source { path: name.into(), text: text.into(), is_latin1: false };
        Self::from_preprocessed(source, Vec::new(), plain + &text[copied..] + "\n")
    }

    fn of_map(mut map: SourceMap) -> Result<Self> {
        let normalised = normalise(&map.preprocessed)
            .map_err(|(message, offset)| Error::invalid(message, map.locate(offset)))?;
        map.set_anchors(normalised.anchors);
        match parse_preprocessed(&Config::with_gcc(), normalised.text) {
            Ok(parse) => Ok(Self { tree: parse.unit, map }),
            Err(error) => Err(syntax_error(&map, &error)),
        }
    }

    /// Lowers what the entry function can reach.
    pub fn translate(&self, options: &Options) -> Result<Translation> {
        Ok(self.translate_in(Environment::Bare, options)?.0)
    }

    pub fn translate_in(
        &self,
        environment: Environment,
        options: &Options,
    ) -> Result<(Translation, Dependence)> {
        lower::translate(self, environment, options)
    }

    /// The bit-level operators in the user's functions that are evaluated when the program runs.
    pub fn operators(&self, options: &Options) -> Result<Operators> {
        lower::operators(self, options)
    }
}

/// Reports speak of the file that the user has, so `#line` must not renumber it.
fn without_line_directives(text: &str) -> String {
    let mut result = String::with_capacity(text.len());
    let mut copied = 0;
    for directive in tokens(text).filter(|token| token.kind == Kind::Directive) {
        let rest = directive.text[1..].trim_start();
        let number = rest.strip_prefix("line").unwrap_or(rest).trim_start();
        if number.starts_with(|c: char| c.is_ascii_digit())
            && !rest.contains("/*")
            && !rest.contains("*/")
        {
            result += &text[copied..directive.start];
            copied = directive.end();
        }
    }
    result + &text[copied..]
}

/// Writes Latin-1's upper half in octal, except in the names of headers. Elsewhere than in a literal
/// or a comment, it is no C anyway.
fn with_escaped_bytes(text: &str) -> String {
    let lines = text.split_inclusive('\n').map(|line| {
        let is_include = line
            .trim_start()
            .strip_prefix('#')
            .is_some_and(|rest| rest.trim_start().starts_with("include"));
        let escape = |c: char| {
            if c.is_ascii() || is_include { c.to_string() } else { format!("\\{:o}", u32::from(c)) }
        };
        line.chars().map(escape).collect::<String>()
    });
    lines.collect()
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
