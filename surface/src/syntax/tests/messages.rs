//! Each syntax error, its place and its words.

use crate::Code;
use crate::syntax::{SyntaxArena, parse_expression, parse_file};

/// The place is marked `⟦so⟧`. A sound declaration follows, which must draw no error.
fn assert_errors(cases: &[(&str, &str)]) {
    for (marked, says) in cases {
        let start = marked.find('⟦').unwrap();
        let end = marked.find('⟧').unwrap() - '⟦'.len_utf8();
        let text = marked.replace(['⟦', '⟧'], "") + "\ndef next := 0";
        let arena = SyntaxArena::default();
        let problems = parse_file(&arena, &text).1;
        let [problem] = &problems[..] else { panic!("{marked}: {problems:?}") };
        let found = (problem.code, problem.span.start as usize, problem.span.end as usize);
        assert_eq!(found, (Code::Syntax, start, end), "{marked}: {problem:?}");
        assert!(problem.message.contains(says), "{marked}: {problem:?}");
    }
}

#[test]
fn unclosed_brackets_are_reported_at_the_opener() {
    assert_errors(&[
        ("def a := ⟦(⟧succ zero", "this `(` is never closed by `)`"),
        ("def a := ⟦(⟧f (x) +", "never closed"),
        ("def a := [⟦(⟧x]", "expected `)`, found `]`"),
        ("def a := ⟦[⟧x, y", "never closed by `]`"),
        ("def a ⟦{⟧x : A := x", "never closed by `}`"),
        ("def a := ⟦(⟧fun x", "never closed"),
        ("def a := match x ⟦with⟧ | y => z", "this `with` is never closed by `end`"),
        ("def a := (rec x ⟦with⟧ | y => z)", "never closed by `end`"),
        ("def a := b ⟦{-⟧ {- -}", "this `{-` is never closed"),
        ("def a := ⟦{-⟧", "comments nest"),
        ("def a := b⟦)⟧", "nothing is open"),
    ]);
}

#[test]
fn an_early_end_is_reported_at_the_last_token() {
    assert_errors(&[
        ("def a ⟦:=⟧", "expected an expression, but nothing follows `:=`"),
        ("⟦def⟧", "expected a name"),
        ("def ⟦a⟧", "expected `:` or `:=`"),
        ("def absurd : Empty -> ⟦A⟧", "write `:= fun e => match e with end`"),
        ("def a : Nat = ⟦3⟧", "follows `:=`"),
        ("axiom ⟦a⟧", "the type of the axiom"),
        ("#assert a = ⟦b⟧", "expected `==` or `!=`"),
        ("#eval let x := ⟦y⟧", "expected `in`"),
        ("#eval {x : A⟦}⟧", "`->` after the binders"),
        ("#eval match ⟦x⟧", "expected `with`"),
        ("⟦#eval⟧ def a := b", "`def` is a keyword that starts a declaration"),
    ]);
}

#[test]
fn habits_from_other_languages_get_hints() {
    assert_errors(&[
        ("axiom a : forall x⟦,⟧ P x", "`(x : A) -> B`"),
        ("axiom a : forall x ⟦:⟧ A, P x", "no `forall`"),
        ("axiom a : ⟦∀⟧ x, P x", "no `forall`"),
        ("#eval fun x⟦,⟧ x", "`fun x => body`"),
        ("#eval fun x ⟦->⟧ x", "`fun x => body`"),
        ("#eval ⟦\\⟧x -> x", "`fun x => body`"),
        ("#eval lambda x ⟦=>⟧ x", "`fun x => body`"),
        ("#eval case x of ⟦|⟧ a => b", "`match x with"),
        ("#eval µ X ⟦with⟧ end", "micro sign"),
        ("#eval let f ⟦x⟧ := x in f", "`let f := fun x => …`"),
        ("#eval f ⟦{⟧A} x", "`(name := value)`"),
        ("#eval s ⟦.⟧head", "no space"),
        ("#eval a ⟦==⟧ b", "belong to `#assert`"),
        ("#eval a ⟦:⟧ A", "`(term : type)`"),
        ("#eval ⟦-⟧1", "between two operands"),
        ("#eval (⟦*⟧ note *)", "a comment is"),
        ("#eval match x ⟦return⟧ P with end", "`return` goes with `rec`"),
        ("#eval match x with ⟦zero⟧ => y end", "expected `|` or `end`"),
        ("#eval match x with | ⟦.⟧a => y end", "only the clauses of a `def`"),
        ("#eval rec x with | succ ⟦(⟧succ n) => y end", "use `match`"),
        ("#eval corec x with | ⟦.⟧head y => y end", "a branch is"),
        ("def a := b⟦.⟧", "no full stop"),
        ("def a ⟦=⟧ b", "takes `:=`"),
        ("def f ⟦x⟧ := x", "give each parameter a type"),
        ("def f (x⟦)⟧ := x", "the type of the variable"),
        ("def f (⟦rec⟧ : A) := x", "`rec` is a keyword"),
        ("def f ⟦|⟧ x => x", "needs its type"),
        ("def f : T ⟦where⟧ | x => x", "no `where`"),
        ("def f : T := ⟦|⟧ x => x", "no `:=`"),
        ("def f : T | zero ⟦:=⟧ x", "a clause is `| pattern, pattern => body`"),
        ("def f : T | (a⟦,⟧ b) => x", "`.fst`"),
        ("def f : T | (a ⟦::⟧ b) => x", "constructor first"),
        ("def f : T | (⟦)⟧", "impossible case"),
        ("def f : T | ⟦{⟧n} => x", "`(name := pattern)`"),
        ("data N ⟦:=⟧ | z : N", "write `where`"),
        ("data N where ⟦z⟧ : N", "expected `|`"),
        ("data N where | z ⟦|⟧ s : N", "its whole type"),
        ("⟦Inductive⟧ N := z", "the nearest form is `data`"),
        ("def a := b\nlemma c ⟦:⟧ D := e", "the nearest form is `theorem`"),
        ("⟦#print⟧ a", "unknown command `#print`"),
        ("infixl ⟦+⟧ := add", "`infixl 65 + := add`"),
        ("infix 50 ⟦==⟧ := equal", "reserved"),
    ]);
}

#[test]
fn strange_characters_are_named() {
    assert_errors(&[
        ("axiom a : A ⟦–⟧> B", "(U+2013) is a typographic dash"),
        ("axiom a : A ⟦−⟧> B", "typographic dash"),
        ("⟦—⟧ a comment", "`--` to start a comment"),
        ("def a⟦’⟧ := b", "typographic quote"),
        ("def a := ⟦“⟧b”", "typographic quote"),
        ("def a := f ⟦（⟧b）", "full-width character\nhint: write `(`"),
        ("def a :⟦＝⟧ b", "full-width"),
        ("def a ⟦≔⟧ b", "lookalike of `:=`"),
        ("axiom a ⟦∶⟧ B", "lookalike of the colon"),
        ("def a⟦\u{200b}⟧b := c", "zero-width character U+200B"),
        ("def a⟦\u{fe0f}⟧ := c", "zero-width"),
        ("def a := ⟦\u{202e}⟧b", "bidirectional control character U+202E"),
        ("-- a ⟦\u{2066}⟧ b", "bidirectional"),
        ("def a {- ⟦\u{202e}⟧ -} := b", "bidirectional"),
        ("def a := ⟦\u{1b}⟧", "control character U+001B"),
        ("def a := ⟦\"⟧b\"", "no strings"),
        ("def a := [b⟦;⟧ c]", "commas"),
        ("def a := ⟦?⟧", "`?goal`"),
        ("def a := ⟦⟨⟧b, c⟩", "`(a, b)`"),
        ("def a := ⟦0x1F⟧", "only the digits"),
    ]);
}

#[test]
fn an_expression_must_fill_its_text() {
    for (text, says) in [
        ("", "found nothing"),
        ("a )", "expected the end of the expression"),
        ("a def b := c", "`def` is a keyword"),
        ("def", "expected an expression, found `def`"),
        ("a {-", "never closed"),
        ("-- \u{202e}\na", "bidirectional"),
    ] {
        let problem = parse_expression(&SyntaxArena::default(), text).unwrap_err();
        assert!(problem.message.contains(says), "{text}: {problem:?}");
    }
}
