//! Spellings, precedence and errors.

use bwbv_ltl::Property;

#[test]
fn spellings_and_precedence() {
    for (written, explicit) in [
        ("[](<>(n<0))", r#"G F "n<0""#),
        ("GF AP(n<0)", r#"G F "n<0""#),
        ("a -> b -> c", r#""a" ==> ("b" ==> "c")"#),
        ("a <-> b ==> c", r#""a" <==> ("b" ==> "c")"#),
        ("a || b && c", r#""a" || ("b" && "c")"#),
        ("a && b U c", r#""a" && ("b" U "c")"#),
        ("F a U b", r#"(F "a") U "b""#),
        ("a WU b", r#""a" W "b""#),
        ("G (x & 1) == 0", r#"G "(x & 1) == 0""#),
        ("F (x >> 1) + 2 > t[i]", r#"F "(x >> 1) + 2 > t[i]""#),
        ("G Flag", r#"G "Flag""#),
        ("X X a", r#"XX "a""#),
        ("[]!a", r#"G (! "a")"#),
    ] {
        assert_eq!(written.parse::<Property>(), Ok(explicit.parse().unwrap()), "{written}");
    }
}

#[test]
fn malformed_formulas_are_refused() {
    let (deep, wide) = ("(".repeat(100_000), vec!["a"; 200].join(" <-> b <-> "));
    for text in
        ["", "G (", "a U", "(a", "a)", "\"a", "AP(a", "a && && b", "[] <>", "\"\"", &deep, &wide]
    {
        assert!(text.parse::<Property>().is_err(), "{text:.40}");
    }
}
