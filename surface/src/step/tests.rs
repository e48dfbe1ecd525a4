use munu_kernel::raw::{Level, List, Machine, Relation, Term, evaluate};

use super::TooLarge;
use crate::{Arena, Options, Session, Source};

const PROGRAM: &str = "
data Nat where | zero : Nat | succ : Nat -> Nat
data List (A : Type) where | nil : List A | cons : A -> List A -> List A
data Rose where | node : Nat -> List Rose -> Rose
data Ordinal where | origin : Ordinal | limit : (Nat -> Ordinal) -> Ordinal
data Vec (A : Type) : Nat -> Type where | none : Vec A 0 | some : (n : Nat) -> A -> Vec A n -> Vec A (succ n)
codata Stream where | head : Stream -> Nat | tail : Stream -> Stream
codata Tree where | label : Tree -> Nat | children : Tree -> List Tree | child : Nat -> Tree -> Tree
axiom unknown : Nat
def double (n : Nat) : Nat := rec n with | zero => 0 | succ y => succ (succ y) end
def add : Nat -> Nat -> Nat | zero, m => m | succ n, m => succ (add n m)
def fibonacci : Nat -> Nat | 0 => 0 | 1 => 1 | succ (succ n) => add (fibonacci (succ n)) (fibonacci n)
def sum : List Nat -> Nat | nil => 0 | cons n rest => add n (sum rest)
def total (t : Rose) : Nat := rec t with | node n totals => add n (sum totals) end
def at (k : Nat) (o : Ordinal) : Nat := ind o with | origin => k | limit _ h => succ (h k) end
def count (n : Nat) (v : Vec Nat n) : Nat := rec v return fun _ => Nat with | none => 0 | some _ a r => add a r end
def from (n : Nat) : Stream := corec n with | head y => y | tail y => succ y end
def prepend (n : Nat) (s : Stream) : Stream := primcorec n with | head y => y | tail _ => done s end
def grow (k : Nat) : Tree := corec k with | label n => n | children n => [succ n, k] | child m n => add m n end
def labels : List Tree -> List Nat | nil => [] | cons t rest => cons t.label (labels rest)
def successor : Nat -> Nat := corec 0 carrier Nat with | apply x _ => succ x end
def Power (A : Type) : Nat -> Type | zero => A | succ n => (nu P with | fst : P -> A | snd : P -> Power A n end)
";

/// Each step's rule and term. Every term must be convertible with the first.
fn trace(expression: &str) -> Result<Vec<(String, String)>, TooLarge> {
    let arena = Arena::default();
    let mut session = Session::new(&arena, Options { width: 200, ..Options::default() });
    let errors = session.check(&Source::new("steps.munu", PROGRAM));
    assert!(errors.is_empty(), "{errors:?}");
    let (first, _) = session.elaborate(expression).unwrap();
    let (mut machine, mut steps) = (Machine::new(&arena.store, false), Vec::new());
    let mut term: &Term = first;
    while let Some((rule, next)) = session.step(term)? {
        let [left, right] = [first, next].map(|term| evaluate(term, &List::default()));
        assert_eq!(machine.compare(Level(0), Relation::Equal, left, right), Ok(true), "{expression}: {steps:?}");
        steps.push((rule.to_string(), session.print_unevaluated(next)?));
        term = next;
    }
    Ok(steps)
}

fn rules(expression: &str) -> Vec<String> {
    trace(expression).unwrap().into_iter().map(|(rule, _)| rule).collect()
}

#[test]
fn a_recursor_is_contracted_one_constructor_at_a_time() {
    let branches = "return Nat with | zero => 0 | succ y => succ (succ y) end";
    let expected = [
        ("unfold double", format!("(fun n => rec n {branches}) 1")),
        ("apply a function", format!("rec 1 {branches}")),
        ("rec on succ", format!("succ (succ (rec 0 {branches}))")),
        ("rec on zero", "2".to_owned()),
    ];
    assert_eq!(trace("double 1").unwrap(), expected.map(|(rule, term)| (rule.to_owned(), term)));
}

#[test]
fn each_rule_is_named() {
    assert_eq!(
        rules("(from 0).tail.head"),
        ["unfold from", "apply a function", "corec under .tail", "corec under .head"]
    );
    assert_eq!(rules("let two : Nat := 2 in succ two"), ["let two"]);
    assert_eq!(rules("successor 1"), ["unfold successor", "corec under .apply"]);
    assert_eq!(rules("at 0 origin").last().unwrap(), "ind on origin");
    assert_eq!(rules("(prepend 1 (from 0)).tail")[3..5], ["primcorec under .tail", "rec on done"]);
    assert!(rules("List Nat").is_empty());
}

#[test]
fn the_last_term_is_the_normal_form() {
    for (expression, normal_form) in [
        ("add 2 3", "5"),
        ("fibonacci 4", "3"),
        ("total (node 1 [node 2 [], node 3 [node 1 []]])", "7"),
        ("at 2 (limit (fun n => limit (fun _ => origin)))", "4"),
        ("count 2 (some 1 2 (some 0 3 none))", "5"),
        ("(prepend 7 (from 3)).tail.tail.head", "4"),
        ("labels ((grow 1).child 2).children", "cons 4 (cons 1 nil)"),
        ("fun (k : Nat) (j : Nat) => labels (grow k).children", "fun k _ => cons (succ k) (cons k nil)"),
        ("fun (n : Nat) => at n (limit (fun _ => origin))", "fun n => succ n"),
        (
            "fun (x : Nat) => (fun (y x : Nat) => cons x (cons y nil) : Nat -> Nat -> List Nat) x",
            "fun x x1 => cons x1 (cons x nil)",
        ),
        (
            "double (succ unknown)",
            "succ (succ (rec unknown return Nat with | zero => 0 | succ y => succ (succ y) end))",
        ),
        ("(fun (A : Type) => (x : A) -> Vec A 1 -> A) Nat", "Nat -> Vec Nat 1 -> Nat"),
    ] {
        assert_eq!(trace(expression).unwrap().last().unwrap().1, normal_form, "{expression}");
    }
    assert!(trace("Power Nat 1").unwrap().last().unwrap().1.starts_with("nu P with"));
}

#[test]
fn a_term_that_grows_too_large_is_refused() {
    let nested =
        (0..12).fold("nil".to_owned(), |inner, _| format!("(let l : List Rose := {inner} in [node 0 l, node 0 l])"));
    assert_eq!(trace(&nested), Err(TooLarge));
}
