//! Regular expressions mean what they do in PCRE.

use crate::support::{expect, results, session};

fn outcome(pattern: &str, text: &str) -> String {
    let codes = |text: &str| format!("{:?}", text.chars().map(u32::from).collect::<Vec<_>>());
    let matching = format!("re_match({}, {})", codes(pattern), codes(text));
    let goal = format!("catch(({matching} -> R = yes ; R = no), error(syntax_error(_), _), R = bad)");
    results(&session(""), &goal, 1).remove(0)
}

#[track_caller]
fn assert_all(expected: &str, cases: &[(&str, &str)]) {
    for (pattern, text) in cases {
        let found = outcome(pattern, text);
        assert!(found.contains(expected), "{pattern} on {text:?}: {found}");
    }
}

#[test]
fn these_match() {
    assert_all(
        "R = yes",
        &[
            ("^abc$", "abc\n"),
            (r"a\Z", "a\n"),
            (r"a\<b\>", "a<b>"),
            ("(?i)é", "É"),
            (r"a\b", "aé"),
            (r"a\B", "ab"),
            ("a(?=b)", "ab"),
            ("(?<=a|bc)d", "bcd"),
            (r"(a)\1\g{-1}", "aaa"),
            (r"(?<n>a)\k<n>", "aa"),
            ("[a&&b]", "&"),
            ("[[]", "["),
            ("[]a]", "]"),
            ("[+--]", ","),
            (r"[\w-]", "-"),
            (r"\h\v\R", " \n\r\n"),
            (r"\Qa.\E", "a."),
            (r"\x41\x{42}\040", "AB "),
            ("x{", "x{"),
            ("(?x) a [ ] #[ c\n b", "a b"),
            ("(?x:a )b c", "ab c"),
            (r"\p{Lu}\p{^L}", "É1"),
            ("(a(?i)b|c)", "C"),
            ("(?m)^b$", "a\nb\nc"),
        ],
    );
}

#[test]
fn these_do_not() {
    assert_all(
        "R = no",
        &[
            ("^a++a", "aaa"),
            (r"\w", "é"),
            (r"\d", "٣"),
            (r"\s", "\u{a0}"),
            (r"a\Z", "a\n\n"),
            ("(?m)^$", "a\n"),
            ("a{,2}", "a"),
            (r"\Qa.\E", "ab"),
            (r"(?i)\p{Lu}", "é"),
            ("(a(?i)b)c", "aBC"),
            (r"[^\W_]", "_"),
        ],
    );
}

#[test]
fn a_bad_pattern_can_be_caught() {
    assert_all(
        "R = bad",
        &["(", ")", "[a", r"\y", "*a", "[z-a]", r"[\w-.]", "a{2,1}", "[[:foo:]]", r"\3", "\\"]
            .map(|own| (own, "a")),
    );
}

#[test]
fn what_is_missing_is_refused() {
    assert_all(
        "does not support",
        &["a(?R)?", "(a)(?1)", r"(a)\g<1>", "(*FAIL)", "(?|a)", r"\X", "a{2}{3}"].map(|own| (own, "a")),
    );
}

#[test]
fn replacing_follows_the_same_rules() {
    expect(
        "",
        r#"
        re_replace("\\<"/g, "_", "a<b", S)  ==>  S = "a_b"
        re_replace("a\\Kb", "_", "ab", S)  ==>  S = "a_"
        re_replace("^ "/gm, "", "a\n b", S)  ==>  S = "a\nb"
        "#,
    );
}

#[test]
fn a_repeat_of_nothing_may_only_ask_whether_there_is_a_match() {
    crate::support::expect(
        "",
        r#"re_match("^(a*)+b", "aab"), re_replace("(a+)*b", "<$1>", "aab", S)  ==>  S = "<aa>"
        re_replace("(?:a*|b)*", "<$0>", "aab", _)  ==>  ! does not support
        re_split("(a*)+", "aab", _)  ==>  ! does not support"#,
    );
}
