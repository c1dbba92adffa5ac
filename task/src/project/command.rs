//! Takes a compile command apart: wrappers, the compiler, response files and the language.

use std::path::Path;

use bwbv_frontend::Source;

/// The last word of a compiler's name, before its version.
const COMPILERS: [&str; 9] =
    ["cc", "gcc", "clang", "c89", "c99", "icx", "mpicc", "emcc", "armclang"];
const CPP_COMPILERS: [&str; 3] = ["c++", "g++", "clang++"];
/// The variables that a command may set and that act as flags.
const SEARCH_PATHS: [(&str, &str); 2] = [("CPATH=", "-I"), ("C_INCLUDE_PATH=", "-isystem")];
/// A response file may name itself.
const MOST_RESPONSE_FILES: usize = 200;

#[derive(Debug, PartialEq)]
pub struct Command {
    pub compiler: String,
    pub flags: Vec<String>,
}

/// A compiler's name in parts: `arm-none-eabi-gcc-13` has a target, and a version as its suffix.
pub struct Name<'a> {
    pub target: Vec<&'a str>,
    pub is_cpp: bool,
    pub suffix: Vec<&'a str>,
}

impl<'a> Name<'a> {
    /// None, unless the program is named as a compiler with gcc's flags is.
    pub fn of(program: &'a str) -> Option<Self> {
        let name = program.rsplit('/').next()?;
        let mut target: Vec<&str> = name.split('-').collect();
        let stem = |part: &'a str| part.split('.').next().unwrap_or(part);
        let is_cpp = |part| CPP_COMPILERS.contains(&stem(part));
        let at = target.iter().rposition(|part| COMPILERS.contains(&stem(part)) || is_cpp(part))?;
        let (is_cpp, suffix) = (is_cpp(target[at]), target.split_off(at + 1));
        target.pop();
        let is_program =
            !name.ends_with(".c") && !program.starts_with('-') && !program.contains('=');
        (is_program && suffix != ["cl"]).then_some(Self { target, is_cpp, suffix })
    }

    /// Whether only a version follows, and so it is no other tool such as `clang-format`.
    pub fn is_plain(&self) -> bool {
        self.suffix.iter().all(|part| part.chars().all(|c| c.is_ascii_digit() || c == '.'))
    }

    /// Whether it compiles for this machine, as far as its name tells.
    pub fn is_native(&self) -> bool {
        match self.target[..] {
            [] | ["musl" | "afl"] => true,
            [architecture, ..] => {
                architecture == std::env::consts::ARCH
                    && self.target.contains(&std::env::consts::OS)
            }
        }
    }
}

impl Command {
    /// Whatever comes before the compiler, such as `ccache` or `env A=b`, is not run.
    pub fn parse(words: &[String], directory: &Path) -> Result<Self, String> {
        let is_flag =
            |word: &str| ["-c", "-o", "-I", "-D"].iter().any(|flag| word.starts_with(flag));
        let leading = words.iter().take_while(|word| !is_flag(word));
        let at = leading.map(|word| Name::of(word)).position(|name| name.is_some()).unwrap_or(0);
        let compiler = match words.get(at).ok_or("its command is empty")? {
            // Given no compiler, these run `cc`.
            wrapper if wrapper.ends_with("distcc") || wrapper.ends_with("icecc") => "cc",
            compiler => compiler,
        };
        let own =
            words[at + 1..].iter().take_while(|word| !["&&", "||", ";", "|"].contains(&&word[..]));
        let mut flags = with_response_files(own.cloned().collect(), directory)?;
        for (variable, flag) in SEARCH_PATHS {
            let lists = words[..at].iter().filter_map(|word| word.strip_prefix(variable));
            let folders =
                lists.flat_map(|list| list.split(':')).filter(|folder| !folder.is_empty());
            flags.extend(folders.map(|folder| format!("{flag}{folder}")));
        }
        Ok(Self { compiler: compiler.into(), flags })
    }

    /// The language that `file` is compiled as, unless that is C.
    pub fn other_language(&self, file: &Path) -> Option<String> {
        let before_file = self.flags.iter().take_while(|word| !file.ends_with(word)).count();
        let chosen =
            (0..before_file).rev().find_map(|at| match self.flags[at].strip_prefix("-x")? {
                "" => self.flags.get(at + 1).map(String::as_str),
                language => Some(language),
            });
        let is_cpp = Name::of(&self.compiler).is_some_and(|name| name.is_cpp);
        match (chosen.filter(|name| *name != "none"), file.extension().and_then(|e| e.to_str())) {
            (Some("c" | "c-header" | "cpp-output"), _) => None,
            (Some(language), _) => Some(language.into()),
            (None, Some("c" | "i" | "h")) if !is_cpp => None,
            (None, Some("c" | "h" | "C" | "cc" | "cpp" | "cxx" | "c++" | "hpp")) => {
                Some("C++".into())
            }
            (None, Some("s" | "S" | "sx" | "asm")) => Some("assembly".into()),
            (None, _) => Some("another language".into()),
        }
    }
}

/// Puts the words of FILE in the place of each `@FILE`.
pub fn with_response_files(
    mut pending: Vec<String>,
    directory: &Path,
) -> Result<Vec<String>, String> {
    let (mut words, mut opened) = (Vec::new(), 0);
    pending.reverse();
    while let Some(word) = pending.pop() {
        let Some(name) = word.strip_prefix('@') else {
            words.push(word);
            continue;
        };
        opened += 1;
        if opened > MOST_RESPONSE_FILES {
            return Err(format!("the response file {name} is part of a chain that does not end"));
        }
        let path = directory.join(name);
        // Tools on Windows write UTF-16, and a list of flags may be empty.
        let plain = Source::read_as_compiled(&path).map_err(|error| error.to_string())?;
        let text = Source::read(&path).unwrap_or(plain).text;
        pending.extend(split(&text).map_err(|why| format!("{name}: {why}"))?.into_iter().rev());
    }
    Ok(words)
}

/// Splits as a shell does, but nothing is expanded, and `#` starts no comment.
pub fn split(line: &str) -> Result<Vec<String>, &'static str> {
    let (mut words, mut word, mut quote) = (Vec::new(), None::<String>, None);
    let mut rest = line.chars().peekable();
    while let Some(character) = rest.next() {
        match (character, quote) {
            ('\\', None | Some('"')) if rest.next_if_eq(&'\n').is_some() => {}
            ('\\', None | Some('"')) => {
                let escaped = rest.next_if(|next| quote.is_none() || "\"\\$`".contains(*next));
                word.get_or_insert_default().push(escaped.unwrap_or('\\'));
            }
            ('"' | '\'', None) => (quote, word) = (Some(character), word.or(Some(String::new()))),
            _ if quote == Some(character) => quote = None,
            (_, None) if character.is_ascii_whitespace() => words.extend(word.take()),
            _ => word.get_or_insert_default().push(character),
        }
    }
    words.extend(word);
    if quote.is_some() { Err("a quotation mark is not closed") } else { Ok(words) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn commands_are_taken_apart() {
        for (line, file, expected) in [
            ("cc -c a.c", "a.c", "cc|-c|a.c"),
            ("/usr/bin/ccache distcc gcc-12 -DA", "a.c", "gcc-12|-DA"),
            ("env CC=gcc CPATH=i:j arm-none-eabi-gcc -c", "a.c", "arm-none-eabi-gcc|-c|-Ii|-Ij"),
            ("libtool --tag=CC --mode=compile clang -O2 && rm x", "a.c", "clang|-O2"),
            ("distcc -c cc.c", "cc.c", "cc|-c|cc.c"),
            (
                r#"cc -DA=\"b\" "-DB=\"c d\n\"" '-DC=$(e)' -DD=# '' "#,
                "a.c",
                r#"cc|-DA="b"|-DB="c d\n"|-DC=$(e)|-DD=#|"#,
            ),
            ("other -I gcc", "a.c", "other|-I|gcc"),
            ("g++ -c a.c", "a.c", "C++"),
            ("g++ -x c a.inc -x c++", "a.inc", "g++|-x|c|a.inc|-x|c++"),
            ("gcc -xassembler a.c", "a.c", "assembler"),
            ("gcc a.S", "a.S", "assembly"),
        ] {
            let command = Command::parse(&split(line).unwrap(), Path::new(".")).unwrap();
            let words = format!("{}|{}", command.compiler, command.flags.join("|"));
            assert_eq!(command.other_language(Path::new(file)).unwrap_or(words), expected);
        }
    }
}
