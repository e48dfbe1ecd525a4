//! A kernel with a few types declared, which is asked about terms written as text.

use munu_kernel::raw::*;
use munu_tests::marks::declarations;
use munu_tests::reference::conversion::convertible;
use munu_tests::reference::typing::Judge;
use munu_tests::text::{Reader, show};

const PRELUDE: &str = "
data Empty where
data Unit where | tt : Unit
data Bool where | true : Bool | false : Bool
data Nat where | zero : Nat | succ : Nat -> Nat
data Option (A : Type) where | none : Option A | some : A -> Option A
data List (A : Type) where | nil : List A | cons : A -> List A -> List A
data Vec (A : Type) : Nat -> Type where | nil : Vec A 0 | cons : (n : Nat) -> A -> Vec A n -> Vec A (succ n)
data Eq (A : Type) (x : A) : A -> Type where | refl : Eq A x x
codata Prod (A B : Type) where | fst : Prod A B -> A | snd : Prod A B -> B
codata Stream (A : Type) where | head : Stream A -> A | tail : Stream A -> Stream A
codata At : Nat -> Type where | at : (k : Nat) -> At (succ k) -> Nat
def add (n m : Nat) : Nat := rec n return Nat with | zero => m | succ y => succ y end
def mul (n m : Nat) : Nat := rec n return Nat with | zero => 0 | succ y => add m y end
def power (n m : Nat) : Nat := rec m return Nat with | zero => 1 | succ y => mul y n end
axiom n : Nat
axiom m : Nat
axiom f : Nat -> Nat
axiom s : Stream Nat
axiom P : Nat -> Type
axiom F : Type -> Type
";

pub struct Kernel<'a> {
    pub machine: Machine<'a>,
    pub reader: Reader<'a>,
    judge: Judge<'a>,
}

/// Runs a test with the extensions on.
pub fn full(test: impl for<'a> FnOnce(&mut Kernel<'a>)) {
    test(Kernel::new(&Store::default(), false).declare(PRELUDE));
}

pub fn paper(test: impl for<'a> FnOnce(&mut Kernel<'a>)) {
    test(Kernel::new(&Store::default(), true).declare(PRELUDE));
}

pub fn both(test: impl for<'a> Fn(&mut Kernel<'a>)) {
    full(&test);
    paper(&test);
}

/// A fault, with all its fields.
pub fn describe(fault: &Fault) -> String {
    let shown = |term: &Shown| term.map_or("too large".into(), show);
    match fault {
        Fault::Mismatch { expected, found } => format!("Mismatch: {} for {}", shown(found), shown(expected)),
        Fault::Universe { expected, found } => format!("Universe: {} for {}", shown(found), shown(expected)),
        Fault::NotAType { found } => format!("NotAType: {}", shown(found)),
        Fault::Polarity { needed, found } => format!("Polarity: {} for {needed:?}", shown(found)),
        Fault::NotAnArrow { expected } => format!("NotAnArrow: {}", shown(expected)),
        Fault::UnknownLabel { label, of } => format!("UnknownLabel: {label} of {}", shown(of)),
        Fault::Positivity(Violation { path, place }) => {
            let step = |(entry, parameter): &(&Entry, Option<usize>)| match parameter {
                Some(position) => format!(" {}/{position}", entry.label.name),
                None => format!(" {}", entry.label.name),
            };
            format!("Positivity: {place:?} at{}", path.iter().map(step).collect::<String>())
        }
        _ => format!("{fault:?}"),
    }
}

impl<'a> Kernel<'a> {
    pub fn new(store: &'a Store<'a>, paper: bool) -> Self {
        let mut machine = Machine::new(store, paper);
        machine.step_limit = 200_000_000;
        Kernel { machine, reader: Reader::new(store), judge: Judge::new(paper) }
    }

    pub fn try_declare(&mut self, text: &str) -> Result<&'a Declaration<'a>, Error<'a>> {
        let (name, statement, body) = self.reader.declaration(text);
        let declaration = self.machine.declare(name, statement, body)?;
        self.reader.globals.insert(name, self.machine.store.term(Term::Global(declaration)));
        Ok(declaration)
    }

    #[track_caller]
    pub fn declare(&mut self, program: &str) -> &mut Self {
        for declaration in declarations(program) {
            if let Err(error) = self.try_declare(&declaration.text) {
                panic!("{}\n{}", describe(&error.fault), declaration.text);
            }
        }
        self
    }

    /// The type of a term, or its fault. The reference must agree on whether there is one.
    #[track_caller]
    pub fn verdict(&mut self, text: &str) -> String {
        let term = self.reader.term(text);
        let verdict = self.machine.infer(term);
        let said = verdict.as_ref().map_or_else(|error| describe(&error.fault), |found| show(found));
        assert_eq!(verdict.is_ok(), self.judge.infer(term).is_ok(), "the reference differs on {text}: {said}");
        said
    }

    /// Each term has the type, or the fault, written beside it.
    #[track_caller]
    pub fn verdicts(&mut self, table: &[(&str, &str)]) {
        for (text, expected) in table {
            assert_eq!(self.verdict(text), *expected, "{text}");
        }
    }

    /// Whether two terms of a type are convertible. The reference must agree, and so must the other order.
    #[track_caller]
    pub fn equal(&mut self, has_type: &str, left: &str, right: &str) -> bool {
        let terms = [left, right].map(|text| self.reader.term(&format!("({text} : {has_type})")));
        let [forth, back] = [(0, 1), (1, 0)].map(|(left, right)| self.machine.convertible(terms[left], terms[right]));
        let forth = forth.unwrap_or_else(|error| panic!("{}\n{left}\n{right}", describe(&error.fault)));
        let [first, second] = terms.map(|term| self.judge.infer(term).expect("the reference accepts it").0);
        assert_eq!(back.ok(), Some(forth), "{left}\n{right}");
        assert_eq!(convertible(&first, &second, !self.machine.paper()), forth, "{left}\n{right}");
        forth
    }

    /// No two of the terms are convertible, but each is with a copy of itself.
    #[track_caller]
    pub fn distinct(&mut self, has_type: &str, terms: &[&str]) {
        for (place, left) in terms.iter().enumerate() {
            for right in &terms[place..] {
                assert_eq!(self.equal(has_type, left, right), left == right, "{left}\n{right}");
            }
        }
    }

    /// The steps that it takes to check two terms and find whether they are convertible.
    #[track_caller]
    pub fn cost(&mut self, left: &str, right: &str, equal: bool) -> u64 {
        let [left, right] = [left, right].map(|text| self.reader.term(text));
        assert_eq!(self.machine.convertible(left, right).map_err(|error| describe(&error.fault)), Ok(equal));
        self.machine.steps()
    }
}
