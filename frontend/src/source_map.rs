//! Leads from the parsed text back to the lines and columns of the user's files.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use bwbv_cfg::Span;
use itertools::Itertools;

use crate::columns::{Side, column_in};
use crate::error::Position;
use crate::excerpt::Excerpt;
use crate::lexer::{Kind, tokens};
use crate::macros::Macros;
use crate::preprocess::{MAIN_FILE, directory_of, tidy};
use crate::source::Source;
use crate::stretches::{Stretch, stretches};

/// The file name of a position in an atom of the formula.
const FORMULA: &str = "formula";

/// A file that the line markers name.
#[derive(Debug)]
struct File {
    path: PathBuf,
    role: Role,
    /// A header's text, read when it is first needed.
    text: OnceLock<String>,
    line_starts: OnceLock<Vec<u32>>,
}

impl File {
    fn new(path: PathBuf, role: Role, text: Option<String>) -> Self {
        let text = text.map_or_else(OnceLock::new, OnceLock::from);
        Self { path, role, text, line_starts: OnceLock::new() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Role {
    Source,
    Header,
    Formula,
    /// Such as `<built-in>`.
    Pseudo,
}

#[derive(Debug)]
pub struct SourceMap {
    source: Source,
    pub(crate) preprocessed: String,
    files: Vec<File>,
    stretches: Vec<Stretch>,
    /// The offsets of the newlines in the preprocessor's output.
    newlines: Vec<usize>,
    anchors: Vec<(usize, usize)>,
    macros: OnceLock<Macros>,
}

impl SourceMap {
    /// For a text in which `<stdin>` is the source.
    pub(crate) fn new(source: Source, preprocessed: String) -> Self {
        let directory = directory_of(&source).to_owned();
        Self::of_output(source, Path::new(MAIN_FILE), &directory, preprocessed)
    }

    /// For the output of a preprocessor that ran in `directory`, and knew the source by `own`. If
    /// the source has an absolute path, then each file has one name, however it was reached.
    pub(crate) fn of_output(
        source: Source,
        own: &Path,
        directory: &Path,
        preprocessed: String,
    ) -> Self {
        let identify = |name: &str| {
            let path = tidy(&directory.join(name));
            let path =
                path.canonicalize().ok().filter(|_| source.path.is_absolute()).unwrap_or(path);
            match name.starts_with('<') {
                _ if name == own.to_string_lossy() || path == source.path => {
                    (Role::Source, source.path.clone())
                }
                true => (Role::Pseudo, name.into()),
                false => (Role::Header, path),
            }
        };
        let (stretches, names) = stretches(&preprocessed, |name| match identify(name) {
            // Its markers have been taken out.
            (Role::Source, path)
                if path.extension() == Some("i".as_ref()) && !source.is_as_stored =>
            {
                None
            }
            (Role::Source, _) => (name != MAIN_FILE).then(|| source.text.clone()),
            (Role::Header, path) => Source::read_as_compiled(&path).ok().map(|header| header.text),
            (Role::Pseudo | Role::Formula, _) => None,
        });
        let files = names.iter().map(|name| {
            let (role, path) = identify(name);
            File::new(path, role, (role == Role::Source).then(|| source.text.clone()))
        });
        Self {
            files: files.collect(),
            newlines: preprocessed.match_indices('\n').map(|(offset, _)| offset).collect(),
            source,
            preprocessed,
            stretches,
            anchors: vec![(0, 0)],
            macros: OnceLock::new(),
        }
    }

    /// Adds a line of C that stands for an atom of the formula.
    pub(crate) fn add_atom(&mut self, atom: &str, code: &str) {
        self.files.push(File::new(FORMULA.into(), Role::Formula, Some(atom.replace('\n', " "))));
        self.preprocessed.push('\n');
        let (start, file) = (self.preprocessed.len(), self.files.len() - 1);
        self.stretches.push(Stretch { start, file, first_line: 1, is_system: false });
        self.preprocessed.extend([code, "\n"]);
        self.newlines.extend([start - 1, self.preprocessed.len() - 1]);
    }

    /// Adds another unit, whose parsed text starts at `start`.
    pub(crate) fn append(&mut self, other: Self, start: usize) {
        let (base, files) = (self.preprocessed.len(), self.files.len());
        self.stretches.extend(other.stretches.into_iter().map(|stretch| Stretch {
            start: base + stretch.start,
            file: files + stretch.file,
            ..stretch
        }));
        self.newlines.extend(other.newlines.iter().map(|offset| base + offset));
        self.anchors.extend(other.anchors.iter().map(|(new, old)| (start + new, base + old)));
        self.files.extend(other.files);
        self.preprocessed += &other.preprocessed;
    }

    pub(crate) fn set_anchors(&mut self, anchors: Vec<(usize, usize)>) {
        self.anchors = anchors;
    }

    /// The first of the sources.
    pub fn source(&self) -> &Source {
        &self.source
    }

    /// The files that the preprocessor read, beside the source.
    pub fn headers(&self) -> Vec<PathBuf> {
        let headers = self.files.iter().filter(|file| file.role == Role::Header);
        headers.map(|file| file.path.clone()).unique().collect()
    }

    /// The source, and those of its headers that are not the system's.
    pub fn user_files(&self) -> Vec<PathBuf> {
        let own = self.stretches.iter().filter(|stretch| !stretch.is_system);
        let files = own.map(|stretch| stretch.file).unique().map(|file| &self.files[file]);
        let real = files.filter(|file| matches!(file.role, Role::Source | Role::Header));
        real.map(|file| file.path.clone()).unique().collect()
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

    /// Whether a span starts with a token that stands there in the user's file, and is not the work
    /// of a macro.
    pub fn is_written(&self, span: Span) -> bool {
        let first = tokens(&self.preprocessed[self.range(span)]).next().map(|token| token.text);
        self.start(span).is_some_and(|Position { text, column, .. }| {
            let rest: String = text.chars().skip(column - 1).collect();
            tokens(&rest).next().map(|token| token.text) == first
        })
    }

    /// As [`Self::written`], but what a macro has made of its arguments is the macro's whole use.
    pub fn step(&self, span: Span) -> String {
        let head = || {
            let ((stretch, line), column) =
                (self.line_at(self.original(span.start))?, self.start(span)?.column);
            let text = self.written_from(&self.files[stretch.file], line)?;
            crate::macros::call_at(&text[text.char_indices().nth(column - 1)?.0..])
        };
        (!self.is_written(span)).then(head).flatten().unwrap_or_else(|| self.written(span))
    }

    /// The text of an expression for a message. What the user wrote may be a piece of a macro's use that
    /// means nothing alone; then it is as preprocessed.
    pub fn quote(&self, span: Span) -> String {
        crate::quote::choose(self.written(span), &self.text(span))
    }

    /// Where a span starts; nowhere, for code that is not the user's.
    pub fn start(&self, span: Span) -> Option<Position> {
        (span != Span::default()).then(|| self.locate(self.original(span.start)))?
    }

    /// The statement that a span starts, or the use of the macro that holds it.
    pub fn excerpt(&self, span: Span) -> Option<Excerpt> {
        let (stretch, line) = self.line_at(self.original(span.start))?;
        let text = self.written_from(&self.files[stretch.file], line)?;
        Some(Excerpt::at(text, self.start(span)?.column))
    }

    /// Tells apart the times that one line was read, as when its file is included twice.
    pub fn expansion_start(&self, span: Span) -> usize {
        self.expansion(self.original(span.start)).start
    }

    pub fn last_character(&self, span: Span) -> Option<Position> {
        self.locate_side(
            self.preprocessed.floor_char_boundary(self.range(span).end.checked_sub(1)?),
            Side::End,
        )
    }

    /// The file and the line where a span starts, at less cost than [`Self::start`].
    pub fn line(&self, span: Span) -> Option<(&Path, usize)> {
        let (stretch, line) =
            (span != Span::default()).then(|| self.line_at(self.original(span.start)))??;
        Some((&self.files[stretch.file].path, line))
    }

    /// The uses in the user's files of macros such as `assert` that have lost their argument, as
    /// `NDEBUG` makes them do. Each comes with its name.
    pub fn emptied_assertions(&self) -> Vec<(String, Position)> {
        let mut found = Vec::new();
        let own = self.stretches.iter().filter(|stretch| !stretch.is_system);
        for index in own.map(|stretch| stretch.file).unique() {
            let file = &self.files[index];
            let text = self.written_from(file, 1).unwrap_or_default();
            for (name, words) in crate::macros::assertions(text) {
                let position =
                    Position::in_text(&file.path.display().to_string(), text, name.start);
                let output = self.output_of(index, position.line);
                let is_kept = |word: &str| word == name.text || words.contains(&word);
                let is_emptied =
                    !output.iter().flat_map(|line| tokens(line)).any(|own| is_kept(own.text));
                if is_emptied
                    && !output.is_empty()
                    && self.macros().drops_argument(&self.preprocessed, name.text)
                {
                    found.push((name.text.into(), position));
                }
            }
        }
        found
    }

    /// What a line of a file has become, without the empty lines.
    fn output_of(&self, file: usize, line: usize) -> Vec<&str> {
        let ends =
            self.stretches.iter().skip(1).map(|next| next.start).chain([self.preprocessed.len()]);
        let own = self.stretches.iter().zip(ends).filter(|(stretch, _)| stretch.file == file);
        let lines = own.filter_map(|(stretch, end)| {
            self.preprocessed[stretch.start..end].lines().nth(line.checked_sub(stretch.first_line)?)
        });
        lines.filter(|line| !line.trim().is_empty() && !line.starts_with('#')).collect()
    }

    fn macros(&self) -> &Macros {
        self.macros.get_or_init(|| Macros::new(&self.preprocessed))
    }

    /// The use of a system header's macro in the user's file is the user's.
    pub fn is_in_system_header(&self, span: Span) -> bool {
        self.stretch_at(self.original(span.start)).is_some_and(|stretch| {
            stretch.is_system && self.files[stretch.file].role != Role::Source
        })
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
            |index: usize| self.line_at(start(index)).map(|(stretch, line)| (stretch.file, line));
        let own = self.line_index(offset);
        let is_part = |index: &usize| origin(*index) == origin(own);
        let first = (0..=own).rev().step_by(2).take_while(is_part).last().unwrap_or(own);
        let last = (own..self.newlines.len()).step_by(2).take_while(is_part).last().unwrap_or(own);
        start(first)..self.newlines.get(last).copied().unwrap_or(self.preprocessed.len())
    }

    /// The text of a file from a line on.
    fn written_from<'a>(&'a self, file: &'a File, line: usize) -> Option<&'a str> {
        let read = || Source::read_as_compiled(&file.path).map(|header| header.text);
        let text = match file.role {
            Role::Pseudo => return None,
            _ => file.text.get_or_init(|| read().unwrap_or_default()),
        };
        let starts = file.line_starts.get_or_init(|| {
            let later = text.match_indices('\n').map(|(newline, _)| newline as u32 + 1);
            std::iter::once(0).chain(later).collect()
        });
        Some(&text[*starts.get(line.checked_sub(1)?)? as usize..])
    }

    fn locate_side(&self, offset: usize, side: Side) -> Option<Position> {
        let (stretch, line) = self.line_at(offset)?;
        let origin = &self.files[stretch.file];
        let text = self.written_from(origin, line).and_then(|rest| rest.lines().next());
        let (file, text) = (origin.path.display().to_string(), text.unwrap_or_default());
        let may_yield =
            |name: &str, word: &str| self.macros().may_yield(&self.preprocessed, name, word);
        let expansion = self.expansion(offset);
        let expanded = &self.preprocessed[expansion.clone()];
        let column = column_in(text, expanded, offset - expansion.start, side, may_yield);
        Some(Position { file, line, column, text: text.into() })
    }
}

/// The line, the file and the flags of a directive such as `# 1 "a.h" 1 3`.
pub(crate) fn line_marker(directive: &str) -> Option<(usize, &str, &str)> {
    let (line, rest) = directive.strip_prefix("# ")?.split_once(" \"")?;
    let (file, flags) = rest.rsplit_once('"')?;
    Some((line.parse().ok()?, file, flags))
}
