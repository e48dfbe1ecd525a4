//! Depth, laziness, sharing and budgets. Work is counted in steps, never in time.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use munu_kernel::raw::*;

use crate::harness::{Kernel, describe, full};

/// Far less than any of these tests would need if the kernel recursed on the caller's stack.
fn on_a_small_stack(test: impl for<'a> FnOnce(&mut Kernel<'a>) + Send + 'static) {
    let thread = std::thread::Builder::new().stack_size(256 << 10).spawn(|| full(test));
    thread.expect("a thread").join().expect("no panic");
}

/// The length of the chain of first fields.
fn depth<'a>(term: &'a Term<'a>) -> usize {
    let smaller = |term: &&'a Term<'a>| if let Term::Construct(_, [first, ..]) = term { Some(*first) } else { None };
    std::iter::successors(Some(term), smaller).count() - 1
}

#[test]
fn two_million_constructors_deep() {
    on_a_small_stack(|kernel| {
        kernel.declare("def thousand : Nat := power 10 3\ndef big : Nat := mul (add thousand thousand) thousand");
        let normal = kernel.machine.normalise(kernel.reader.term("big")).expect("a normal form");
        assert_eq!(depth(normal), 2_000_000);
        kernel.cost("big", "mul thousand (add thousand thousand)", true);
        kernel.cost("big", "succ big", false);
        // Each level waits for the next.
        kernel.cost("rec big return Nat with | zero => n | succ y => add y 0 end", "add n 0", false);
        kernel.cost("rec big return Nat with | zero => 0 | succ y => add y 0 end", "0", true);
    });
}

#[test]
fn deep_in_a_field_that_is_not_the_last() {
    on_a_small_stack(|kernel| {
        kernel.declare(
            "data Snoc where | lin : Snoc | snoc : Snoc -> Nat -> Snoc
def row (k : Nat) : Snoc := rec k return Snoc with | zero => lin | succ y => snoc y n end
def Tower (k : Nat) : Type := rec k return Type with | zero => Nat | succ T => T -> Nat end",
        );
        kernel.cost("row (power 10 5)", "row (mul (power 10 2) (power 10 3))", true);
        kernel.cost("Tower (power 10 5)", "Tower (mul (power 10 2) (power 10 3))", true);
        let normal = kernel.machine.normalise(kernel.reader.term("row (power 10 5)")).expect("a normal form");
        assert_eq!(depth(normal), 100_000);
    });
}

#[test]
fn deep_input() {
    on_a_small_stack(|kernel| {
        let (store, [nat, n, f]) = (kernel.machine.store, ["Nat", "n", "f"].map(|text| kernel.reader.term(text)));
        let variable = store.term(Term::Variable(Index(0)));
        let parameter = |domain| &*store.parameters.alloc_extend([Parameter { binder: Binder::explicit("_"), domain }]);
        let nest = |seed, wrap: &dyn Fn(_) -> _| (0..50_000).fold(seed, |term, _| wrap(term));
        let lets = nest(variable, &|term| store.term(Term::Let("x", store.apply(f, &[variable]), term)));
        for term in [
            store.term(Term::Annotated(nest(n, &|term| store.construct(Label::new("succ", 1), &[term])), nat)),
            nest(n, &|term| store.apply(f, &[term])),
            nest(n, &|term| store.term(Term::Annotated(term, nat))),
            nest(nat, &|term| store.arrows(parameter(term), nat)),
            nest(nat, &|term| store.arrows(parameter(nat), term)),
            store.term(Term::Let("x", n, lets)),
        ] {
            let normal = kernel.machine.normalise(term).expect("a normal form");
            assert_eq!(kernel.machine.convertible(term, normal).ok(), Some(true));
        }
    });
}

#[test]
fn deep_nesting() {
    on_a_small_stack(|kernel| {
        kernel.declare(
            "def Tower (A : Type) : Type := rec power 10 2 return Type with | zero => A | succ T => Nat -> T end
data Tall where | tall : Tower Tall -> Tall
def fold (t : Tall) : Nat := rec t return Nat with | tall _ => 0 end",
        );
        assert_eq!(kernel.verdict("mu X with | c : Tower (X -> Nat) -> X end").matches("apply").count(), 101);
    });
}

const SLOW: &str = "(rec power 10 4 return Nat with | zero => 0 | succ y => y end)";

#[test]
fn what_is_not_used_is_not_computed() {
    full(|kernel| {
        kernel.declare("def first (a b : Nat) : Nat := a\ndata Rose where | rose : Nat -> List Rose -> Rose");
        let slow = kernel.cost(SLOW, "0", true);
        assert!(slow > 10_000);
        for text in [
            format!("first 0 {SLOW}"),
            format!("let x := {SLOW} in (0 : Nat)"),
            format!("ind (succ {SLOW} : Nat) return (fun _ => Nat) with | zero => 1 | succ _ _ => 0 end"),
            format!(
                "ind (rose 0 (cons (rose {SLOW} nil) nil) : Rose) return (fun _ => Nat) with | rose k _ _ => k end"
            ),
            format!("(corec 0 carrier Nat with | head y => y | tail y => {SLOW} end : Stream Nat).head"),
            format!("(corec {SLOW} carrier Nat with | head y => 0 | tail y => y end : Stream Nat).tail.head"),
            "ind power 10 9 return (fun _ => Nat) with | zero => 1 | succ _ _ => 0 end".into(),
        ] {
            assert!(kernel.cost(&text, "0", true) < slow / 20, "{text}");
        }
    });
}

#[test]
fn what_is_used_thrice_is_computed_once() {
    full(|kernel| {
        let once = kernel.cost(SLOW, "0", true);
        let thrice = "add x (add x x)";
        kernel.declare(&format!("def thrice (x : Nat) : Nat := {thrice}\ndef slow : Nat := {SLOW}"));
        kernel.declare(&format!("def staged (k : Nat) : Nat -> Nat := rec {SLOW} return Nat -> Nat with | zero => fun x => x | succ g => g end"));
        for text in [
            format!("thrice {SLOW}"),
            format!("let x := {SLOW} in {thrice}"),
            format!("rec (some {SLOW} : Option Nat) return Nat with | none => 0 | some x => {thrice} end"),
            format!("rec (succ {SLOW} : Nat) return Nat with | zero => 0 | succ x => {thrice} end"),
            format!("(corec {SLOW} carrier Nat with | head x => {thrice} | tail y => y end : Stream Nat).head"),
            "let g := staged n in g (g (g 0))".into(),
            "add slow (add slow slow)".into(),
        ] {
            let cost = kernel.cost(&text, "0", true);
            assert!((once / 2..once * 3 / 2).contains(&cost), "{cost} against {once}: {text}");
        }
        assert!(kernel.cost("slow", "0", true) < once / 20, "a definition's value is kept for the next declaration");
    });
}

#[test]
fn equal_calls_are_not_unfolded() {
    full(|kernel| {
        kernel.declare("def huge (k : Nat) : Nat := power 10 (add 9 k)\ndef alias (k : Nat) : Nat := huge k");
        assert!(kernel.cost("power 10 12", "power 10 12", true) < 2000);
        assert!(kernel.cost("alias 3", "huge 3", true) < 2000);
        assert!(kernel.cost("huge 3", "alias 3", true) < 2000);
    });
}

#[test]
fn a_failed_guess_is_not_repeated_at_every_level() {
    full(|kernel| {
        kernel.declare("def next (k : Nat) : Nat := succ k");
        let store = kernel.machine.store;
        let mut cost = |length| {
            let [next, n, m] = ["next", "n", "m"].map(|text| kernel.reader.term(text));
            let [left, right] = [n, m].map(|seed| (0..length).fold(seed, |term, _| store.apply(next, &[term])));
            assert_eq!(kernel.machine.convertible(left, right).ok(), Some(false));
            kernel.machine.steps()
        };
        assert!(cost(8000) < 3 * cost(4000));
    });
}

#[test]
fn exponential_trees_with_sharing_cost_little() {
    full(|kernel| {
        kernel.machine.step_limit = 200_000;
        kernel.declare(
            "data Tree where | leaf : Tree | fork : Tree -> Tree -> Tree
def one (k : Nat) : Tree := rec k return Tree with | zero => leaf | succ t => fork t t end
def other (k : Nat) : Tree := ind k return (fun _ => Tree) with | zero => leaf | succ _ t => fork t t end
def Square (A : Type) (k : Nat) : Type := rec k return Type with | zero => A | succ T => Prod T T end
data Leafy where | leafy : Square Nat 60 -> Leafy -> Leafy",
        );
        kernel.cost("one 60", "other 60", true);
        kernel.cost("(fork (one 60) leaf : Tree)", "fork (other 60) (one 1)", false);
        kernel.cost("Square Nat 60", "Square Nat (add 30 30)", true);
        let store = kernel.machine.store;
        let double = |term, _| store.construct(Label::new("fork", 1), &[term, term]);
        let shared = (0..60).fold(kernel.reader.term("leaf"), double);
        let tree = kernel.reader.term("Tree");
        assert!(kernel.machine.declare("shared", tree, Body::Definition(shared)).is_ok());
    });
}

#[test]
fn a_type_too_large_to_show_is_left_out_of_the_error() {
    full(|kernel| {
        let lets = "let T := (mu X with | c : T -> T -> X end) in ".repeat(40);
        let error = kernel.machine.admit(kernel.reader.term(&format!("let T := Nat in {lets} (n : T)"))).unwrap_err();
        assert_eq!(describe(&error.fault), "Mismatch: Nat for too large");
    });
}

#[test]
fn a_budget_stops_the_work_and_the_next_declaration_starts_afresh() {
    full(|kernel| {
        kernel.declare(&format!("def slow : Nat := {SLOW}"));
        let needed = kernel.cost(SLOW, "0", true);
        let [slow, inline, zero] = ["slow", SLOW, "0"].map(|text| kernel.reader.term(text));
        for (term, limit, enough) in [
            (inline, needed - 1, false),
            (slow, 1000, false),
            (slow, 0, false),
            (inline, needed, true),
            (slow, 2 * needed, true),
        ] {
            kernel.machine.step_limit = limit;
            let verdict = kernel.machine.convertible(term, zero).map_err(|error| describe(&error.fault));
            assert_eq!(verdict, if enough { Ok(true) } else { Err("Halt(Steps)".into()) });
            assert!(kernel.machine.steps() <= limit);
        }
    });
}

/// No place where a budget runs out may turn into a verdict.
#[test]
fn every_small_budget_gives_the_verdict_or_none() {
    full(|kernel| {
        kernel.declare("data Rose where | rose : List (Stream Rose) -> Rose\naxiom r : Rose");
        for (text, accepted) in [
            ("ind r return (fun _ => Eq Nat (add 1 1) 2) with | rose _ _ => refl end", true),
            ("(refl : Eq Nat (mul 2 2) (add 2 3))", false),
            ("mu X with | c : List (Option X -> Nat) -> X end", false),
        ] {
            let term = kernel.reader.term(text);
            let verdict = (0..).find_map(|limit| {
                kernel.machine.step_limit = limit;
                match kernel.machine.admit(term).map_err(|error| error.fault) {
                    Err(Fault::Halt(halt)) => (halt != Halt::Steps).then(|| panic!("{halt:?}")),
                    verdict => Some(verdict.is_ok()),
                }
            });
            assert_eq!(verdict, Some(accepted));
        }
    });
}

#[test]
fn a_monitor_sees_the_steps_and_can_interrupt() {
    full(|kernel| {
        let seen = Arc::new(AtomicU64::new(0));
        let record = Arc::clone(&seen);
        kernel.machine.monitor =
            Some(Arc::new(move |steps| steps > record.swap(steps, Ordering::Relaxed) && steps < 300_000));
        let [left, right] = ["power 10 12", "power 100 6"].map(|text| kernel.reader.term(text));
        assert_eq!(describe(&kernel.machine.convertible(left, right).unwrap_err().fault), "Halt(Interrupted)");
        assert!((300_000..400_000).contains(&seen.load(Ordering::Relaxed)));
        assert_eq!(kernel.machine.steps(), seen.load(Ordering::Relaxed));
    });
}

#[test]
fn a_normal_form_past_the_node_limit_is_no_verdict() {
    full(|kernel| {
        kernel.declare("data Tree where | leaf : Tree | fork : Tree -> Tree -> Tree");
        let tree = kernel.reader.term("rec (60 : Nat) return Tree with | zero => leaf | succ t => fork t t end");
        let code = kernel.machine.admit(tree).expect("a tree");
        // Spending most of the budget first keeps the test small.
        (0..NODE_LIMIT - 1000).for_each(|_| kernel.machine.spend_node().expect("a node"));
        assert_eq!(kernel.machine.normal_form(Level(0), evaluate(code, &List::default())).err(), Some(Halt::Nodes));
    });
}

#[test]
fn sharing_is_found_though_other_work_comes_between() {
    full(|kernel| {
        kernel.machine.step_limit = 200_000;
        kernel.declare(
            "data Tree where | leaf : Tree | fork : Tree -> Nat -> Tree -> Nat -> Tree
def one (k : Nat) : Tree := rec k return Tree with | zero => leaf | succ t => fork t 100 t 100 end
def other (k : Nat) : Tree := rec k return Tree with | zero => leaf | succ t => fork t (add 99 1) t (add 1 99) end",
        );
        kernel.cost("one 40", "other 40", true);
    });
}

#[test]
fn a_heavy_declaration_leaves_no_values_behind() {
    full(|kernel| {
        kernel.declare("def heavy : Nat := rec mul 8 (power 10 5) return Nat with | zero => 0 | succ y => y end");
        let first = kernel.cost("heavy", "0", true);
        assert_eq!(kernel.cost("heavy", "0", true), first);
    });
}

#[test]
fn a_long_value_is_dropped_without_recursion() {
    on_a_small_stack(|_| {
        let link = |smaller, place| {
            let (leaf, form) = (Value::variable(Level(place)), Form::Constructed(&APPLY));
            Value::new(form, List::of(if place % 3 == 0 { [leaf, smaller] } else { [smaller, leaf] }.into_iter()))
        };
        let kept = (0..100_000).fold(Value::variable(Level(0)), link);
        drop((0..100_000).fold(kept.clone(), link));
        let smaller = |value: &Value<'static>| value.parts.iter().find(|part| !part.parts.is_empty());
        assert_eq!(std::iter::successors(Some(kept), smaller).count(), 100_000);
    });
}

/// What the recursor in `let k := tree in scheme` lets go of: its subject, and each recursive result of its last branch.
fn released<'a>(kernel: &mut Kernel<'a>, scheme: &'a Term<'a>) -> (bool, Vec<bool>) {
    let term = kernel.machine.store.term(Term::Let("k", kernel.reader.term("tree"), scheme));
    let Ok(Term::Let(_, _, Term::Scheme(scheme) | Term::Apply(_, [_, Term::Scheme(scheme)]))) =
        kernel.machine.admit(term)
    else {
        panic!("a scheme")
    };
    let actions = scheme.branches[1].actions.iter().filter(|action| !matches!(action, Action::Identity));
    (scheme.consumes, actions.map(|action| matches!(action, Action::Discard)).collect())
}

#[test]
fn a_recursor_lets_go_of_just_what_it_does_not_use() {
    full(|kernel| {
        kernel.declare(
            "data Tree where | leaf : Tree | fork : Nat -> Tree -> Tree -> Tree
axiom tree : Tree
axiom size : Tree -> Nat
axiom rose : mu X with | c : List X -> X end",
        );
        let nested = "rec rose return Nat with | c _ => 0 end";
        for (scheme, leaf, fork, subject, results) in [
            ("rec k return Nat", "0", "x y z => y", true, [false, true]),
            ("rec k return Nat", "0", "x y z => add x z", true, [true, false]),
            ("rec k return Nat", "size k", "x y z => y", false, [false, true]),
            ("rec k return Nat", nested, "x y z => y", false, [false, true]),
            ("rec k return Nat", &format!("add (size k) ({nested})"), "x y z => y", false, [false, true]),
            ("rec k return Nat", "0", &format!("x y z => add y ({nested})"), false, [false, false]),
            ("ind k return (fun _ => Nat)", "0", "x l r y z => add (size l) z", true, [true, false]),
            ("ind k return (fun _ => Nat)", "0", "x l r y z => add x y", true, [false, true]),
        ] {
            let text = format!("let k := tree in {scheme} with | leaf => {leaf} | fork {fork} end");
            let Term::Let(_, _, scheme) = kernel.reader.term(&text) else { panic!("a let") };
            assert_eq!(released(kernel, scheme), (subject, results.into()), "{text}");
        }
        // The checker recalls the second use of a shared term, and so does not meet the variable in it.
        let (store, shared) = (kernel.machine.store, kernel.reader.term("size #0"));
        for fork in ["y", "add y (size #3)"] {
            let text = format!("rec #0 return Nat with | leaf => 0 | fork x y z => {fork} end");
            let &Term::Scheme(&scheme) = kernel.reader.term(&text) else { panic!("a scheme") };
            let leaf = Branch { body: Abstraction { names: &[], body: shared }, ..scheme.branches[0] };
            let branches = store.branches.alloc_extend([leaf, scheme.branches[1]]);
            let sum = store.apply(kernel.reader.term("add"), &[shared, store.scheme(Scheme { branches, ..scheme })]);
            assert_eq!(released(kernel, sum), (false, vec![false, true]), "{text}");
        }
    });
}

#[test]
fn a_field_moves_into_its_hypothesis_unless_it_is_used_or_an_inner_scheme_may_print_it() {
    full(|kernel| {
        kernel.declare("axiom n : Nat");
        let inner = "rec n return Nat with | zero => h | succ y => y end";
        for (scheme, moves) in [
            ("ind n return (fun _ => Nat) with | zero => 0 | succ k h => succ h end", true),
            ("ind n return (fun _ => Nat) with | zero => 0 | succ k h => add k h end", false),
            (&format!("ind n return (fun _ => Nat) with | zero => 0 | succ k h => {inner} end"), false),
        ] {
            let Ok(Term::Scheme(checked)) = kernel.machine.admit(kernel.reader.term(scheme)) else {
                panic!("a scheme")
            };
            assert!(
                matches!((checked.branches[1].actions, moves), ([Action::Move], true) | ([Action::Repeat], false)),
                "{scheme}"
            );
        }
    });
}
