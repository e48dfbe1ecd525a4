//! Reading values back: what stays folded, and that the result can be used again.

use munu_kernel::raw::*;
use munu_tests::text::show;

use crate::harness::{describe, full};

#[test]
fn an_inferred_type_keeps_its_definitions_folded() {
    full(|kernel| {
        kernel.declare(
            "def Pair (A : Type) : Type := Prod A A
def Square (k : Nat) : Type := Vec Nat (mul k k)
axiom pairs : Stream (Pair (List Nat))
axiom pick : (A : Type) -> (k : Nat) -> Vec A (add k k)
axiom vector : Vec Nat n
axiom square : Square n",
        );
        kernel.verdicts(&[
            ("pairs.tail", "(Stream.apply (Pair.apply (List.apply Nat)))"),
            ("pairs.head.fst", "(List.apply Nat)"),
            (
                "pick Bool (mul n m)",
                "((Vec.apply Bool).apply ((add.apply ((mul.apply n).apply m)).apply ((mul.apply n).apply m)))",
            ),
            (
                "(let A := List Nat in nil : let B := Bool in (Option B : Type))",
                "UnknownLabel: nil of (Option.apply Bool)",
            ),
        ]);
        for subject in ["vector", "square"] {
            let text = format!("ind {subject} return (fun _ _ => Bool) with | nil => true | cons k x v _ => v end");
            assert_eq!(kernel.verdict(&text), "Mismatch: ((Vec.apply Nat).apply #3) for Bool");
        }
        let normal = kernel.machine.normalise(kernel.reader.term("Pair Empty")).expect("a normal form");
        assert_eq!(show(normal), "(nu x0 | fst -> (mu x1) | snd -> (mu x1))");
    });
}

#[test]
fn folding_survives_aliases_constructors_lets_and_annotations() {
    full(|kernel| {
        kernel.declare("def Numbers : Type := Stream Nat\naxiom numbers : Numbers");
        kernel.verdicts(&[("numbers.tail", "Numbers")]);
        for (has_type, folded) in [
            ("P (succ (let k := n in add k k))", "(P.apply (succ ((add.apply n).apply n)))"),
            ("let A := Nat in List A", "(List.apply Nat)"),
            ("(List Nat : Type)", "(List.apply Nat)"),
        ] {
            kernel.declare(&format!("axiom x : {has_type}")).verdicts(&[("x", folded)]);
        }
    });
}

#[test]
fn a_normal_form_is_normal_under_every_binder() {
    full(|kernel| {
        let [written, normal] = ["add 1 0", "1"].map(|one| {
            let family = format!("mu X : P ({one}) -> Type with | c : (p : P ({one})) -> X p end");
            let text = format!("(fun k => {family} : Nat -> P 1 -> Type)");
            kernel.reader.term(&text)
        });
        assert_eq!(show(kernel.machine.normalise(written).expect("a normal form")), show(normal));
    });
}

#[test]
fn a_quoted_scheme_keeps_its_actions() {
    full(|kernel| {
        kernel.declare(
            "data Rose (A : Type) where | rose : A -> List (Rose A) -> Rose A
codata Wide (A : Type) where | next : Nat -> Wide A -> Prod A (Wide A)
axiom r : List (Rose Bool)
axiom keep : (A : Type) -> A -> Nat",
        );
        let pair = "corec tt carrier Unit with | fst _ => a | snd _ => k end";
        for (function, use_of_it) in [
            (
                "(fun A t => rec t return Nat with | rose _ y => keep (List Nat) y end : (A : Type) -> Rose A -> Nat)",
                "#0 Bool (rose true r)",
            ),
            (
                "(fun A t => ind t return (fun _ => Nat) with
                  | rose _ _ h => rec h return (fun _ => Nat) with | nil => 0 | cons _ _ k _ => k end
                  end : (A : Type) -> Rose A -> Nat)",
                "#0 Bool (rose true r)",
            ),
            (
                &format!("(fun A a => corec 0 carrier Nat with | next k _ => {pair} end : (A : Type) -> A -> Wide A)"),
                "(#0 Bool true).next n",
            ),
        ] {
            let (store, function) = (kernel.machine.store, kernel.reader.term(function));
            let whole = store.term(Term::Let("g", function, kernel.reader.term(use_of_it)));
            let expected = show(kernel.machine.normalise(whole).expect("a normal form"));
            let Ok(Term::Let(_, _, body)) = kernel.machine.admit(whole) else { panic!("a let") };
            let quoted = kernel.machine.normalise(function).expect("a normal form");
            let value = evaluate(store.term(Term::Let("g", quoted, body)), &List::default());
            assert_eq!(show(kernel.machine.normal_form(Level(0), value).expect("a normal form")), expected);
        }
    });
}

#[test]
fn an_unknown_is_quoted_with_its_environment() {
    full(|kernel| {
        let (store, environment) =
            (kernel.machine.store, List::default().with_all([0, 1].map(|it| Value::variable(Level(it)))));
        let unknown = store.term(Term::Unknown(Unknown { number: 7, skip: 1, arguments: store.list(&[&TT]) }));
        let quoted = kernel.machine.quote(Level(2), &evaluate(unknown, &environment));
        let Ok(Term::Unknown(Unknown { number: 7, skip: 2, arguments })) = quoted else { panic!("{quoted:?}") };
        assert_eq!(arguments.iter().map(|argument| show(argument)).collect::<Vec<_>>(), ["#1", "tt"]);
    });
}

#[test]
fn checking_keeps_hints_and_quoting_drops_them() {
    let hint = |term: &Term| match term {
        Term::Scheme(scheme) => scheme.hint,
        Term::Fixpoint(signature) => signature.hint,
        _ => panic!("no hint in {}", show(term)),
    };
    full(|kernel| {
        let store = kernel.machine.store;
        for text in ["rec n return Nat with | zero => 0 | succ y => y end", "mu X with | c : X -> X end"] {
            let term = match *kernel.reader.term(text) {
                Term::Scheme(&scheme) => store.scheme(Scheme { hint: 5, ..scheme }),
                Term::Fixpoint(&signature) => store.fixpoint(Signature { hint: 5, ..signature }),
                _ => panic!("no hint in {text}"),
            };
            assert_eq!(kernel.machine.admit(term).map(hint).ok(), Some(5));
            assert_eq!(kernel.machine.normalise(term).map(hint).ok(), Some(0));
        }
    });
}

/// A known gap. Conversion ignores the declared universe, but the limit on large motives reads it.
#[test]
fn a_normal_form_can_lose_the_annotation_that_allowed_a_large_motive() {
    full(|kernel| {
        let rose = |level| {
            let list = format!("mu Y : Type {level} with | nil : Y | cons : X -> Y -> Y end");
            format!("mu X : Type {level} with | rose : ({list}) -> X end")
        };
        kernel.declare(&format!("axiom small : {}", rose(0)));
        let term = kernel.reader.term(&format!("rec (small : {}) return Type with | rose _ => Nat end", rose(1)));
        let normal = kernel.machine.normalise(term).expect("a normal form");
        assert_eq!(describe(&kernel.machine.admit(normal).unwrap_err().fault), "LargeFamily { allowed: 0, found: 1 }");
    });
}

/// The checker evaluates only what it has checked, but an elaborator may not.
#[test]
fn evaluating_an_ill_formed_term_halts() {
    full(|kernel| {
        for text in ["#0", "#0.head", "Type n", "(zero) n", "rec (fun x => x) return Nat with end"] {
            let value = evaluate(kernel.reader.term(text), &List::default());
            assert_eq!(kernel.machine.force(value).err(), Some(Halt::Malformed), "{text}");
        }
    });
}
