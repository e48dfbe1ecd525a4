//! Definitions by clauses over three types: their text, and their meaning by first match.

use std::fmt::{Display, Formatter, Result};

use munu_tests::case::spend;

pub const PRELUDE: &str = "
data Bool where | false : Bool | true : Bool
data Nat where | zero : Nat | succ : Nat -> Nat
data Tree where | leaf : Tree | node : Tree -> Nat -> Tree -> Tree
codata Stream where | head : Stream -> Nat | tail : Stream -> Stream
def add (n m : Nat) : Nat := rec n with | zero => m | succ y => succ y end
def from (n : Nat) : Stream := corec n with | head y => y | tail y => succ y end
";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Bool,
    Nat,
    Tree,
}

impl Sort {
    /// The first has no field.
    pub fn constructors(self) -> [(&'static str, &'static [Sort]); 2] {
        match self {
            Sort::Bool => [("false", &[]), ("true", &[])],
            Sort::Nat => [("zero", &[]), ("succ", &[Sort::Nat])],
            Sort::Tree => [("leaf", &[]), ("node", &[Sort::Tree, Sort::Nat, Sort::Tree])],
        }
    }
}

/// An expression. Those of variables and constructors are patterns too, and those of constructors are values.
#[derive(Clone)]
pub enum Term {
    Variable(String),
    Construct(&'static str, Vec<Term>),
    Add(Box<[Term; 2]>),
    /// The stream that counts up from a number.
    From(Box<Term>),
    /// Of the function being defined.
    Call(Vec<Term>),
    Let(String, Box<[Term; 2]>),
    Match(Vec<Term>, Vec<Clause>),
}

#[derive(Clone)]
pub struct Clause {
    pub patterns: Vec<Term>,
    pub observations: Vec<&'static str>,
    pub body: Term,
}

pub struct Definition {
    pub sorts: Vec<Sort>,
    /// The names of the arguments before the colon.
    pub parameters: Vec<String>,
    pub is_stream: bool,
    pub clauses: Vec<Clause>,
}

type Bindings = Vec<(String, Term)>;

fn matches(patterns: &[Term], values: &[Term], bindings: &mut Bindings) -> bool {
    patterns.iter().zip(values).all(|pair| match pair {
        (Term::Construct(wanted, patterns), Term::Construct(label, fields)) => {
            wanted == label && matches(patterns, fields, bindings)
        }
        (pattern, value) => {
            bindings.push((pattern.to_string(), value.clone()));
            true
        }
    })
}

fn add(left: &Term, right: Term) -> Term {
    spend();
    match left {
        Term::Construct("succ", smaller) => Term::Construct("succ", vec![add(&smaller[0], right)]),
        _ => right,
    }
}

impl Definition {
    /// The value of a term, after some observations if it is a stream.
    pub fn value(&self, term: &Term, bindings: &Bindings, observations: &[&str]) -> Term {
        spend();
        let value = |term| self.value(term, bindings, &[]);
        match term {
            Term::Variable(name) => bindings.iter().rfind(|(own, _)| own == name).expect("bound").1.clone(),
            Term::Construct(label, fields) => Term::Construct(label, fields.iter().map(value).collect()),
            Term::Add(sides) => add(&value(&sides[0]), value(&sides[1])),
            Term::From(start) => observations[1..].iter().fold(value(start), |n, _| Term::Construct("succ", vec![n])),
            Term::Let(name, parts) => {
                let inner = [&bindings[..], &[(name.clone(), value(&parts[0]))]].concat();
                self.value(&parts[1], &inner, observations)
            }
            Term::Match(subjects, clauses) => {
                self.first_match(clauses, &subjects.iter().map(value).collect::<Vec<_>>(), bindings, observations)
            }
            Term::Call(arguments) => {
                let values: Vec<_> = arguments.iter().map(value).collect();
                let parameters = self.parameters.iter().cloned().zip(values.iter().cloned()).collect();
                self.first_match(&self.clauses, &values[self.parameters.len()..], &parameters, observations)
            }
        }
    }

    fn first_match(&self, clauses: &[Clause], values: &[Term], outer: &Bindings, observations: &[&str]) -> Term {
        let result = clauses.iter().find_map(|clause| {
            let (mut bindings, rest) = (outer.clone(), observations.strip_prefix(&clause.observations[..])?);
            matches(&clause.patterns, values, &mut bindings).then(|| self.value(&clause.body, &bindings, rest))
        });
        result.expect("the last clauses catch all")
    }
}

fn joined(items: impl IntoIterator<Item = impl ToString>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

impl Display for Term {
    fn fmt(&self, out: &mut Formatter) -> Result {
        match self {
            Term::Variable(name) => write!(out, "{name}"),
            Term::Construct(label, fields) => write!(out, "({label} {})", joined(fields, " ")),
            Term::Add(sides) => write!(out, "(add {} {})", sides[0], sides[1]),
            Term::From(start) => write!(out, "(from {start})"),
            Term::Call(arguments) => write!(out, "(f {})", joined(arguments, " ")),
            Term::Let(name, parts) => write!(out, "(let {name} := {} in {})", parts[0], parts[1]),
            Term::Match(subjects, clauses) => {
                write!(out, "(match {} with {} end)", joined(subjects, ", "), joined(clauses, " "))
            }
        }
    }
}

impl Display for Clause {
    fn fmt(&self, out: &mut Formatter) -> Result {
        let observations = self.observations.iter().map(|label| format!(".{label}"));
        let left = joined(self.patterns.iter().map(Term::to_string).chain(observations), ", ");
        if left.is_empty() { write!(out, ":= {}", self.body) } else { write!(out, "| {left} => {}", self.body) }
    }
}

impl Display for Definition {
    fn fmt(&self, out: &mut Formatter) -> Result {
        let parameters = self.parameters.iter().zip(&self.sorts).map(|(name, sort)| format!("({name} : {sort:?})"));
        let domains = self.sorts[self.parameters.len()..].iter().map(|sort| format!("{sort:?} -> "));
        let result = if self.is_stream { "Stream" } else { "Nat" };
        write!(
            out,
            "def f {} : {}{result}\n{}",
            joined(parameters, " "),
            joined(domains, ""),
            joined(&self.clauses, "\n")
        )
    }
}
