//! What each form parses to.

use super::{group, parse, shape};
use crate::syntax::*;

fn expression_shape(text: &str) -> String {
    shape(parse(&SyntaxArena::default(), text))
}

fn file_shape(text: &str) -> String {
    let arena = SyntaxArena::default();
    let (declarations, problems) = parse_file(&arena, text);
    assert!(problems.is_empty(), "{text}: {problems:?}");
    shape(&declarations)
}

#[test]
fn spellings_of_one_expression_agree() {
    for (text, plain) in [
        ("(a, b, c)", "(a, (b, c))"),
        ("((f a) b) c", "f a b c"),
        ("f s.head.tail x", "f ((s.head).tail) x"),
        ("A -> B -> C", "(_ : A) -> (B -> C)"),
        ("f a = b -> C", "((f a) = b) -> C"),
        ("f (x : A) -> B", "(f (x : A)) -> B"),
        ("(f x : A)", "((f x) : A)"),
        ("(f : A) (x : B)", "((f : A)) ((x : B))"),
        ("(x : A) = y -> B", "((x : A) = y) -> B"),
        ("f a fun x => x + y", "f a (fun x => (x + y))"),
        ("a + let x := b in x -> y", "a + (let x := b in (x -> y))"),
        ("f Type 1 Type", "f (Type 1) (Type 0)"),
        ("f match e with end x", "f (match e with end) x"),
        ("λx y ⇒ x→y", "fun x y => x -> y"),
        ("λe\u{301} => é", "fun é => é"),
        ("(μ X with end, ν X with end)", "(mu X with end, nu X with end)"),
        ("a=\u{338}b", "a ≠ b"),
        ("a=?goal", "a = ?goal"),
        ("a+-- comment\rb {- {- nested -} -} c", "a + b c"),
        ("f\u{a0}a\tb\u{202f}c", "f a b c"),
    ] {
        assert_eq!(expression_shape(text), expression_shape(plain), "{text}");
    }
}

#[test]
fn binders_are_told_from_annotations() {
    let arena = SyntaxArena::default();
    let kind = |text| parse(&arena, text).kind;
    assert!(matches!(kind("(f x : A)"), ExpressionKind::Annotated(..)));
    assert!(matches!(kind("(f : A) (x : B)"), ExpressionKind::Apply(_, [_])));
    assert!(matches!(kind("(f x : A) -> B"), ExpressionKind::Arrow([Binder { names: [_, _], .. }], _)));
    assert!(matches!(kind("(x : A) {y : B} -> C"), ExpressionKind::Arrow([_, Binder { implicit: true, .. }], _)));
}

#[test]
fn observations_need_no_comma_between_them() {
    let plain = file_shape("def s : S | .a, .b x, .c => y");
    assert_eq!(file_shape("def s : S | .a.b x .c => y"), plain);
    assert_eq!(file_shape("def s : S |.a .b x,.c => y"), plain);
    assert!(file_shape("def s : S | .a Bool.true => y").contains("Qualified"));
}

#[test]
fn names_and_operators() {
    for name in ["x", "x'", "_x", "x₁", "λόγος", "μ₁", "λ₁", "μs", "e\u{301}", "名前", "संख्या", "ℕ", "forall"]
    {
        assert!(is_name(name), "{name}");
    }
    for other in ["", "_", "fun", "λ", "μ", "λx", "Type", "end", "def", "1x", "'x", "a b", "a.b", "+", "a\u{3164}"] {
        assert!(!is_name(other), "{other}");
    }
    for operator in ["≤", "×", "::", "=", "++", "<=", "/\\", "||", "<->", "===", "=?", "∘", "·"] {
        assert!(file_shape(&format!("infix 1 {operator} := M.f")).contains(&format!("{operator:?}")));
    }
}

#[test]
fn documentation_is_the_lines_just_above() {
    let text = "--- File.\n\n--- One.\r\n---\r\n---   Two.\r\n-- aside\r\ndef a := b --- trailing\n------\ndef c := d";
    let arena = SyntaxArena::default();
    let found: Vec<_> = parse_file(&arena, text).0.iter().map(|declaration| declaration.documentation).collect();
    assert_eq!(found, [Some("One.\n\n  Two."), None]);
}

#[test]
fn a_file_may_hold_no_declaration() {
    for text in ["", "\n", "-- comment", "{- comment -}"] {
        assert_eq!(file_shape(text), "[]");
    }
}

#[test]
fn parsing_resumes_at_the_next_declaration() {
    let text = "junk def a := (b def c := d infixl 1 + := ) data E – where #eval ] ] axiom f : G -- \u{202e}\n#check f";
    let arena = SyntaxArena::default();
    let (declarations, problems) = parse_file(&arena, text);
    let summary = declarations.iter().map(|declaration| match declaration.kind {
        DeclarationKind::Broken(name, _) => name.map_or("nameless", |name| name.text),
        _ => "fine",
    });
    assert_eq!(summary.collect::<Vec<_>>(), ["nameless", "a", "fine", "+", "E", "nameless", "fine", "fine"]);
    assert_eq!(problems.len(), 6);
}

#[test]
fn operators_group_by_fixity() {
    let arena = SyntaxArena::default();
    let grouped = |text| group(&arena, parse(&arena, text));
    for (text, plain) in [("a + b * c - d = e", "((a + (b * c)) - d) = e"), ("a :: b :: c", "a :: (b :: c)")] {
        assert_eq!(shape(&grouped(text).unwrap()), shape(&grouped(plain).unwrap()));
    }
    assert_eq!(grouped("(f a) * (b)").unwrap().span, Span { start: 0, end: 11 });
    for (text, start, says) in [
        ("a = b + c = d", 10, "`=` is not associative"),
        ("a + b :: c", 6, "`+` (left-associative) and `::` (right-associative) both have precedence 65"),
        ("a = b ≤ c", 6, "cannot be mixed"),
        ("a % b", 2, "unknown"),
    ] {
        let problem = grouped(text).unwrap_err();
        assert!(problem.message.contains(says) && problem.span.start == start, "{text}: {problem:?}");
    }
}
