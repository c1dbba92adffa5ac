//! Text files as people save them: the one place where bytes become text.

use std::io::Read;
use std::path::{Path, PathBuf};

use crate::annotations::{Annotation, Meaning, annotations};
use crate::error::{Error, Result};
use crate::lexer::{Kind, tokens};

/// The largest source, before and after preprocessing.
pub const LARGEST_SOURCE: usize = 32 << 20;

/// A decoded file. Its lines end in `\n`, the last one too.
#[derive(Clone, Debug)]
pub struct Source {
    pub path: PathBuf,
    pub text: String,
    /// Each character was one byte, and in a string literal must be one again.
    pub(crate) is_latin1: bool,
    /// A compiler that opens the path reads this text.
    pub(crate) is_as_stored: bool,
}

impl Source {
    pub fn read(path: &Path) -> Result<Self> {
        let bytes = bytes_of(path)?;
        let source = Self::decode(path, &bytes)?;
        // gcc hands the base name on as an argument, where `@` would name a file of more flags.
        let is_named_safely =
            !path.file_name().is_some_and(|name| name.to_string_lossy().starts_with('@'));
        let is_plain = !bytes.iter().any(|byte| matches!(byte, 0 | 0x1A))
            && (!bytes.contains(&b'\r')
                || str::from_utf8(&bytes)
                    .is_ok_and(|text| text.replace("\r\n", "\n") == source.text));
        // A name such as /dev/stdin means another file to the compiler.
        let is_shared = path.is_file() && !path.starts_with("/dev") && !path.starts_with("/proc");
        let is_as_stored = is_plain
            && is_named_safely
            && is_shared
            && !source.is_latin1
            && path.to_str().is_some();
        Ok(Self { is_as_stored, ..source })
    }

    /// Reads a file whose lines are only shown. What is in it is the compiler's business.
    pub fn read_as_compiled(path: &Path) -> Result<Self> {
        if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
            return Err(Error::invalid(format!("{} is not a file", path.display()), None));
        }
        let (text, is_latin1) = utf8_or_latin1(&bytes_of(path)?);
        let text =
            if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text };
        Ok(Self { path: path.into(), text, is_latin1, is_as_stored: true })
    }

    /// Reads UTF-8, UTF-16 or UTF-32, and takes anything else for Latin-1.
    pub fn decode(path: &Path, bytes: &[u8]) -> Result<Self> {
        let refuse = |why: &str| Err(Error::invalid(format!("{} {why}", path.display()), None));
        if bytes.len() > LARGEST_SOURCE {
            return refuse(&format!("is larger than the limit of {} MiB", LARGEST_SOURCE >> 20));
        }
        let mut is_latin1 = false;
        let text = match bytes {
            [0xFF, 0xFE, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
            [0, 0, 0xFE, 0xFF, ..] => utf32(bytes, u32::from_be_bytes),
            [0xFF, 0xFE, ..] | [1..0x80, 0, _, 0, ..] => utf16(bytes, u16::from_le_bytes),
            [0xFE, 0xFF, ..] | [0, 1..0x80, 0, _, ..] => utf16(bytes, u16::from_be_bytes),
            _ => {
                let text;
                (text, is_latin1) = utf8_or_latin1(bytes);
                Some(text)
            }
        };
        let Some(text) = text.filter(|text| !text.contains(|c| ('\0'..'\x07').contains(&c))) else {
            return refuse("is a binary file, not text");
        };
        // DOS editors end a file with Ctrl-Z.
        let text = text.trim_start_matches('\u{FEFF}').trim_end_matches('\x1A');
        let mut text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
        if text.trim().is_empty() {
            return refuse("is empty");
        }
        if !text.ends_with('\n') {
            text.push('\n');
        }
        Ok(Self { path: path.into(), text, is_latin1, is_as_stored: false })
    }

    pub fn name(&self) -> String {
        self.path.display().to_string()
    }

    /// The formula of the first `//@ ltl invariant NAME: FORMULA;` comment, and its offset.
    pub fn ltl_annotation(&self) -> Option<(&str, usize)> {
        self.annotations().into_iter().find_map(|annotation| match annotation.meaning {
            Meaning::Formula(text, offset) => Some((&self.text[offset..][..text.len()], offset)),
            _ => None,
        })
    }

    pub fn annotations(&self) -> Vec<Annotation> {
        annotations(&self.text)
    }

    /// The text without its comments and its layout.
    pub fn code(&self) -> String {
        let mut code = String::new();
        for token in tokens(&self.text).filter(|token| token.kind != Kind::Comment) {
            let is_directive = token.kind == Kind::Directive;
            let inner = tokens(&token.text[usize::from(is_directive)..]);
            inner
                .filter(|own| own.kind != Kind::Comment)
                .for_each(|own| code.extend([own.text, " "]));
            code.extend(is_directive.then_some('\n'));
        }
        code
    }
}

fn bytes_of(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(LARGEST_SOURCE as u64 + 1).read_to_end(&mut bytes))
        .map_err(|error| {
            Error::invalid(format!("cannot read {}: {error}", path.display()), None)
        })?;
    Ok(bytes)
}

/// The text, and whether it is Latin-1.
fn utf8_or_latin1(bytes: &[u8]) -> (String, bool) {
    let bytes = bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes);
    match str::from_utf8(bytes) {
        Ok(text) => (text.into(), false),
        Err(_) => (bytes.iter().copied().map(char::from).collect(), true),
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Option<String> {
    char::decode_utf16(bytes.as_chunks().0.iter().copied().map(unit)).map(|c| c.ok()).collect()
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Option<String> {
    bytes.as_chunks().0.iter().map(|chunk| char::from_u32(unit(*chunk))).collect()
}
