//! Input at each limit and past it.

use super::{group, parse};
use crate::Code;
use crate::syntax::limits::MAX_NESTING;
use crate::syntax::*;

fn nest(depth: usize, (before, after): (&str, &str)) -> String {
    format!("{}x{}", before.repeat(depth), after.repeat(depth))
}

fn assert_refused(text: &str, says: &str) {
    let problem = parse_expression(&SyntaxArena::default(), text).map(drop).unwrap_err();
    assert!(problem.code == Code::Limit && problem.message.contains(says), "{text:.40}: {problem:?}");
}

#[test]
fn nesting_is_accepted_up_to_the_limit() {
    for form in [("(", " a)"), ("[", "]"), ("A -> ", ""), ("let y := a in ", ""), ("a + ", ""), ("", ".d")] {
        parse(&SyntaxArena::default(), &nest(MAX_NESTING, form));
        assert_refused(&nest(MAX_NESTING + 1, form), "deeper than the limit of 100000");
    }
    assert_refused(&"(".repeat(1_000_000), "deeper");
}

#[test]
fn every_recursive_form_survives_a_small_stack() {
    let forms = [
        ("fun y => ", ""),
        ("f (y := ", ")"),
        ("(y : ", ") -> A"),
        ("(a, ", ")"),
        ("match ", " with end"),
        ("rec a with | b => ", " end"),
        ("mu X with | b : ", " end"),
    ];
    let mut texts = forms.map(|form| nest(3000, form)).to_vec();
    texts.push(format!("match a with | {} => b end", nest(3000, ("c (c ", ")"))));
    texts.push(format!("({}x)", "a, ".repeat(3000)));
    let check = move || {
        for text in texts {
            assert!(layout(parse(&SyntaxArena::default(), &text), 80).contains('x'));
        }
    };
    std::thread::Builder::new().stack_size(32 << 10).spawn(check).unwrap().join().unwrap();
}

#[test]
fn flat_input_is_not_nesting() {
    let (list, call) = (format!("[{}x]", "a, ".repeat(MAX_NESTING)), nest(MAX_NESTING + 1, ("", " a")));
    let sum = nest(MAX_NESTING, ("a :: ", ""));
    let arena = SyntaxArena::default();
    assert!(matches!(parse(&arena, &list).kind, ExpressionKind::List(all) if all.len() > MAX_NESTING));
    assert!(matches!(parse(&arena, &call).kind, ExpressionKind::Apply(_, all) if all.len() > MAX_NESTING));
    assert!(layout(group(&arena, parse(&arena, &sum)).unwrap(), usize::MAX) == sum);
}

#[test]
fn numbers_and_texts_have_limits() {
    parse(&SyntaxArena::default(), "(10000000 : Type 1000000)");
    assert_refused("10000001", "numeral is larger than the limit of 10000000");
    assert_refused(&"9".repeat(30), "numeral");
    assert_refused("match n with | 10000001 => n end", "numeral");
    assert_refused("Type 1000001", "universe level is larger than the limit of 1000000");
    assert_refused(&" ".repeat(MAX_SOURCE_BYTES + 1), "64 MiB");
}
