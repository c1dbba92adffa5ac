//! One compiler with its flags, as the reader of a source file.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use itertools::Itertools;

use crate::error::{Error, Result};
use crate::lexer::{Kind, tokens};
use crate::preprocess::{Invocation, directory_of, target_32_bits};
use crate::{Compilation, DataModel, Dialect, Options, Source, SourceMap, compilation};

const USUAL_COMPILERS: [&str; 3] = ["gcc", "cc", "clang"];
/// The checking variants of libc's functions, and its inline ones, would hide the calls that are
/// modelled. The macros and the `#include` lines stay in the output, for positions and `transform`.
/// avr-libc's `assert` would otherwise be a plain `abort`.
const OWN_FLAGS: [&str; 9] = [
    "-E",
    "-dD",
    "-dI",
    "-w",
    "-U_FORTIFY_SOURCE",
    "-D__NO_INLINE__",
    "-D__ASSERT_USE_STDERR",
    "-x",
    "c",
];

pub struct Reader {
    pub invocation: Invocation,
    pub flags: Vec<String>,
    pub dialect: Dialect,
}

impl Reader {
    /// Without a compilation, it is any installed compiler, and the dialect is that of x86.
    pub fn new(compilation: Option<&Compilation>, options: &Options) -> Result<Self> {
        let mut invocation = Invocation {
            compilers: USUAL_COMPILERS.map(Into::into).into(),
            directory: ".".into(),
            deadline: options.deadline,
            memory: options.memory,
        };
        let is_narrow = options.data_model == DataModel::Ilp32;
        let (mut flags, dialect) = match compilation {
            Some(compilation) => {
                (invocation.compilers, invocation.directory) =
                    (vec![compilation.program()?], compilation.directory.clone());
                let mut flags = compilation.meaningful_flags();
                let mut dialect = compilation::dialect(&invocation, &flags)?;
                if is_narrow && dialect.is_x86 && dialect.machine.pointer.size == 8 {
                    flags.push("-m32".into());
                    dialect = compilation::dialect(&invocation, &flags)?;
                }
                (flags, dialect)
            }
            None => {
                let flags = ["-std=gnu11", "-fsigned-char"].into_iter();
                let flags = flags.chain(is_narrow.then_some("-m32")).map(Into::into).collect();
                (flags, Dialect::x86(options.data_model))
            }
        };
        for folder in &options.include_dirs {
            let folder = std::path::absolute(folder).unwrap_or_else(|_| folder.clone());
            flags.push(format!("-I{}", folder.display()));
        }
        for define in &options.defines {
            if !define.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') {
                let message = format!("-D needs NAME or NAME=VALUE, not `{define}`");
                return Err(Error::invalid(message, None));
            }
            flags.push(format!("-D{define}"));
        }
        Ok(Self { invocation, flags, dialect })
    }

    /// Preprocesses the file that the compiler knows by `name`.
    pub fn read_file(&mut self, source: Source, name: &Path) -> Result<SourceMap> {
        let argument = match name.as_os_str().as_encoded_bytes() {
            [b'-' | b'@', ..] => Path::new(".").join(name),
            _ => name.into(),
        };
        let output = self.preprocess(&self.invocation, [argument.clone().into()], None, &source)?;
        self.dialect.is_clang = output.contains("\n#define __clang__ ");
        Ok(SourceMap::of_output(source, &argument, &self.invocation.directory, output))
    }

    /// Preprocesses a text in the place of its file. The compiler runs in that file's folder, so
    /// that it finds the headers there.
    pub fn read_text(&mut self, source: Source, mut text: String) -> Result<SourceMap> {
        let is_preprocessed = source.path.extension().is_some_and(|extension| extension == "i");
        if is_preprocessed {
            text = without_line_markers(&text);
        }
        if source.is_latin1 {
            text = with_escaped_bytes(&text);
        }
        let name = source.name().replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n");
        let invocation =
            Invocation { directory: directory_of(&source).into(), ..self.invocation.clone() };
        let arguments = is_preprocessed.then_some("-undef").into_iter().chain(["-"]);
        let text = Some(format!("#line 1 \"{name}\"\n{text}\n"));
        let output = self.preprocess(&invocation, arguments.map(Into::into), text, &source)?;
        self.dialect.is_clang |= output.contains("\n#define __clang__ ");
        let name = source.path.clone();
        Ok(SourceMap::of_output(source, &name, &invocation.directory, output))
    }

    fn preprocess(
        &self,
        invocation: &Invocation,
        last: impl IntoIterator<Item = OsString>,
        input: Option<String>,
        source: &Source,
    ) -> Result<String> {
        let mut arguments: Vec<OsString> = self.flags.iter().map(Into::into).collect();
        let is_hosted_32 = self.dialect.is_x86
            && self.dialect.machine.pointer.size == 4
            && self.flags.iter().any(|flag| flag == "-m32");
        let _stubs = is_hosted_32.then(|| target_32_bits(&mut arguments)).transpose()?;
        arguments.extend(OWN_FLAGS.map(Into::into).into_iter().chain(last));
        invocation.run(&arguments, input.unwrap_or_default(), Some(source))
    }

    /// Expands expressions under the macros that some preprocessed texts end with.
    pub fn expand(&self, expressions: &[String], outputs: &[&str]) -> Result<Vec<String>> {
        const SEPARATOR: &str = "__bwbv_next";
        let lines = outputs.iter().flat_map(|output| output.lines());
        let macros =
            lines.filter(|line| line.starts_with("#define ") || line.starts_with("#undef "));
        let macros = macros.collect_vec();
        let words =
            expressions.iter().flat_map(|text| tokens(text)).map(|own| own.text).collect_vec();
        let is_used =
            |line: &&str| line.split([' ', '(']).nth(1).is_some_and(|name| words.contains(&name));
        if !macros.iter().any(is_used) {
            return Ok(expressions.to_vec());
        }
        let text =
            expressions.iter().map(|own| format!("{SEPARATOR} {}\n", own.replace('\n', " ")));
        let text = format!("{}\n#line 1 \"formula\"\n{}", macros.join("\n"), text.format(""));
        let arguments = ["-E", "-P", "-w", "-undef", "-nostdinc", "-x", "c", "-"].map(Into::into);
        let output = self.invocation.run(&arguments, text, None)?;
        Ok(output.split(SEPARATOR).skip(1).map(|own| own.trim().replace('\n', " ")).collect())
    }
}

impl Compilation {
    /// The compiler, as it can be run from any folder.
    fn program(&self) -> Result<PathBuf> {
        if !self.directory.is_dir() {
            let message = format!("the folder {} does not exist", self.directory.display());
            return Err(Error::invalid(message, None));
        }
        let path = std::path::absolute(self.directory.join(&self.compiler)).ok();
        Ok(path.filter(|_| self.compiler.components().count() > 1).unwrap_or(self.compiler.clone()))
    }
}

/// Reports speak of the file that the user has, and in this one `__LINE__` is gone already.
fn without_line_markers(text: &str) -> String {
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
