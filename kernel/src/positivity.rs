//! Strict positivity, judged on normal forms. It also finds how `X` occurs in each entry.

use hashbrown::HashSet;

use crate::family::{Instance, Scope, spine, telescope};
use crate::fold::evaluate;
use crate::machine::{Halt, Machine, deeper};
use crate::parts::parts;
use crate::term::{Entry, Occurrence, Signature};
use crate::value::{Form, Identity, Level, List, Value};

/// Where `X`, or a field whose type mentions it, occurs though it must not.
#[derive(Clone, Debug)]
pub struct Violation<'a> {
    /// From the outermost signature inwards: an entry, and the parameter entered, if it is one.
    pub path: Vec<(&'a Entry<'a>, Option<usize>)>,
    pub place: Place,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Index,
    IndexType,
    Argument,
    Stuck,
}

enum Stop {
    Halt(Halt),
    Found(Place),
}

impl From<Halt> for Stop {
    fn from(halt: Halt) -> Self {
        Stop::Halt(halt)
    }
}

/// How much of a value to look at.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reach {
    /// Calls stay folded.
    Written,
    NormalForm,
    /// The heads of the types that fixed points are made of.
    Heads,
}

struct Search<'m, 'a> {
    machine: &'m mut Machine<'a>,
    /// `X`, then the fields in scope whose types mention it.
    banned: Vec<Level>,
    path: Vec<(&'a Entry<'a>, Option<usize>)>,
}

impl<'a> Machine<'a> {
    /// Checks a well-typed signature for positivity, and gives it with its occurrences filled in.
    pub fn positivity(
        &mut self,
        scope: &Scope<'a>,
        signature: &'a Signature<'a>,
    ) -> Result<Result<Signature<'a>, Violation<'a>>, Halt> {
        let store = self.store;
        let mut search = Search { machine: self, banned: vec![scope.size], path: Vec::new() };
        let environment = scope.environment.clone().with(Value::variable(scope.size));
        let mut entries = Vec::new();
        for entry in signature.entries {
            match search.entry(scope.size.plus(1), entry, environment.clone()) {
                Ok(found) => entries.push(Entry { occurrences: store.occurrences.alloc_extend(found), ..*entry }),
                Err(Stop::Halt(halt)) => return Err(halt),
                Err(Stop::Found(place)) => return Ok(Err(Violation { path: search.path, place })),
            }
        }
        let recursive = entries.iter().flat_map(|entry| entry.occurrences).any(|it| *it != Occurrence::Absent);
        Ok(Ok(Signature { entries: store.entries.alloc_extend(entries), recursive, ..*signature }))
    }

    /// Whether the normal form of a value holds one of the variables.
    pub fn mentions(&mut self, size: Level, value: &Value<'a>, variables: &[Level]) -> Result<bool, Halt> {
        self.search(size, value, variables, Reach::NormalForm)
    }

    /// Whether a variable occurs in a type that was found strictly positive in it. `mentions` would not do: eta
    /// ignores a record's unused seed, so a substitution can bring to light an `X` that positivity never saw.
    pub(crate) fn occurs(&mut self, size: Level, value: &Value<'a>, variables: &[Level]) -> Result<bool, Halt> {
        self.search(size, value, variables, Reach::Heads)
    }

    fn search(&mut self, size: Level, value: &Value<'a>, variables: &[Level], reach: Reach) -> Result<bool, Halt> {
        let (mut pending, mut seen) = (vec![(value.clone(), size)], HashSet::new());
        while let Some((value, size)) = pending.pop() {
            self.tick()?;
            let value = self.fold(value)?;
            match value.form {
                Form::Variable(level) if variables.contains(&level) => return Ok(true),
                _ if !seen.insert(Identity(value.clone())) => {}
                // A definition is closed, so a call needs unfolding only if an argument holds a variable.
                Form::Folded(_) if reach != Reach::Written => {
                    if self.search(size, &value, variables, Reach::Written)? {
                        pending.push((self.unfold(value)?, size));
                    }
                }
                Form::Fixpoint(_) => pending.extend(parts(&value, size)),
                Form::Observed(_) if reach == Reach::Heads => pending.push((spine(value).0, size)),
                _ if reach == Reach::Heads => {}
                _ => pending.extend(parts(&value, size)),
            }
        }
        Ok(false)
    }
}

impl<'a> Search<'_, 'a> {
    /// `X` may occur in the fields of a constructor and in the result of a destructor.
    fn entry(&mut self, size: Level, entry: &'a Entry<'a>, environment: List<'a>) -> Result<Vec<Occurrence>, Stop> {
        let (mut scope, mut occurrences, banned) = (Scope { size, environment }, Vec::new(), self.banned.len());
        for (position, parameter) in entry.parameters.iter().enumerate() {
            self.path.push((entry, Some(position)));
            let domain = evaluate(parameter.domain, &scope.environment);
            if entry.result.is_some() {
                self.forbid(scope.size, &[domain], Place::Argument)?;
            } else {
                let occurrence = self.positive(scope.size, &domain)?;
                self.banned.extend((occurrence != Occurrence::Absent).then_some(scope.size));
                occurrences.push(occurrence);
            }
            scope.bind();
            self.path.pop();
        }
        self.path.push((entry, None));
        for index in entry.indices {
            self.forbid(scope.size, &[evaluate(index, &scope.environment)], Place::Index)?;
        }
        if let Some(result) = entry.result {
            occurrences.push(self.positive(scope.size, &evaluate(result, &scope.environment))?);
        }
        self.path.pop();
        self.banned.truncate(banned);
        Ok(occurrences)
    }

    /// A positive type is free of `X`, or is `X j`, or is a fixed point whose entries are positive.
    fn positive(&mut self, size: Level, value: &Value<'a>) -> Result<Occurrence, Stop> {
        if !self.machine.mentions(size, value, &self.banned)? {
            return Ok(Occurrence::Absent);
        }
        if let Some(nested) = self.machine.instance(value)? {
            return deeper(|| self.nested(size, &nested));
        }
        let (head, indices) = spine(self.machine.force(value.clone())?);
        if !head.is(&Value::variable(self.banned[0])) {
            return Err(Stop::Found(Place::Stuck));
        }
        self.forbid(size, &indices, Place::Index)?;
        Ok(Occurrence::Direct)
    }

    fn nested(&mut self, size: Level, nested: &Instance<'a>) -> Result<Occurrence, Stop> {
        let signature = nested.signature;
        let mut scope = Scope { size, environment: List::default() };
        let indices = scope.bind_many(signature.indices.len());
        let (index_types, _) = telescope(signature.indices, nested.environment.clone(), &indices);
        self.forbid(scope.size, &index_types, Place::IndexType)?;
        self.forbid(size, &nested.indices, Place::Index)?;
        let mut greatest = if signature.recursive { Occurrence::UnderRecursion } else { Occurrence::Nested };
        for entry in signature.entries {
            let found = self.entry(size.plus(1), entry, nested.with(&Value::variable(size)))?;
            greatest = found.into_iter().fold(greatest, Occurrence::max);
        }
        Ok(greatest)
    }

    fn forbid(&mut self, size: Level, values: &[Value<'a>], place: Place) -> Result<(), Stop> {
        for value in values {
            if self.machine.mentions(size, value, &self.banned)? {
                return Err(Stop::Found(place));
            }
        }
        Ok(())
    }
}
