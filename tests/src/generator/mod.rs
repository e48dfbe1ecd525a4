//! Random well-typed terms over random signatures.
//!
//! Generation follows the typing rules, so it never backtracks. Where no rule gives a term of the wanted type, the
//! generator postulates one. A postulate also serves to keep a term in sight in the normal form, as its argument.

mod terms;
mod types;

use std::rc::Rc;

use fastrand::Rng;

use crate::case::{fresh, untallied};
use crate::reference::conversion::convertible;
use crate::reference::signature::{Telescope, bound};
use crate::reference::term::{Global, Head, Polarity, Term};

#[derive(Clone)]
struct Local {
    variable: Term,
    has_type: Term,
    /// False for the variable of a fixed point under construction, which only positive positions may mention.
    usable: bool,
}

pub struct Generator {
    pub random: Rng,
    paper: bool,
    /// Whether to postulate only as a last resort.
    closed: bool,
    /// How many more choices may make the term larger.
    budget: u32,
    depth: u32,
    context: Vec<Local>,
}

/// A term and its type, both under a context.
pub struct Sample {
    pub context: Telescope,
    pub term: Term,
    pub has_type: Term,
}

impl Sample {
    /// A term of the sample's type as a function of the context.
    pub fn close(&self, term: &Term) -> Term {
        Term::functions(&self.context, term.clone(), &self.has_type)
    }

    pub fn closed_type(&self) -> Term {
        Term::arrows(&self.context, self.has_type.clone())
    }
}

impl Generator {
    pub fn new(seed: u64, paper: bool, closed: bool) -> Self {
        Generator { random: Rng::with_seed(seed), paper, closed, budget: 0, depth: 0, context: Vec::new() }
    }

    /// A term that eliminates an element of a random fixed point.
    pub fn sample(&mut self, size: u32) -> Sample {
        untallied(|| {
            let mut context = Telescope::new();
            for _ in 0..if self.closed { 0 } else { self.random.u8(..4) } {
                let has_type = self.under(&context, Self::assumption);
                context.push((Term::fresh(), has_type));
            }
            self.budget = size;
            let (term, has_type) = self.under(&context, Self::computation);
            Sample { context, term, has_type }
        })
    }

    /// A term of the given type.
    pub fn inhabitant(&mut self, context: &Telescope, goal: &Term, size: u32) -> Term {
        self.budget = size;
        untallied(|| self.under(context, |generator| generator.term(goal)))
    }

    fn assumption(&mut self) -> Term {
        match self.random.u8(..4) {
            0 => Term::universe(0),
            1 => types::natural(),
            _ => self.small_type(),
        }
    }

    fn chance(&mut self, percent: u8) -> bool {
        self.random.u8(..100) < percent
    }

    fn polarity(&mut self) -> Polarity {
        if self.random.bool() { Polarity::Inductive } else { Polarity::Coinductive }
    }

    fn equal(&self, left: &Term, right: &Term) -> bool {
        convertible(left, right, !self.paper)
    }

    fn bind(&mut self, has_type: Term, usable: bool) -> (Term, Term) {
        let variable = Term::fresh();
        self.context.push(Local { variable: variable.clone(), has_type: has_type.clone(), usable });
        (variable, has_type)
    }

    /// Runs a step under more variables, and then drops those and any that it bound.
    fn under<T>(&mut self, binders: &[(Term, Term)], step: impl FnOnce(&mut Self) -> T) -> T {
        let length = self.context.len();
        let locals = binders.iter().cloned().map(|(variable, has_type)| Local { variable, has_type, usable: true });
        self.context.extend(locals);
        let result = step(self);
        self.context.truncate(length);
        result
    }

    /// Runs a step with a budget of its own.
    fn briefly<T>(&mut self, budget: u32, step: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.budget, budget);
        let result = step(self);
        self.budget = outer;
        result
    }

    /// A variable whose type passes the test, most often a recent one.
    fn local(&mut self, test: impl Fn(&Self, &Term) -> bool) -> Option<(Term, Term)> {
        let mut found = None;
        for local in self.context.clone().into_iter().rev() {
            if local.usable && test(self, &local.has_type) {
                found = Some((local.variable, local.has_type));
                if self.chance(65) {
                    break;
                }
            }
        }
        found
    }

    /// Declares a global that abstracts over the variables it needs, and applies it to them.
    fn declare(&mut self, has_type: &Term, body: Option<Term>, unfolds: bool) -> Term {
        let mut needed: Vec<_> = has_type.free.iter().chain(body.iter().flat_map(|it| &it.free)).copied().collect();
        let mut parameters = Telescope::new();
        for Local { variable, has_type, .. } in self.context.iter().rev() {
            if needed.contains(&variable.free[0]) {
                needed.extend(&has_type.free);
                parameters.insert(0, (variable.clone(), has_type.clone()));
            }
        }
        let statement = Term::arrows(&parameters, has_type.clone());
        let body = body.map(|body| Term::functions(&parameters, body, has_type));
        Term::atom(Head::Global(Rc::new(Global { name: fresh(), statement, body, unfolds }))).apply(&bound(&parameters))
    }

    /// An unknown function applied to a term.
    fn postulate_of(&mut self, (term, has_type): (Term, Term), goal: &Term) -> Term {
        self.declare(&Term::arrows(&[(Term::fresh(), has_type)], goal.clone()), None, false).apply(&[term])
    }
}
