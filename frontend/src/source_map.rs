//! Leads from the parsed text back to the lines and columns of the user's files.

use std::ops::Range;
use std::path::PathBuf;

use bwbv_cfg::Span;
use itertools::Itertools;

use crate::columns::{Side, column_in};
use crate::error::Position;
use crate::lexer::{Kind, tokens};
use crate::preprocess::{MAIN_FILE, directory_of};
use crate::source::Source;

/// The file name of a position in an atom of the formula.
const FORMULA: &str = "formula";

/// A stretch of the preprocessor's output that comes from consecutive lines of one file.
#[derive(Debug)]
struct Stretch {
    start: usize,
    file: String,
    first_line: usize,
    is_system: bool,
}

#[derive(Debug)]
pub struct SourceMap {
    source: Source,
    atoms: Vec<String>,
    pub(crate) preprocessed: String,
    stretches: Vec<Stretch>,
    /// The offsets of the newlines in the preprocessor's output.
    newlines: Vec<usize>,
    anchors: Vec<(usize, usize)>,
}

impl SourceMap {
    pub(crate) fn new(source: Source, atoms: Vec<String>, preprocessed: String) -> Self {
        let directives = tokens(&preprocessed).filter(|token| token.kind == Kind::Directive);
        let stretches = directives.filter_map(|marker| {
            let (first_line, file, flags) = line_marker(marker.text)?;
            Some(Stretch {
                start: marker.end() + 1,
                file: file.into(),
                first_line,
                is_system: flags.contains('3'),
            })
        });
        let stretches = stretches.collect();
        let newlines = preprocessed.match_indices('\n').map(|(offset, _)| offset).collect();
        Self { source, atoms, preprocessed, stretches, newlines, anchors: vec![(0, 0)] }
    }

    pub(crate) fn set_anchors(&mut self, anchors: Vec<(usize, usize)>) {
        self.anchors = anchors;
    }

    pub fn source(&self) -> &Source {
        &self.source
    }

    /// The files that the preprocessor read, beside the source.
    pub fn headers(&self) -> Vec<PathBuf> {
        let names = self
            .stretches
            .iter()
            .map(|stretch| &stretch.file)
            .filter(|name| !name.starts_with('<'))
            .unique();
        names.map(|name| directory_of(&self.source).join(name)).collect()
    }

    /// The offset in the preprocessor's output of one in the parsed text.
    fn original(&self, offset: u32) -> usize {
        let offset = offset as usize;
        let next = self.anchors.partition_point(|(new, _)| *new <= offset);
        let (new, old) = self.anchors[next - 1];
        let limit = self.anchors.get(next).map_or(self.preprocessed.len(), |(_, old)| *old);
        self.preprocessed.floor_char_boundary((old + offset - new).min(limit))
    }

    /// The part of the preprocessor's output that a span covers, without white space at its end.
    pub(crate) fn range(&self, span: Span) -> Range<usize> {
        let start = self.original(span.start);
        let text = &self.preprocessed[start..self.original(span.end).max(start)];
        let last = tokens(text).filter(|token| token.kind != Kind::Directive).last();
        start..start + last.map_or(0, |token| token.end())
    }

    /// The text of a span after preprocessing, on one line.
    pub fn text(&self, span: Span) -> String {
        let lines =
            self.preprocessed[self.range(span)].lines().filter(|line| !line.starts_with('#'));
        lines.flat_map(str::split_whitespace).join(" ")
    }

    /// The text of a span as the user wrote it, if it lies on one line; else as preprocessed.
    pub fn written(&self, span: Span) -> String {
        match self.start(span).zip(self.last_character(span)) {
            Some((first, last))
                if (&first.file, first.line) == (&last.file, last.line)
                    && first.column <= last.column =>
            {
                first.text.chars().take(last.column).skip(first.column - 1).collect()
            }
            _ => self.text(span),
        }
    }

    /// Where a span starts; nowhere, for code that is not the user's.
    pub fn start(&self, span: Span) -> Option<Position> {
        (span != Span::default()).then(|| self.locate(self.original(span.start)))?
    }

    pub fn last_character(&self, span: Span) -> Option<Position> {
        self.locate_side(
            self.preprocessed.floor_char_boundary(self.range(span).end.checked_sub(1)?),
            Side::End,
        )
    }

    pub(crate) fn is_in_system_header(&self, span: Span) -> bool {
        self.stretch_at(self.original(span.start))
            .is_some_and(|stretch| stretch.is_system && stretch.file != MAIN_FILE)
    }

    fn stretch_at(&self, offset: usize) -> Option<&Stretch> {
        self.stretches
            .get(self.stretches.partition_point(|stretch| stretch.start <= offset).checked_sub(1)?)
    }

    /// The position of an offset in the preprocessor's output.
    pub(crate) fn locate(&self, offset: usize) -> Option<Position> {
        self.locate_side(offset, Side::Start)
    }

    fn line_index(&self, offset: usize) -> usize {
        self.newlines.partition_point(|newline| *newline < offset)
    }

    /// The stretch of an offset, and its line in that stretch's file.
    fn line_at(&self, offset: usize) -> Option<(&Stretch, usize)> {
        let stretch = self.stretch_at(offset)?;
        Some((
            stretch,
            stretch.first_line + self.line_index(offset) - self.line_index(stretch.start),
        ))
    }

    /// All that the line of an offset has become. A system header's macro breaks it into several,
    /// with a line marker before each.
    fn expansion(&self, offset: usize) -> Range<usize> {
        let start =
            |index: usize| index.checked_sub(1).map_or(0, |before| self.newlines[before] + 1);
        let origin =
            |index: usize| self.line_at(start(index)).map(|(stretch, line)| (&stretch.file, line));
        let own = self.line_index(offset);
        let is_part = |index: &usize| origin(*index) == origin(own);
        let first = (0..=own).rev().step_by(2).take_while(is_part).last().unwrap_or(own);
        let last = (own..self.newlines.len()).step_by(2).take_while(is_part).last().unwrap_or(own);
        start(first)..self.newlines.get(last).copied().unwrap_or(self.preprocessed.len())
    }

    fn locate_side(&self, offset: usize, side: Side) -> Option<Position> {
        let (stretch, line) = self.line_at(offset)?;
        let header = (stretch.file != MAIN_FILE)
            .then(|| Source::read(&directory_of(&self.source).join(&stretch.file)).ok());
        let origin = header.as_ref().map_or(Some(&self.source), Option::as_ref);
        let written = origin.and_then(|origin| origin.text.lines().nth(line.checked_sub(1)?));
        let (file, line, text) = match (written, &header) {
            (None, None) => {
                let atom = (line.saturating_sub(self.source.text.lines().count() + 2))
                    .min(self.atoms.len().checked_sub(1)?);
                (FORMULA.into(), 1, self.atoms[atom].as_str())
            }
            _ => (
                origin.map_or(stretch.file.clone(), Source::name),
                line,
                written.unwrap_or_default(),
            ),
        };
        let expansion = self.expansion(offset);
        let column =
            column_in(text, &self.preprocessed[expansion.clone()], offset - expansion.start, side);
        Some(Position { file, line, column, text: text.into() })
    }
}

/// The line, the file and the flags of a directive such as `# 1 "a.h" 1 3`.
pub(crate) fn line_marker(directive: &str) -> Option<(usize, &str, &str)> {
    let (line, rest) = directive.strip_prefix("# ")?.split_once(" \"")?;
    let (file, flags) = rest.rsplit_once('"')?;
    Some((line.parse().ok()?, file, flags))
}
