//! What conversion tells apart, and what it does not.

use crate::harness::{both, full, paper};

#[test]
fn signatures_differ_in_each_of_their_parts() {
    both(|kernel| {
        kernel.distinct(
            "Type",
            &[
                "mu X with end",
                "nu X with end",
                "mu X with | a : X end",
                "mu X with | b : X end",
                "mu X with | a : X | b : X end",
                "mu X with | b : X | a : X end",
                "mu X with | a : X -> X end",
                "mu X with | a : Nat -> X end",
                "mu X with | a : Nat -> X | b : X end",
                "mu X with | a : X | b : Nat -> X end",
                "mu X with | a : (mu Y with | a : X -> Y end) -> X end",
                "mu X with | a : (mu Y with | a : Y -> Y end) -> X end",
                "mu X with | a : (i j : Nat) -> P i -> X end",
                "mu X with | a : (i j : Nat) -> P j -> X end",
                "nu X with | a : X -> Nat end",
                "nu X with | a : X -> X end",
                "(mu X : Nat -> Type with end) 0",
                "(mu X : Nat -> Type with end) 1",
                "(mu X : Bool -> Type with end) true",
                "(mu X : Nat -> Type with | a : X 0 end) 0",
                "(mu X : Nat -> Type with | a : X 1 end) 0",
                "(mu X : Nat -> Nat -> Type with end) 0 0",
                "Nat -> Nat",
                "Bool -> Nat",
                "Nat -> Bool",
            ],
        );
        assert!(kernel.equal("Type", "Nat", "mu N with | zero : N | succ : (smaller : N) -> N end"));
        assert!(kernel.equal("Type", "(k : Nat) -> P k", "nu X with | apply : (j : Nat) -> X -> P j end"));
        assert!(!kernel.equal("Type", "(A : Nat) -> P A", "nu X with | apply : (j : Nat) -> X -> X end"));
    });
    full(|kernel| {
        assert!(kernel.equal("Type 2", "Nat", "mu N : Type 2 with | zero : N | succ : N -> N end"));
        kernel.distinct("Type 2", &["Type", "Type 1", "Nat", "Nat -> Type", "Nat -> Type 1"]);
        // The binder of `X` that only one side has must not be taken for the other side's parameter.
        let (bare, named) = ("(A : Type) -> A", "nu X : Type 1 with | apply : (A : Type) -> X -> X end");
        assert!(!kernel.equal("Type 1", bare, named));
        kernel.distinct("Type 1", &["(A : Type) -> (B : Type) -> A", "(A : Type) -> (B : Type) -> B"]);
    });
}

/// Such a pair once got different levels for the binders of its index types, so that `A` met `B`.
#[test]
fn a_family_cannot_do_without_its_variable() {
    full(|kernel| {
        kernel.declare("axiom x : (mu X : (A B : Type) -> B -> Type with end) Nat Nat n");
        let verdict = kernel.verdict("(x : (mu _ : (A B : Type) -> A -> Type with end) Nat Nat n)");
        assert_eq!(verdict, "Arity { expected: 0, found: 3 }");
    });
}

#[test]
fn stuck_terms_differ_in_each_of_their_parts() {
    both(|kernel| {
        kernel.declare("axiom p : Prod Nat Nat\naxiom q : Prod Nat Nat\naxiom b : Bool\naxiom g : Nat -> Nat -> Nat");
        kernel.declare("theorem hidden : Nat := 0\ntheorem opaque (k : Nat) : Nat := k");
        let stuck = [
            "0",
            "1",
            "n",
            "m",
            "hidden",
            "opaque n",
            "f n",
            "f m",
            "g n m",
            "g m m",
            "g n n",
            "p.fst",
            "p.snd",
            "q.fst",
            "s.head",
            "s.tail.head",
            "add n 0",
            "add m 0",
            "add n 1",
            "rec n return Nat with | zero => 0 | succ y => y end",
            "rec b return Nat with | true => 0 | false => 0 end",
            "rec (rec n return Bool with | zero => b | succ y => y end) return Nat with | true => 0 | false => 0 end",
        ];
        kernel.distinct("Nat", &stuck);
        kernel.distinct("Nat -> Nat -> Nat", &["fun x y => x", "fun x y => y", "g", "add"]);
    });
    full(|kernel| {
        kernel.declare("axiom e : Empty\naxiom two : Eq Nat n m\naxiom any : (A : Type) -> A");
        kernel.distinct("Nat", &["rec e return Nat with end", "ind e return (fun _ => Nat) with end"]);
        let motives =
            ["Eq Nat k k", "Eq Nat m m"].map(|it| format!("rec two return (fun k => {it}) with | refl => refl end"));
        kernel.distinct("Eq Nat m m", &[&motives[0], &motives[1]]);
    });
}

#[test]
fn corecursors_differ_in_each_of_their_parts() {
    full(|kernel| {
        kernel.distinct(
            "Stream Nat",
            &[
                "s",
                "corec n carrier Nat with | head y => 0 | tail y => y end",
                "corec m carrier Nat with | head y => 0 | tail y => y end",
                "corec n carrier Nat with | head y => y | tail y => y end",
                "corec n carrier Nat with | head y => 0 | tail y => 0 end",
                "corec 0 carrier Nat with | head y => 0 | tail y => y end",
                "corec true carrier Bool with | head y => 0 | tail y => y end",
                "corec f carrier Nat -> Nat with | head y => 0 | tail y => y end",
                "primcorec n carrier Nat with | head y => 0 | tail y => more y end",
                "corec s carrier Stream Nat with | head y => y.head | tail y => y.tail end",
            ],
        );
        kernel.distinct(
            "At 1",
            &["corec", "primcorec"]
                .map(|it| format!("{it} n carrier (fun _ => Nat) with | at k y => y end"))
                .each_ref()
                .map(String::as_str),
        );
    });
}

#[test]
fn calls_with_different_arguments_may_still_be_equal() {
    both(|kernel| {
        kernel.declare("def first (a b : Nat) : Nat := a\ndef again (a b : Nat) : Nat := first a b");
        kernel.declare("def partial : Nat -> Nat := first n\ndef alias : Nat -> Nat -> Nat := first");
        for other in ["first n 1", "again n m", "partial 3", "alias n 3", "let g := first n in g m", "n", "add 0 n"] {
            assert!(kernel.equal("Nat", "first n 0", other), "{other}");
            assert!(!kernel.equal("Nat", "first m 0", other), "{other}");
        }
        assert!(kernel.equal("Nat", "add 1 2", "add 2 1"));
    });
}

#[test]
fn eta_holds_for_records_alone_and_not_in_the_paper() {
    let table = [
        (true, "Nat -> Nat", "f", "fun x => f x"),
        (true, "Nat -> Nat", "f", "corec f carrier Nat -> Nat with | apply x y => y x end"),
        (true, "Nat -> Type", "Vec Nat", "fun k => Vec Nat k"),
        (true, "Prod Nat Nat", "p", "corec tt carrier Unit with | fst _ => p.fst | snd _ => p.snd end"),
        (true, "Method", "o", "corec o carrier Method with | get y => y.get | call a b y => y.call a b end"),
        (false, "Method", "o", "corec o carrier Method with | get y => y.get | call a b y => y.call b a end"),
        (false, "Method", "o", "corec o carrier Method with | get y => 0 | call a b y => y.call a b end"),
        (false, "Nat -> Nat -> Nat", "fun x y => x", "corec tt carrier Unit with | apply x _ => fun y => y end"),
        (false, "Top", "top", "corec tt carrier Unit with end"),
        (false, "At 1", "one", "corec one carrier (fun k => At k) with | at k y => y.at k end"),
        (false, "Unit", "unit", "tt"),
    ];
    both(|kernel| {
        kernel.declare(
            "codata Method where | get : Method -> Nat | call : Nat -> Nat -> Method -> Nat
codata Top where
axiom p : Prod Nat Nat
axiom o : Method
axiom top : Top
axiom one : At 1
axiom unit : Unit",
        );
        for (by_eta, has_type, left, right) in table {
            assert_eq!(kernel.equal(has_type, left, right), by_eta && !kernel.machine.paper(), "{right}");
        }
    });
}

#[test]
fn a_function_is_its_corecursor() {
    both(|kernel| {
        let general = "corec tt carrier Unit with | apply x _ => add x x end";
        assert!(kernel.equal("Nat -> Nat", "fun x => add x x", general));
        assert!(!kernel.equal("Nat -> Nat", "fun x => add x n", general));
        assert!(kernel.equal("Nat", &format!("({general} : Nat -> Nat) 2"), "4"));
        assert!(kernel.equal("Nat", "(fun x => add x x : Nat -> Nat).apply 2", "4"));
        assert!(kernel.equal("Nat", "f n", "f.apply n"));
    });
    let others = [
        "corec true carrier Bool with | apply x _ => tt end",
        "corec unit carrier Unit with | apply x _ => tt end",
        "corec tt carrier Unit with | apply x y => y end",
    ];
    paper(|kernel| {
        kernel.declare("axiom unit : Unit").distinct("Nat -> Unit", &["fun x => tt", others[0], others[1], others[2]]);
        // The seed's variable, which `fun` leaves out, must not be taken for a later one.
        let general = "corec tt carrier Unit with | apply x y => fun z => y end";
        assert!(!kernel.equal("Nat -> Unit -> Unit", "fun x z => z", general));
    });
    full(|kernel| {
        kernel.declare("axiom unit : Unit");
        assert!(others.iter().all(|other| kernel.equal("Nat -> Unit", "fun x => tt", other)));
    });
}

#[test]
fn apply_is_a_label_like_any_other() {
    both(|kernel| {
        kernel.declare(
            "codata First where | apply : Nat -> First -> First | total : First -> Nat
codata Second where | total : Second -> Nat | apply : Nat -> Second -> Second
def first (k : Nat) : First := corec k carrier Nat with | apply x y => add x y | total y => y end
def second (k : Nat) : Second := corec k carrier Nat with | total y => y | apply x y => add x y end
axiom stuck : Nat -> Second",
        );
        assert!(kernel.equal("Nat", "(first 1 2 3).total", "6"));
        assert!(kernel.equal("Nat", "(second 1 2 3).total", "6"));
        assert!(kernel.equal("Second", "stuck 1 2 3", "((stuck 1).apply 2).apply 3"));
        assert!(!kernel.equal("Second", "stuck 1 2 3", "stuck 1 3 2"));
    });
}
