//! Files read as their compiler reads them: the dialect, and the positions of loops.

use bwbv_cfg::Span;
use bwbv_frontend::{Compilation, DataModel, Dialect, Error, Parsed};

fn read(files: &[(&str, &[u8])], flags: &str) -> Result<(Vec<String>, Dialect), Error> {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    let compilation = Compilation {
        directory: folder.path().into(),
        file: files[0].0.into(),
        compiler: "gcc".into(),
        flags: flags.split_whitespace().map(Into::into).collect(),
    };
    let (parsed, dialect) = Parsed::of_compilation(&compilation, None, None)?;
    assert_eq!(folder.path().read_dir().unwrap().count(), files.len(), "a file was written");
    Ok((loops(&parsed), dialect))
}

/// Where the user's `while` keywords are.
fn loops(parsed: &Parsed) -> Vec<String> {
    let text = |start, length| parsed.map.text(Span { start, end: start + length });
    let starts = (0..100_000).filter(|start| text(*start, 1) == "w" && text(*start, 5) == "while");
    let spans = starts.map(|start| Span { start, end: start + 5 });
    let own = spans.filter(|span| !parsed.map.is_in_system_header(*span));
    own.map(|span| parsed.map.start(span).unwrap())
        .map(|at| format!("{}:{}:{}", at.file.rsplit('/').next().unwrap(), at.line, at.column))
        .collect()
}

#[test]
fn loops_are_where_the_user_wrote_them() {
    let header: &[u8] =
        b"#include <stddef.h>\n#line 70 \"h.y\"\nstatic void g(char *p) { p = NULL; while (p); }\n";
    let cases: [(&[u8], &str); 9] = [
        (b"", ""),
        (b"\xEF\xBB\xBFvoid f(void) {\r\n\twhile (1);\r\n}", "a.c:2:2"),
        (b"void f(char *s) { s = \"\xE9\"; /* \xFC */ while (1); }", "a.c:1:36"),
        (b"#include \"h.h\"\nvoid f(void) { while (1); }", "h.h:3:36 a.c:2:16"),
        (b"#define M(a, b) a = (b); while (a)\nvoid f(int x) {\n x++; M(x,\n 1);\n while (x); }", "a.c:3:7 a.c:5:2"),
        (b"#define N (0)\n#define W(a) while (a)\n#define M(a) W(a)\nvoid f(int x) { if (x == N) M(x); }", "a.c:4:29"),
        (b"void f(void) {\n#line 900\nwhile (1);\n#line 2 \"b.y\"\nwhile (1);\n\n\n\n\n\n\n\n\n\n\nwhile (1); }", "a.c:3:1 a.c:5:1 a.c:16:1"),
        (b"#line 40 \"b.y\"\n#include \"h.h\"\nvoid f(void) {\n#if 0\n#line 7\nf();\n#else\n#line 7\nwhile (1);\n#endif\n}", "h.h:3:36 a.c:9:1"),
        (b"# 1 \"b.c\"\n# 1 \"/usr/include/s.h\" 1 3\nint x;\n# 2 \"b.c\" 2\nvoid f(void) { while (1); }", "a.c:5:16"),
    ];
    for (text, expected) in cases {
        let (found, _) = read(&[("a.c", text), ("h.h", header)], "-MD -o a.o -save-temps").unwrap();
        assert_eq!(found.join(" "), expected, "{}", String::from_utf8_lossy(text));
    }
    let parsed = Parsed::of_text("m.c", "/* a\n b */ void f(void) { while (1); } // c").unwrap();
    assert_eq!(loops(&parsed), ["m.c:2:22"]);
}

#[test]
fn the_dialect_follows_the_flags() {
    let dialect = |flags| read(&[("a.c", b"#include <stdio.h>\n")], flags).map(|(_, one)| one);
    let plain = dialect("-fsigned-char -fwrapv -fno-wrapv -O2 -D_FORTIFY_SOURCE=2").unwrap();
    assert!(plain.char_is_signed && plain.strict_aliasing);
    assert!(!plain.signed_wraps && !plain.short_enums && !plain.gnu_inline);
    let other =
        "-funsigned-char -fno-strict-overflow -fno-strict-aliasing -fshort-enums -std=gnu89";
    let other = dialect(other).unwrap();
    assert!(!other.char_is_signed && !other.strict_aliasing);
    assert!(other.signed_wraps && other.short_enums && other.gnu_inline);
    if cfg!(target_arch = "x86_64") {
        assert_eq!(dialect("-m32").unwrap().machine, Dialect::x86(DataModel::Ilp32).machine);
        assert_eq!(plain.machine, Dialect::x86(DataModel::Lp64).machine);
    }
    for flag in ["-fexec-charset=IBM1047", "-funsigned-bitfields"] {
        assert!(matches!(dialect(flag), Err(Error::Unsupported(_))), "{flag}");
    }
}
