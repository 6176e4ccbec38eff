use proptest::prelude::*;

use super::*;
use crate::lang::ast::{Expr, ExprKind, StatementKind};

fn expression(code: &str) -> Expr {
    match parse(code).unwrap().remove(0).kind {
        StatementKind::Show(expression) => expression,
        other => panic!("no expression: {other:?}"),
    }
}

#[test]
fn the_accepted_examples_parse() {
    for example in include_str!("../../../grammar/accepted.txt").split("\n---\n") {
        assert!(parse(example).is_ok_and(|statements| !statements.is_empty()), "{example}: {:?}", parse(example));
    }
}

#[test]
fn the_rejected_examples_say_why() {
    for example in include_str!("../../../grammar/rejected.txt").split("\n---\n") {
        let (code, wanted) = example.split_once("\n=> ").unwrap();
        let error = parse(code).expect_err(code).error;
        let said = format!("{error} {}", error.hint().unwrap_or_default());
        assert!(said.contains(wanted.trim()), "{code}: {said}");
    }
}

#[test]
fn only_open_brackets_and_pipes_ask_for_more() {
    for (code, unfinished) in [
        ("f(1,", true),
        ("f(a=", true),
        ("d |>", true),
        ("for x in y {\n x", true),
        ("1 +", false),
        ("f(1))", false),
        ("\"a", false),
    ] {
        assert_eq!(parse(code).unwrap_err().unfinished, unfinished, "{code}");
    }
}

#[test]
fn deep_code_meets_a_stated_limit() {
    for piece in
        ["(", "[", "-", "not ", "f(", "if a {", "\"${", "1+", "2^", "[1 for x in ", "a|>b+", "x = if a {1} else "]
    {
        let code = if let Some(chain) = piece.strip_prefix("x = ") {
            format!("x = {}", chain.repeat(10_000))
        } else {
            piece.repeat(10_000)
        };
        assert!(parse(&code).is_err(), "{piece}");
    }
    assert_eq!(parse(&"(".repeat(65)).unwrap_err().error.to_string(), "this is nested more than 64 deep");
    assert!(parse(&format!("1{}", "+1".repeat(300))).unwrap_err().error.to_string().contains("256"));
}

proptest! {
    #![proptest_config(crate::testing::cases(500))]

    #[test]
    fn a_quoted_string_reads_back(text in "[a\"\\\\$\\{\\}\n\t\x1b\u{202e}unt']{0,12}") {
        prop_assert_eq!(expression(&quoted(&text)).kind, ExprKind::Text(text));
    }

    #[test]
    fn an_error_points_into_the_text(
        code in "(x|é|1|\\.|\\.\\.|\\(|\\)|\\[|\\]|\\{|\\}|\"|'|\\$\\{|\\|>|=|if |for |in |view |rm |,|\n|#| |\\\\){0,14}",
    ) {
        if let Err(error) = parse(&code) {
            prop_assert!(code.get(error.span.start..error.span.end).is_some());
        }
    }
}
