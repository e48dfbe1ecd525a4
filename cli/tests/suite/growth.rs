//! Programs that blow up in a naive checker take few steps. `bench/scale.py` measures time and memory.

use crate::NAT;
use crate::folder::{Folder, Run};

const TYPES: &str = "data List (A : Type) where | nil : List A | cons : A -> List A -> List A
codata Pair (A B : Type) where | fst : Pair A B -> A | snd : Pair A B -> B
data Vec (A : Type) : Nat -> Type where | nil : Vec A 0 | cons : {n : Nat} -> A -> Vec A n -> Vec A (succ n)
def id {A : Type} (x : A) : A := x
def pair {A B : Type} (a : A) (b : B) : Pair A B := (a, b)
";

/// Far below the square of any size here, let alone two to its power.
const STEPS: u64 = 300_000;

/// Exports and verifies the program.
fn within(steps: u64, program: &str) -> Run {
    let folder = Folder::with(format!("{NAT}{TYPES}{program}"));
    let export = folder.run(&format!("export a.munu -o a.cert --max-steps {steps}"));
    if export.status == Some(0) { folder.run(&format!("verify a.cert --max-steps {steps}")) } else { export }
}

fn each(count: usize, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect()
}

#[test]
fn forty_identities() {
    within(STEPS, &format!("def one : Nat := {}1 #assert one == 1", "id ".repeat(40))).accepted();
}

#[test]
fn thirty_paired_lets() {
    let lets = each(30, |index| format!("let x{} := pair x{index} x{index} in ", index + 1));
    within(STEPS, &format!("def leaf (x0 : Nat) : Nat := {lets}x30{} #assert leaf 1 == 1", ".fst".repeat(30)))
        .accepted();
}

#[test]
fn a_failed_comparison_of_deep_types() {
    let [left, right] = ["Nat", "Nat -> Nat"].map(|inner| format!("{}{inner}{}", "List (".repeat(60), ")".repeat(60)));
    within(STEPS, &format!("def wrong (x : {left}) : {right} := x")).fails(1, "error[type-mismatch]");
    within(STEPS, &format!("#assert {left} != {right}")).accepted();
}

#[test]
fn a_thousand_constructors() {
    let entries = each(1000, |index| format!("| c{index} : Big "));
    let clauses = each(1000, |index| format!("| c{index} => c{} ", (index + 1) % 1000));
    within(STEPS, &format!("data Big where {entries} def next : Big -> Big {clauses} #assert next c999 == c0"))
        .accepted();
}

#[test]
fn a_list_of_ten_thousand() {
    within(10 * STEPS, &format!("def long : List Nat := [0{}]", ", 1".repeat(9999))).accepted();
}

#[test]
fn a_vector_of_a_thousand() {
    within(STEPS, &format!("def long : Vec Nat 1000 := [0{}]", ", 1".repeat(999))).accepted();
}

#[test]
fn a_thousand_lets_and_binders() {
    let lets = each(1000, |index| format!("let x{} := succ x{index} in ", index + 1));
    within(STEPS, &format!("def deep (x0 : Nat) : Nat := {lets}x1000 #assert deep 0 == 1000")).accepted();
    let functions = each(1000, |index| format!("fun x{index} => "));
    within(STEPS, &format!("def first : {}Nat := {functions}x0", "Nat -> ".repeat(1000))).accepted();
}

#[test]
fn a_statement_does_not_keep_what_its_proof_computes() {
    let program = "import Std
        data Tree where | leaf : Bool -> Tree | node : Tree -> Tree -> Tree
        def grow : Nat -> Bool -> Tree | zero, b => leaf b | succ n, b => node (grow n b) (grow n (and b b))
        def every : Tree -> Bool | leaf b => b | node l r => and (every l) (every r)
        def mirror : Tree -> Tree | leaf b => leaf b | node l r => node (mirror r) (mirror l)
        theorem all : every (mirror (grow 20 true)) = true := refl";
    Folder::with(program).run("check a.munu --max-memory 150").accepted();
}
