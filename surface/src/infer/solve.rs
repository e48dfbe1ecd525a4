//! Solving `?x arguments = value`: higher-order pattern unification, with the occurs check.

use munu_kernel::raw::{Abstraction, Form, Level, Value, evaluate, spine};

use super::read_back::{Reader, Renaming, Stop};
use super::{Purpose, UnknownNumber};
use crate::context::shared_prefix;
use crate::elaborator::Elaborator;
use crate::failure::Outcome;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Solved {
    Yes,
    /// There is no solution.
    No,
    /// The equation is not a pattern, or not yet.
    Later,
}

impl<'a> Elaborator<'a> {
    /// Solves for the unknown at the head of `flexible`. As a last resort, an equation that is not a pattern
    /// takes the solution that uses its arguments where they are variables and ignores the rest.
    pub(super) fn solve(
        &mut self,
        size: Level,
        flexible: &Value<'a>,
        value: &Value<'a>,
        last_resort: bool,
    ) -> Outcome<Solved> {
        let (head, arguments) = spine(flexible.clone());
        let Form::Unknown(number) = head.form else { return Ok(Solved::Later) };
        let number = UnknownNumber(number);
        let record = self.work.unknowns.get(number);
        if matches!(record.purpose, Purpose::Waiting | Purpose::Itself(_)) {
            return Ok(Solved::Later);
        }
        let own = record.context.clone();
        if arguments.is_empty() && head.parts.is(own.environment()) && self.fits_as_it_is(number, size, value)? {
            self.assign(number, value.clone(), None);
            return Ok(Solved::Yes);
        }
        let common = shared_prefix((&head.parts, own.size()), (own.environment(), own.size()));
        let mut renaming = Renaming { solving: number, common, moved: Vec::new() };
        let mut is_pattern = true;
        let entries = head.parts.iter().zip(own.environment().iter()).take((own.size().0 - common.0) as usize);
        for (entry, generic) in entries.collect::<Vec<_>>() {
            if let Form::Variable(to) = generic.form
                && !self.work.unknowns.get(number).hidden.contains(&to)
            {
                is_pattern &= self.rename(&mut renaming, &entry, to)?;
            }
        }
        for (offset, argument) in arguments.iter().enumerate() {
            if !self.rename(&mut renaming, argument, own.size().plus(offset))? {
                if !last_resort {
                    return Ok(Solved::Later);
                }
                is_pattern = false;
            }
        }
        let mut reader = Reader::new(&own);
        (reader.sizes, reader.use_lets) = ((size, own.size().plus(arguments.len())), false);
        reader.renaming = Some(&renaming);
        match self.read_whole(&mut reader, value) {
            Ok(body) => {
                let names = self.store.names.alloc_extend(arguments.iter().map(|_| "x"));
                self.assign(number, evaluate(self.store.lambdas(Abstraction { names, body }), own.environment()), None);
                Ok(Solved::Yes)
            }
            Err(Stop::Failure(failure)) => Err(failure),
            // What is out of place may yet vanish, when another unknown is solved.
            Err(Stop::Escape) => {
                let others = self
                    .support(size, value)?
                    .unknowns
                    .iter()
                    .any(|it| !matches!(it.form, Form::Unknown(it) if it == number.0));
                Ok(if !last_resort && (others || !is_pattern) { Solved::Later } else { Solved::No })
            }
        }
    }

    /// Notes that `entry` stands for the variable `to`, and says whether it is a variable that nothing else is.
    fn rename(&mut self, renaming: &mut Renaming, entry: &Value<'a>, to: Level) -> Outcome<bool> {
        let Form::Variable(from) = self.fold(entry)?.form else { return Ok(false) };
        let is_new = from >= renaming.common && renaming.moved.iter().all(|(other, _)| *other != from);
        renaming.moved.insert(0, (from, to));
        Ok(is_new)
    }

    /// Whether a value can be the solution with no renaming and no pruning. Then it keeps its sharing.
    fn fits_as_it_is(&mut self, number: UnknownNumber, size: Level, value: &Value<'a>) -> Outcome<bool> {
        let support = self.support(size, value)?;
        let record = self.work.unknowns.get(number);
        let is_older = |unknown: &Value<'a>| {
            let Form::Unknown(other) = unknown.form else { return false };
            let context = &self.work.unknowns.get(UnknownNumber(other)).context;
            other != number.0 && context.size() <= record.context.size() && unknown.parts.is(context.environment())
        };
        Ok(record.hidden.is_empty()
            && support.variables.last().is_none_or(|last| *last < record.context.size())
            && support.unknowns.iter().all(is_older))
    }
}
