//! Where a point lies in the definition being elaborated, and so what a recursive call there may do.

use std::rc::Rc;

use munu_kernel::raw::{Instance, Label, Value};

use crate::failure::Outcome;

#[derive(Clone, Default)]
pub struct Site<'a> {
    /// What the definition has been applied to and observed with, refined by the patterns matched so far.
    pub spine: Vec<Step<'a, Value<'a>>>,
    pub root: Root,
    pub evidence: Vec<Evidence<'a>>,
    /// The observations that have been matched on. Parts of those may be parts of an argument.
    pub aliases: Vec<Alias<'a>>,
    /// The corecursors around this point, innermost last.
    pub guards: Vec<Guard<'a>>,
    /// The function that a corecursive call becomes, once a copattern guards this point.
    pub restart: Option<Value<'a>>,
}

#[derive(Clone)]
pub enum Step<'a, T> {
    /// With whether it is implicit.
    Argument(T, bool),
    Observe(&'a Label<'a>, Vec<T>),
}

/// The recursor or corecursor that recursive calls go through.
#[derive(Clone, Default)]
pub enum Root {
    /// Only arguments have been taken so far, so it can still be placed.
    #[default]
    Pending,
    Missed,
    Placed(Rc<Calling>),
}

/// How the arguments of a recursive call, by position, are used.
pub struct Calling {
    pub arity: usize,
    /// The argument that must be a part of what it was. Corecursion has none.
    pub subject: Option<usize>,
    /// What the hypothesis or the restart is applied to: an argument, or else `refl`.
    pub passed: Vec<Option<usize>>,
    /// The arguments that may change.
    pub free: Vec<usize>,
}

/// The subject of a `match`, and what the patterns have made of the variable that stands for it.
#[derive(Clone)]
pub struct Alias<'a> {
    pub origin: Value<'a>,
    pub matched: Value<'a>,
}

/// A hypothesis about a part of the argument of recursion.
#[derive(Clone)]
pub struct Evidence<'a> {
    pub subject: Value<'a>,
    pub proof: Value<'a>,
    pub shape: Shape<'a>,
}

/// Only the places of the marker count, and no refinement moves them.
#[derive(Clone)]
pub enum Shape<'a> {
    /// The motive lifted through this type, in which a marker stands for the type of recursion.
    Lifted(Value<'a>),
    /// The table of results for the parts of an element of this type.
    Table(Instance<'a>),
}

#[derive(Clone)]
pub struct Guard<'a> {
    /// The variable for the family of states.
    pub carrier: Value<'a>,
    /// The place of its states in the list of all.
    pub number: usize,
    pub is_root: bool,
}

impl<'a, T> Step<'a, T> {
    pub fn map<U>(&self, mut function: impl FnMut(&T) -> Outcome<U>) -> Outcome<Step<'a, U>> {
        Ok(match self {
            Step::Argument(argument, implicit) => Step::Argument(function(argument)?, *implicit),
            Step::Observe(label, arguments) => {
                Step::Observe(label, arguments.iter().map(function).collect::<Outcome<_>>()?)
            }
        })
    }
}

impl<'a> Site<'a> {
    /// The arguments before the first observation.
    pub fn arguments(&self) -> impl Iterator<Item = &Value<'a>> {
        self.spine.iter().map_while(|step| if let Step::Argument(value, _) = step { Some(value) } else { None })
    }

    pub fn calling(&self) -> Option<&Rc<Calling>> {
        if let Root::Placed(calling) = &self.root { Some(calling) } else { None }
    }

    /// Notes that something other than taking an argument has happened.
    pub fn close_root(&mut self) {
        if let Root::Pending = self.root {
            self.root = Root::Missed;
        }
    }
}
