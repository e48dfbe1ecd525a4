//! Actions and hypotheses, against the terms that one would write by hand.

use crate::harness::{Kernel, both, full};

#[test]
fn the_action_is_a_rec_under_a_mu_and_a_corec_under_a_nu() {
    both(|kernel| {
        kernel.declare(
            "data Tree where | node : List Nat -> List (Stream Tree) -> Tree
axiom step : List Nat -> List (Stream Nat) -> Nat
def fold (t : Tree) : Nat := rec t return Nat with | node ks ys => step ks ys end
axiom ks : List Nat
axiom ts : List (Stream Tree)
codata Process where | next : Nat -> Process -> Option Process
axiom advance : Nat -> Nat -> Option Nat
def run (k : Nat) : Process := corec k carrier Nat with | next x y => advance x y end",
        );
        let by_hand = "step ks (rec ts return List (Stream Nat) with
            | nil => nil
            | cons u y => cons (corec u carrier Stream Tree with | head v => fold v.head | tail v => v.tail end) y
            end)";
        assert!(kernel.equal("Nat", "fold (node ks ts)", by_hand));
        let by_hand = "rec advance m n return Option Process with | none => none | some k => some (run k) end";
        assert!(kernel.equal("Option Process", "(run n).next m", by_hand));
    });
}

#[test]
fn primitive_corecursion_chooses_at_each_occurrence() {
    full(|kernel| {
        kernel.declare(
            "codata Up : Nat -> Type where | up : (k : Nat) -> Up k -> Up (succ k)
data Choice (k : Nat) where | done : Up k -> Choice k | more : P k -> Choice k
axiom choose : (k : Nat) -> P k -> Choice (succ k)
axiom p : P n
def climb (k : Nat) (p : P k) : Up k := primcorec p carrier (fun j => P j) with | up j y => choose j y end",
        );
        let by_hand = "rec choose n p return Up (succ n) with | done u => u | more q => climb (succ n) q end";
        assert!(kernel.equal("Up (succ n)", "(climb n p).up n", by_hand));
    });
}

#[test]
fn a_hypothesis_under_two_variables_is_built_from_the_inner_one() {
    full(|kernel| {
        kernel.declare(
            "data Bush (A : Type) where | bush : Option (Prod A (Bush A)) -> Bush A
data T where | node : Bush T -> T
axiom Q : T -> Type
def Pair : Type := Prod T (Bush T)
data Some (R : Pair -> Type) : Option Pair -> Type where | none : Some R none | some : (p : Pair) -> R p -> Some R (some p)
data All : Bush T -> Type where
  | bush : (o : Option Pair) -> Some (fun p => Prod (Q p.fst) (All p.snd)) o -> All (bush o)
axiom step : (b : Bush T) -> All b -> Q (node b)
def prove (t : T) : Q t := ind t return (fun t => Q t) with | node b h => step b h end
axiom b : Bush T",
        );
        let by_hand = "step b (ind b return (fun b => All b) with
            | bush o h => bush o (rec h return (fun o => Some (fun p => Prod (Q p.fst) (All p.snd)) o) with
              | none => none
              | some p r => some p (corec tt carrier Unit with | fst _ => prove p.fst | snd _ => r.snd end)
              end)
            end)";
        assert!(kernel.equal("Q (node b)", "prove (node b)", by_hand));
    });
}

/// By eta, `Junk X` is convertible with `Junk Nat`. So `X` can hide in the action of a stuck recursor, and come to
/// light when that is contracted. The scheme was then once applied to the field `hidden`, which is no `X`.
#[test]
fn a_variable_that_hides_in_an_action_is_no_occurrence() {
    let test = |kernel: &mut Kernel, stuck: &str, junk: &str, measure: &str| {
        kernel.declare(&format!(
            "def Stuck (k : Nat) : Type := {stuck}
axiom Tag : Prod Nat Nat -> Type
axiom pair : Prod Nat Nat
def ignore (A : Type) : Prod Nat Nat := corec A carrier Type with | fst _ => 0 | snd _ => 0 end
def Junk (A : Type) : Type := {junk}
axiom opaque : Option (Prod (Junk Nat) Nat) -> Nat
def measure (y : Option (Prod (Junk Nat) Nat)) : Nat := {measure}"
        ));
        kernel.declare(
            "data Rose (A : Type) where | rose : Option (Prod (Junk A) (Rose A)) -> Rose A
data Outer (r : Rose Nat) where
  | outer : (mu Y with
    | inner : Stuck (rec (r : Rose (Outer r)) return Nat with | rose y => measure y end) -> Option (Outer r) -> Y
    end) -> Outer r
axiom o : Option (Prod (Junk Nat) (Rose Nat))
def Hidden : Type := Stuck (rec (rose o : Rose Nat) return Nat with | rose y => measure y end)
axiom hidden : Hidden
axiom use : Hidden -> Nat
def sample : Outer (rose o) := outer (inner hidden none)",
        );
        let folded = "rec sample return Nat with | outer y => rec y return Nat with | inner h _ => use h end end";
        assert!(kernel.equal("Nat", folded, "use hidden"));
        let proved = "ind sample return (fun _ => Nat) with
            | outer _ y => rec y return (fun _ => Nat) with | inner h _ _ => use h end
            end";
        assert!(kernel.equal("Nat", proved, "use hidden"));
    };
    full(|kernel| test(kernel, "P k", "Tag (ignore A)", "opaque y"));
    let stuck = "rec k return Type with | zero => Nat | succ T => T end";
    let junk = "(mu Z : Prod Nat Nat -> Type with | z : Z (ignore A) end) pair";
    full(|kernel| test(kernel, stuck, junk, "rec y return Nat with | none => 0 | some _ => 1 end"));
}

#[test]
fn hypotheses_under_a_function_a_record_and_a_stream() {
    full(|kernel| {
        kernel.declare(
            "codata Menu (A : Type) where | size : Menu A -> Nat | pick : (k : Nat) -> Menu A -> P k -> A
data T where | node : (Nat -> T) -> Menu T -> Stream T -> T
axiom Q : T -> Type
codata Always : Stream T -> Type where
  | head : (e : Stream T) -> Always e -> Q e.head
  | tail : (e : Stream T) -> Always e -> Always e.tail
codata Each (o : Menu T) where | pick : (k : Nat) -> Each o -> (p : P k) -> Q ((o.pick k) p)
axiom step : (g : Nat -> T) -> (o : Menu T) -> (ts : Stream T) -> ((k : Nat) -> Q (g k)) -> Each o -> Always ts -> Q (node g o ts)
def prove (t : T) : Q t := ind t return (fun t => Q t) with | node g o ts a b c => step g o ts a b c end
axiom g : Nat -> T
axiom o : Menu T
axiom ts : Stream T",
        );
        let by_hand = "step g o ts (fun k => prove (g k))
            (corec tt carrier Unit with | pick k _ => fun p => prove ((o.pick k) p) end)
            (corec tt carrier (fun _ => Unit) with | head e _ => prove e.head | tail _ _ => tt end)";
        assert!(kernel.equal("Q (node g o ts)", "prove (node g o ts)", by_hand));
    });
}

#[test]
fn a_lifted_type_is_as_large_as_its_predicate() {
    full(|kernel| {
        kernel.declare("data Bush (A : Type) where | bush : A -> List (Bush A) -> Bush A\naxiom t : mu X with | node : Bush X -> X end");
        let fold = |family| {
            format!(
                "ind t return (fun _ => {family}) with | node _ h => rec h return (fun _ => Type) with | bush _ _ _ _ => Nat end end"
            )
        };
        assert_eq!(kernel.verdict(&fold("Type")), "Type0");
        assert_eq!(kernel.verdict(&fold("Nat")), "LargeFamily { allowed: 0, found: 1 }");
    });
}

#[test]
fn each_given_hypothesis_goes_to_its_own_destructor() {
    full(|kernel| {
        kernel.declare(
            "data Bin (A : Type) where
  | tip : A -> Bin A
  | bin : (nu Y with | here : Y -> A | left : Y -> Bin A | right : Y -> Bin A end) -> Bin A
data T where | leaf : Nat -> T | node : Bin T -> T
def t : T := node (bin (corec tt carrier Unit with | here _ => leaf 0 | left _ => tip (leaf 1) | right _ => tip (leaf 2) end))",
        );
        for (side, number) in [("here", "0"), ("left", "1"), ("right", "2")] {
            let inner = format!("rec h return (fun _ => Nat) with | tip _ k => k | bin _ r => r.{side} end");
            let outer = format!("ind t return (fun _ => Nat) with | leaf k => k | node _ h => {inner} end");
            assert!(kernel.equal("Nat", &outer, number));
        }
    });
}

/// The branch never names `y`, but the type of `z` does, and so does the action that the checker writes from it.
#[test]
fn a_result_that_only_an_action_uses_is_not_discarded() {
    full(|kernel| {
        kernel.declare(
            "def Const (A : Type) (B : Type) (b : B) : Type := A
data T where | leaf : T | node : (x : T) -> (mu R with | r : List (Prod (Const Nat T x) R) -> R end) -> T
axiom keep : List (Prod Nat Nat) -> Nat
axiom l : List (Prod Nat (mu R with | r : List (Prod Nat R) -> R end))",
        );
        let fold = "rec (node leaf (r l) : T) return Nat with
            | leaf => 0
            | node y z => rec z return Nat with | r ks => keep ks end
            end";
        assert!(kernel.equal("Nat", fold, fold));
    });
}

#[test]
fn a_recursion_keeps_a_subject_that_it_uses() {
    full(|kernel| {
        for (body, result) in [
            ("rec k return Nat with | zero => k | succ y => y end", "2"),
            ("let j := k in rec k return Nat with | zero => j | succ y => y end", "2"),
            ("let j := add 1 k in rec k return Nat with | zero => j | succ y => succ y end", "5"),
            ("add (rec k return Nat with | zero => 0 | succ y => y end) k", "2"),
            ("ind k return (fun _ => Nat) with | zero => 0 | succ j y => add j y end", "1"),
        ] {
            assert!(kernel.equal("Nat", &format!("(fun k => {body} : Nat -> Nat) 2"), result), "{body}");
        }
        // The motive is the only use, and is compared once the recursor is stuck.
        let stuck = "fun k => rec k return Option (P k) with | zero => none | succ y => y end";
        assert!(kernel.equal("(k : Nat) -> Option (P k)", stuck, stuck));
    });
}
