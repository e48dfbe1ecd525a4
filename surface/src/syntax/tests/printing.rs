//! The look of printed syntax.

use super::{group, parse};
use crate::syntax::*;

fn reprint(text: &str, width: usize) -> String {
    let arena = SyntaxArena::default();
    layout(group(&arena, parse(&arena, text)).unwrap(), width)
}

#[test]
fn tidy_text_prints_as_written() {
    for text in [
        "fun x {y} (a b : A) => f (g x) (n := y) s.head",
        "(x : A) {y : B} -> (A -> B) -> a + b * c = d",
        "((x : A)) -> B",
        "(a + b) * c - (d - e)",
        "(a :: b) :: c :: d",
        "f (Type) 1 (Type 1) Type [a, b] (a, (b, c)) _ ?goal",
        "mu X : K with | c : T | d : X -> X end",
        "primcorec s carrier C with | head y _ => y end",
        "match a, b with | Vec.cons (n := 0) (some _) [x], 2 => x end",
        "let x : A := a in x",
    ] {
        assert_eq!(reprint(text, 100), text);
    }
}

#[test]
fn long_text_wraps_by_structure() {
    let text = "fun (n : Nat) => let twice := add n n in rec twice return Nat with | zero => [10, 20, 30, 40, 50, \
                60, 70, 80] | succ previous => combine (first previous) (second previous) end";
    let expected = "\
fun (n : Nat) =>
  let twice := add n n in
  rec twice return Nat with
    | zero =>
      [10, 20, 30, 40, 50, 60,
        70, 80]
    | succ previous =>
      combine (first previous)
        (second previous)
  end";
    assert_eq!(reprint(text, 32), expected);
}

#[test]
fn patterns_take_parentheses_only_when_nested() {
    let arena = SyntaxArena::default();
    let ExpressionKind::Match(_, [clause]) = parse(&arena, "match a with | cons (succ n) nil => b end").kind else {
        panic!("not a match")
    };
    let Copattern::Argument(pattern) = clause.copatterns[0] else { panic!("not a pattern") };
    assert_eq!(layout_pattern(&pattern, false), "cons (succ n) nil");
    assert_eq!(layout_pattern(&pattern, true), "(cons (succ n) nil)");
}

#[test]
fn a_tree_two_million_deep_prints_within_the_width() {
    const DEPTH: usize = 2_000_000;
    let arena = SyntaxArena::default();
    let head = parse(&arena, "s");
    let tree = (0..DEPTH).fold(head, |value, _| {
        let arguments = arena.arguments.alloc_extend([Argument { name: None, value }]);
        arena.expression(ExpressionKind::Apply(head, arguments), Span::default())
    });
    let text = layout(tree, 80);
    assert_eq!(text.matches('s').count(), DEPTH + 1);
    assert!(text.len() < 10 * DEPTH && text.lines().all(|line| line.len() <= 80));
}
