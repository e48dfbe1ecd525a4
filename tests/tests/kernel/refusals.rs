//! Ill-formed terms get the right error, and their nearest well-formed neighbours get a type.

use munu_kernel::raw::*;
use munu_tests::text::show;

use crate::harness::{both, describe, full, paper};

#[test]
fn variables_and_unknowns() {
    both(|kernel| {
        kernel.verdicts(&[
            ("#0", "Unbound"),
            ("#4294967295", "Unbound"),
            ("(fun x => #1 : Nat -> Nat)", "Unbound"),
            ("let x := n in #0", "Nat"),
            ("let x := n in #1", "Unbound"),
            ("add (let x := n in x) #0", "Unbound"),
            ("mu _ with | c : #0 -> X end", "Unbound"),
            ("?", "Unbound"),
            ("(? : Nat)", "Unbound"),
        ]);
    });
}

#[test]
fn terms_that_need_a_type_or_are_none() {
    both(|kernel| {
        kernel.verdicts(&[
            ("zero", "NeedsType"),
            ("fun x => x", "NeedsType"),
            ("corec n carrier Nat with | head y => y | tail y => y end", "NeedsType"),
            ("let x := 0 in n", "NeedsType"),
            ("(let x := n in succ x : Nat)", "Nat"),
            ("(n : n)", "NotAType: Nat"),
            ("(n : List)", "NotAType: (nu x0 | apply [Type0 x1] -> Type0)"),
            ("Nat -> n", "NotAType: Nat"),
            ("mu X with | c : n -> X end", "NotAType: Nat"),
            ("rec n return n with | zero => n | succ y => n end", "NotAType: Nat"),
            ("(n : Bool)", "Mismatch: Nat for Bool"),
            ("(let x := n in x : Bool)", "Mismatch: Nat for Bool"),
            ("let A := Nat in (n : A)", "Nat"),
        ]);
    });
}

#[test]
fn constructors_and_destructors() {
    both(|kernel| {
        kernel.verdicts(&[
            ("(succ : Nat)", "Arity { expected: 1, found: 0 }"),
            ("(zero n : Nat)", "Arity { expected: 0, found: 1 }"),
            ("s.head n", "Arity { expected: 0, found: 1 }"),
            ("f.apply", "Arity { expected: 1, found: 0 }"),
            ("(nil : Nat)", "UnknownLabel: nil of Nat"),
            ("s.fst", "UnknownLabel: fst of (Stream.apply Nat)"),
            ("s n", "UnknownLabel: apply of (Stream.apply Nat)"),
            ("n.succ", "Polarity: Nat for Coinductive"),
            ("f n n", "Polarity: Nat for Coinductive"),
            ("Nat n", "Polarity: Type0 for Coinductive"),
            ("(head n : Stream Nat)", "Polarity: (Stream.apply Nat) for Inductive"),
            ("(zero : P n)", "Polarity: (P.apply n) for Inductive"),
            ("(fun x => x : Nat)", "Polarity: Nat for Coinductive"),
            ("(fun x => x : Stream Nat)", "NotAnArrow: (Stream.apply Nat)"),
            ("(succ s : Nat)", "Mismatch: (Stream.apply Nat) for Nat"),
            ("(nil : Vec Nat 1)", "Mismatch: ((Vec.apply Nat).apply zero) for ((Vec.apply Nat).apply (succ zero))"),
            ("(cons 0 n nil : Vec Nat 1)", "((Vec.apply Nat).apply (succ zero))"),
        ]);
        kernel
            .declare("axiom one : At 1")
            .verdicts(&[("one.at 0", "Nat"), ("one.at n", "Mismatch: (At.apply (succ zero)) for (At.apply (succ n))")]);
        kernel.declare("data Two : Nat -> Nat -> Type where | two : Two 0 0");
        assert!(kernel.verdict("(two : Two 0 n)").starts_with("Mismatch"));
        assert!(kernel.verdict("(two : Two n 0)").starts_with("Mismatch"));
    });
}

#[test]
fn a_function_needs_an_arrow_and_nothing_like_one() {
    let others = [
        "nu X with | call : Nat -> X -> Nat end",
        "nu X with | apply : X -> Nat end",
        "nu X with | apply : Nat -> Nat -> X -> Nat end",
        "nu X with | apply : Nat -> X -> Nat | other : X -> Nat end",
        "nu X with | apply : Nat -> X -> X end",
        "(nu X : Nat -> Type with | apply : Nat -> X 0 -> Nat end) 0",
    ];
    both(|kernel| {
        for other in others {
            assert!(kernel.verdict(&format!("(fun x => x : {other})")).starts_with("NotAnArrow"), "{other}");
        }
        assert_eq!(kernel.verdict("(fun x => x : nu X with | apply : Nat -> X -> Nat end) n"), "Nat");
    });
}

#[test]
fn schemes() {
    both(|kernel| {
        kernel.verdicts(&[
            ("rec n return Nat with | zero => n end", "Branches { needed: Some(\"succ\") }"),
            ("rec n return Nat with | succ y => y | zero => n end", "Branches { needed: Some(\"zero\") }"),
            ("rec n return Nat with | zero => n | succ y => y | zero => n end", "Branches { needed: None }"),
            ("rec n return Nat with | zero => n | succ => n end", "Arity { expected: 1, found: 0 }"),
            ("rec n return Nat with | zero => n | succ k y => n end", "Arity { expected: 1, found: 2 }"),
            ("rec n return (fun k => Nat) with | zero => n | succ y => y end", "Arity { expected: 0, found: 1 }"),
            ("rec (nil : Vec Nat 0) return Nat with end", "Arity { expected: 1, found: 0 }"),
            ("rec n return Bool with | zero => true | succ y => f y end", "Mismatch: Bool for Nat"),
            ("rec s return Nat with | head y => y | tail y => y end", "Polarity: (Stream.apply Nat) for Inductive"),
            ("(corec n carrier Nat with | zero y => y | succ y => y end : Nat)", "Polarity: Nat for Coinductive"),
            ("(corec n carrier Bool with | head y => n | tail y => y end : Stream Nat)", "Mismatch: Nat for Bool"),
            (
                "(corec n carrier Nat with | head y => y | tail y => s end : Stream Nat)",
                "Mismatch: (Stream.apply Nat) for Nat",
            ),
        ]);
    });
    full(|kernel| {
        kernel.verdicts(&[
            ("ind n return Nat with | zero => n | succ k y => y end", "Arity { expected: 1, found: 0 }"),
            ("ind n return (fun _ => Nat) with | zero => n | succ y => y end", "Arity { expected: 2, found: 1 }"),
            ("ind s return (fun _ => Nat) with end", "Polarity: (Stream.apply Nat) for Inductive"),
            (
                "(fun z => ind n return (fun k => P k) with | zero => z | succ k y => y end : P 0 -> P n)",
                "Mismatch: (P.apply #1) for (P.apply (succ #1))",
            ),
            (
                "(primcorec n carrier Nat with | head y => y | tail y => done y end : Stream Nat)",
                "Mismatch: Nat for (Stream.apply Nat)",
            ),
        ]);
    });
}

#[test]
fn signatures() {
    both(|kernel| {
        kernel.verdicts(&[
            ("mu X with | c : X | d : X | c : X end", "DuplicateLabel(\"c\")"),
            ("nu X with | d : X -> Nat | d : X -> Nat end", "DuplicateLabel(\"d\")"),
            ("nu X with | d : X end", "Entry(\"d\")"),
            ("mu X with | c : X n end", "Arity { expected: 0, found: 1 }"),
            ("mu X : Nat -> Type with | c : X end", "Arity { expected: 1, found: 0 }"),
            ("mu X : Nat -> Type with | c : X s end", "Mismatch: (Stream.apply Nat) for Nat"),
            ("mu X : Nat -> Type with | c : X -> X 0 end", "NotAType: (nu x0 | apply [Nat x1] -> Type0)"),
            ("mu _ : Nat -> Type with | c : X 0 end", "Arity { expected: 0, found: 1 }"),
        ]);
        let &Term::Fixpoint(&signature) = kernel.reader.term("nu X with | d : X -> X end") else { panic!("a nu") };
        let flipped = kernel.machine.store.fixpoint(Signature { polarity: Polarity::Inductive, ..signature });
        assert_eq!(describe(&kernel.machine.admit(flipped).unwrap_err().fault), "Entry(\"d\")");
    });
}

#[test]
fn a_label_is_found_among_many() {
    let entries: String = (0..40).map(|place| format!("| c{place} : Eq Nat {place} n -> X ")).collect();
    full(|kernel| {
        kernel.declare(&format!("def Wide : Type := mu X with {entries} end\naxiom proof : Eq Nat 33 n"));
        kernel.verdicts(&[("(c33 proof : Wide)", "Wide"), ("(c40 proof : Wide)", "UnknownLabel: c40 of Wide")]);
        assert!(kernel.verdict("(c32 proof : Wide)").starts_with("Mismatch"));
    });
}

#[test]
fn positivity() {
    both(|kernel| {
        kernel.declare(
            "def Not (A : Type) : Type := A -> Empty
def Const (A B : Type) : Type := A
axiom Q : (A : Type) -> A -> Type
axiom size : (A : Type) -> Nat",
        );
        kernel.verdicts(&[
            ("mu X with | c : (X -> Nat) -> X end", "Positivity: Argument at c/0 apply/0"),
            ("mu X with | c : ((X -> Nat) -> Nat) -> X end", "Positivity: Argument at c/0 apply/0"),
            ("mu X with | b : X | c : X -> List (Not X) -> X end", "Positivity: Argument at c/1 cons/0 apply/0"),
            ("nu X with | d : (x : X) -> X -> Nat end", "Positivity: Argument at d/0"),
            ("nu X with | d : X -> Stream (Not X) end", "Positivity: Argument at d head apply/0"),
            ("mu X with | c : F X -> X end", "Positivity: Stuck at c/0"),
            ("mu X with | c : (Nat -> F X) -> X end", "Positivity: Stuck at c/0 apply"),
            ("mu X with | c : (x : X) -> Eq X x x -> X end", "Positivity: IndexType at c/1"),
            ("mu X with | c : Vec Nat (size X) -> X end", "Positivity: Index at c/0"),
            ("mu X with | c : Eq Nat (size X) 0 -> X end", "Positivity: Index at c/0 refl"),
            ("mu X : Nat -> Type with | c : X (size (X 0)) end", "Positivity: Index at c"),
            ("mu X : Nat -> Type with | c : X (size (X 0)) -> X 0 end", "Positivity: Index at c/0"),
            ("nu X : Nat -> Type with | d : X (size (X 0)) -> Nat end", "Positivity: Index at d"),
            ("mu X with | c : (p : Prod Nat X) -> P p.fst -> X end", "Positivity: Stuck at c/1"),
            ("mu X : Nat -> Type with | c : (p : Prod Nat (X 0)) -> X p.fst end", "Positivity: Index at c"),
            ("mu X with | c : (p : Prod Nat X) -> Vec X p.fst -> X end", "Positivity: Index at c/1"),
            (
                "mu X with | c : (mu Y with | e : (p : Prod Nat X) -> P p.fst -> Y end) -> X end",
                "Positivity: Stuck at c/0 e/1",
            ),
            (
                "mu X with | c : (mu Y : Nat -> Type with | e : Y (size X) -> Y 0 end) 0 -> X end",
                "Positivity: Stuck at c/0 e/0",
            ),
            (
                "mu X with | c : P (rec n return Nat with | zero => 0 | succ _ => size X end) -> X end",
                "Positivity: Stuck at c/0",
            ),
            ("mu X with | c : Q (Nat -> Nat) (fun _ => size X) -> X end", "Positivity: Stuck at c/0"),
            ("mu X with | c : (Const Nat X -> X) -> X end", "Type0"),
            ("mu X with | c : F (Const Nat X) -> Const X (Not X) -> X end", "Type0"),
            ("mu X with | c : (x : X) -> (k : Nat) -> Const (P k) (Q X x) -> X end", "Type0"),
            // A field that mentions `X` is banned only in its own entry.
            ("mu X with | c : X -> X | d : (k : Nat) -> P k -> X end", "Type0"),
            ("mu X with | c : Option X -> (k : Nat) -> Vec X k -> X end", "Type0"),
        ]);
    });
}

#[test]
fn universes() {
    full(|kernel| {
        kernel.verdicts(&[
            ("Type 3", "Type4"),
            ("(Type : Type)", "Universe: Type1 for Type0"),
            ("(Nat : Type 2)", "Type2"),
            ("Type -> Nat", "Type1"),
            ("Nat -> Type 1", "Type2"),
            ("mu X : Type -> Type with end", "(nu x0 | apply [Type0 x1] -> Type1)"),
            ("mu X with | c : Type 1 -> Nat -> X end", "Type2"),
            ("mu X : Type 5 with | c : Nat -> X end", "Type0"),
            ("mu X : Type 5 with | c : X -> X end", "Type5"),
            ("mu X : Type 1 with | c : Type -> X -> X end", "Type1"),
            ("mu X with | c : Type -> X -> X end", "LargeEntry { declared: 0, needed: 1 }"),
            ("nu X with | d : Type -> X -> X end", "LargeEntry { declared: 0, needed: 1 }"),
            ("nu X : Type 1 with | d : X -> X | e : X -> Type 1 end", "LargeEntry { declared: 1, needed: 2 }"),
            ("mu X : Type -> Type with | c : X Nat -> X Nat end", "LargeEntry { declared: 0, needed: 1 }"),
            ("(P : Nat -> Type 1) n", "Type1"),
            ("(Prod : Type -> Type -> Type 1) Nat Nat", "Type1"),
        ]);
        kernel.declare(
            "axiom large : Type 1 -> Nat
axiom small : Type -> Nat
axiom boxed : mu X with | c : Type -> X end
axiom record : nu X with | d : X -> Type end
axiom indexed : (nu X : Nat -> Type with | apply : Nat -> X 0 -> Type end) 0
axiom nested : (Nat -> Type) -> Nat",
        );
        // Cumulativity reaches the codomain of an arrow, and nothing else.
        for text in [
            "(large : Type -> Nat)",
            "(small : Type 1 -> Nat)",
            "(nested : (Nat -> Type 1) -> Nat)",
            "((P : Nat -> Type 1) : Nat -> Type)",
            "(boxed : mu X with | c : Type 1 -> X end)",
            "(record : nu X with | d : X -> Type 1 end)",
            "(indexed : (nu X : Nat -> Type with | apply : Nat -> X 0 -> Type 1 end) 0)",
        ] {
            assert!(kernel.verdict(text).starts_with("Universe"), "{text}");
        }
        let last = kernel.machine.store.term(Term::Universe(u32::MAX));
        assert_eq!(describe(&kernel.machine.admit(last).unwrap_err().fault), "Halt(Universes)");
    });
}

#[test]
fn a_large_family_cannot_stand_under_a_recursive_type() {
    full(|kernel| {
        kernel.declare(
            "axiom rose : mu X with | c : Option (List X) -> X end
axiom chain : mu X with | c : Option (Prod (List Nat) X) -> X end
codata Wide where | d : Wide -> Stream Wide",
        );
        kernel.verdicts(&[
            ("rec rose return Type with | c _ => Nat end", "LargeFamily { allowed: 0, found: 1 }"),
            ("ind rose return (fun _ => Type) with | c _ _ => Nat end", "Type0"),
            ("rec rose return Nat with | c _ => n end", "Nat"),
            ("rec chain return Type with | c _ => Nat end", "Type0"),
            ("(corec Nat carrier Type with | d _ => n end : Wide)", "LargeFamily { allowed: 0, found: 1 }"),
            ("(primcorec Nat carrier Type with | d _ => n end : Wide)", "LargeFamily { allowed: 0, found: 1 }"),
        ]);
    });
}

#[test]
fn the_paper_has_no_extension() {
    let table = [
        ("ind n return (fun _ => Nat) with | zero => n | succ k _ => k end", "Induction"),
        ("(primcorec n carrier Nat with | head y => y | tail _ => done s end : Stream Nat)", "PrimitiveCorecursion"),
        ("Type 1", "Universe"),
        ("mu X : Type 1 with | c : X end", "Universe"),
        ("rec n return Type with | zero => Nat | succ T => T end", "LargeFamily"),
        ("(corec Nat carrier Type with | head _ => n | tail T => T end : Stream Nat)", "LargeFamily"),
        ("mu X with | c : Type -> X end", "LargeFixpoint"),
        ("nu X with | d : X -> Type end", "LargeFixpoint"),
        ("mu X : Type -> Type with end", "LargeFixpoint"),
    ];
    for (text, extension) in table {
        paper(|kernel| assert_eq!(kernel.verdict(text), format!("Extension({extension})")));
        full(|kernel| assert!(kernel.machine.admit(kernel.reader.term(text)).is_ok(), "{text}"));
    }
    paper(|kernel| assert_eq!(kernel.verdict("(A : Type) -> (A -> Type) -> Type"), "Type1"));
    full(|kernel| {
        let error = Machine::new(kernel.machine.store, true).admit(kernel.reader.term("Nat")).unwrap_err();
        assert_eq!(describe(&error.fault), "Extension(Declaration)");
    });
}

#[test]
fn a_declaration_is_checked_against_its_statement() {
    full(|kernel| {
        for (text, fault) in [
            ("def x : Bool := n", "Mismatch: Nat for Bool"),
            ("theorem x : Bool := n", "Mismatch: Nat for Bool"),
            ("axiom x : n", "NotAType: Nat"),
        ] {
            assert_eq!(describe(&kernel.try_declare(text).unwrap_err().fault), fault);
        }
        let first = kernel.try_declare("def first : Type 1 := Type").expect("a definition");
        let second = kernel.try_declare("def second : first := mu X with end").expect("a definition");
        assert_eq!((first.height(), second.height(), format!("{second:?}")), (1, 2, "\"second\"".into()));
    });
}

#[test]
fn an_error_names_the_smallest_term_and_its_scope() {
    full(|kernel| {
        for (text, place, names) in [
            ("(fun a b => let c := a in succ (f b) : Nat -> Bool -> Nat)", "#1", &["a", "b", "c"][..]),
            ("(a : Nat) -> (b : Bool) -> a", "#1", &["a", "b"]),
            ("add n (succ nil)", "nil", &[]),
        ] {
            let error = kernel.machine.admit(kernel.reader.term(text)).unwrap_err();
            assert_eq!((error.term.map(show).as_deref(), &error.names[..]), (Some(place), names));
        }
    });
}

#[test]
fn a_shared_term_is_checked_again_at_another_type_or_in_another_scope() {
    full(|kernel| {
        kernel.declare("axiom pair : Option Nat -> Option Bool -> Nat\naxiom later : Nat -> (Bool -> Nat) -> Nat");
        let [pair, later, nat, n] = ["pair", "later", "Nat", "n"].map(|text| kernel.reader.term(text));
        let (store, some, call) = (kernel.machine.store, kernel.reader.term("some 0"), kernel.reader.term("f #0"));
        let under = store.lambdas(Abstraction { names: &["b"], body: call });
        let inferred = store.term(Term::Let("x", some, nat));
        for (term, fault) in [
            (store.apply(pair, &[some, some]), "UnknownLabel: zero of Bool"),
            (store.term(Term::Let("k", n, store.apply(later, &[call, under]))), "Mismatch: Bool for Nat"),
            (store.apply(pair, &[some, inferred]), "NeedsType"),
        ] {
            assert_eq!(describe(&kernel.machine.admit(term).unwrap_err().fault), fault);
        }
    });
}

/// The property `compact_forms_and_derived_fields_change_nothing` shows that lies lose no well-typed term.
#[test]
fn lies_in_the_derived_fields_gain_nothing() {
    full(|kernel| {
        let store = kernel.machine.store;
        let &Term::Fixpoint(&negative) = kernel.reader.term("mu X with | c : (X -> Empty) -> X end") else { panic!() };
        let entries = store.entries.alloc_extend([Entry { occurrences: &[Occurrence::Absent], ..negative.entries[0] }]);
        let error = kernel.machine.admit(store.fixpoint(Signature { entries, recursive: false, ..negative }));
        assert_eq!(describe(&error.unwrap_err().fault), "Positivity: Argument at c/0 apply/0");

        let Term::Fixpoint(&arrow) = *kernel.reader.term("Nat -> Nat") else { panic!() };
        let liar = store.fixpoint(Signature { recursive: true, level: 3, ..arrow });
        assert_eq!(show(kernel.machine.infer(liar).expect("a type")), "Type0");

        // The reader gives every label the position 0, which the checker must mend in index types too.
        kernel.declare("def Indexed : P 1 -> Type := mu X : P 1 -> Type with | c : (p : P 1) -> X p end");

        let liar = store.construct(Label::new("false", 0), &[]);
        assert!(!kernel.machine.convertible(kernel.reader.term("(true : Bool)"), liar).expect("a verdict"));

        let copy = kernel.reader.term("corec s carrier Stream Nat with | head y => y.head | tail y => y.tail end");
        let &Term::Scheme(&copy) = copy else { panic!() };
        let liar = store.scheme(Scheme { record: true, ..copy });
        assert!(!kernel.machine.convertible(kernel.reader.term("s"), liar).expect("a verdict"));

        let &Term::Scheme(&sum) =
            kernel.reader.term("rec (2 : Nat) return Nat with | zero => 1 | succ y => succ y end")
        else {
            panic!()
        };
        let actions = &*store.actions.alloc_extend([Action::Through(kernel.reader.term("Type"))]);
        let branches = store.branches.alloc_extend(sum.branches.iter().map(|branch| Branch { actions, ..*branch }));
        let normal = kernel.machine.normalise(store.scheme(Scheme { branches, ..sum })).expect("a normal form");
        assert_eq!(show(normal), "(succ (succ (succ zero)))");
    });
}
