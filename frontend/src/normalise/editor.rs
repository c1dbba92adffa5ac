//! A text as tokens, with edits that leave the rest of it exactly as it is.

use std::ops::Range;

use super::Problem;
use super::brackets::match_brackets;
use crate::lexer::{Kind, Token, tokens};

/// The pairs of characters that the rewriting must see as one token, and how each is spelled.
const PAIRS: [(&str, &str); 6] =
    [("&&", "&&"), ("::", "::"), ("<:", "["), (":>", "]"), ("<%", "{"), ("%>", "}")];

#[derive(Clone, Copy)]
pub struct Piece<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub start: usize,
    pub end: usize,
}

#[derive(Clone, Default)]
struct Edit {
    before: String,
    instead: Option<String>,
    after: String,
}

pub struct Editor<'a> {
    source: &'a str,
    /// The code, without directives and comments.
    pub pieces: Vec<Piece<'a>>,
    pub directives: Vec<Token<'a>>,
    pub notes: super::Notes,
    closers: Vec<usize>,
    edits: Vec<Option<Box<Edit>>>,
}

impl<'a> Editor<'a> {
    pub fn new(source: &'a str) -> Result<Self, Problem> {
        let (mut pieces, mut directives) = (Vec::<Piece>::new(), Vec::new());
        for token in tokens(source) {
            let Token { kind, text, start } = token;
            match kind {
                Kind::Directive => directives.push(token),
                Kind::Comment => {}
                _ if pieces.last().is_some_and(|last| last.end > start) => {}
                _ => {
                    let pair = PAIRS.iter().find(|(pair, _)| source[start..].starts_with(pair));
                    let (text, end) = pair.map_or((text, token.end()), |pair| (pair.1, start + 2));
                    pieces.push(Piece { kind, text, start, end });
                }
            }
        }
        let (closers, edits) = (match_brackets(&pieces)?, vec![None; pieces.len()]);
        Ok(Self { source, pieces, directives, notes: Default::default(), closers, edits })
    }

    /// Past the end it is empty.
    pub fn text(&self, index: usize) -> &'a str {
        self.pieces.get(index).map_or("", |piece| piece.text)
    }

    pub fn is_name(&self, index: usize) -> bool {
        self.pieces.get(index).is_some_and(|piece| {
            piece.kind == Kind::Word && !piece.text.starts_with(|c: char| c.is_ascii_digit())
        })
    }

    /// The partner of an opening bracket; for another token, itself.
    pub fn closer(&self, index: usize) -> usize {
        self.closers.get(index).map_or(index, |closer| index.max(*closer))
    }

    /// The tokens between a bracket and its partner that no inner bracket holds.
    pub fn children(&self, open: usize) -> impl Iterator<Item = usize> + use<'_, 'a> {
        std::iter::successors(Some(open + 1), |index| Some(self.closer(*index) + 1))
            .take_while(move |index| *index < self.closer(open))
    }

    /// The stretches between the commas in a bracket.
    pub fn items(&self, open: usize) -> Vec<Range<usize>> {
        let commas = self.children(open).filter(|index| self.text(*index) == ",");
        let mut start = open + 1;
        let ends = commas.chain([self.closer(open)]);
        ends.map(|end| std::mem::replace(&mut start, end + 1)..end).collect()
    }

    fn edit(&mut self, index: usize) -> Option<&mut Edit> {
        Some(self.edits.get_mut(index)?.get_or_insert_default())
    }

    pub fn is_replaced(&self, index: usize) -> bool {
        self.edits[index].as_ref().is_some_and(|edit| edit.instead.is_some())
    }

    pub fn replace(&mut self, index: usize, text: impl Into<String>) {
        self.edit(index).map(|edit| edit.instead.insert(text.into()));
    }

    pub fn erase(&mut self, range: Range<usize>) {
        for edit in self.edits.iter_mut().take(range.end).skip(range.start) {
            *edit = Some(Edit { instead: Some(" ".into()), ..Edit::default() }.into());
        }
    }

    pub fn put_before(&mut self, index: usize, text: &str) {
        self.edit(index).into_iter().for_each(|edit| edit.before.push_str(text));
    }

    pub fn put_after(&mut self, index: usize, text: &str) {
        self.edit(index).into_iter().for_each(|edit| edit.after.push_str(text));
    }

    /// For the end of what lies inside all that earlier edits have opened.
    pub fn put_first_after(&mut self, index: usize, text: &str) {
        self.edit(index).into_iter().for_each(|edit| edit.after.insert_str(0, text));
    }

    /// Erases some tokens, and returns them as they were edited.
    pub fn cut(&mut self, range: Range<usize>) -> String {
        let mut text = String::new();
        for index in range.clone() {
            let is_glued = index > 0 && self.pieces[index - 1].end == self.pieces[index].start;
            text.extend((!is_glued).then_some(' '));
            self.write(index, &mut text);
        }
        self.erase(range);
        text
    }

    fn write(&self, index: usize, text: &mut String) {
        match &self.edits[index] {
            Some(edit) => text.extend([
                &edit.before,
                edit.instead.as_deref().unwrap_or(self.text(index)),
                &edit.after,
            ]),
            None => text.push_str(self.text(index)),
        }
    }

    /// The edited text without directives, and the pairs of offsets in the new and the old text
    /// from which on the two run alike.
    pub fn finish(self) -> (String, Vec<(usize, usize)>) {
        let (mut text, mut anchors) = (String::with_capacity(self.source.len()), vec![(0, 0)]);
        let mut copied = 0;
        for (index, piece) in self.pieces.iter().enumerate() {
            let gap = &self.source[copied..piece.start];
            let is_plain = gap.bytes().all(|byte| matches!(byte, b' ' | b'\t' | b'\n'));
            text.push_str(if is_plain { gap } else { "\n" });
            anchors.extend((!is_plain).then_some((text.len(), piece.start)));
            let start = text.len();
            self.write(index, &mut text);
            copied = piece.end;
            if text.len() - start != piece.end - piece.start {
                anchors.push((text.len(), copied));
            }
        }
        (text + "\n", anchors)
    }
}
