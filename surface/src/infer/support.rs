//! The variables and unknowns that a value holds.

use hashbrown::HashSet;
use munu_kernel::raw::{Form, Identity, Level, Value, parts};
use smallvec::SmallVec;

use crate::elaborator::Elaborator;
use crate::failure::Outcome;

/// Most values are small, and for those a table of what has been seen costs more than it saves.
const SMALL: usize = 24;

#[derive(Default)]
pub struct Support<'a> {
    pub variables: SmallVec<[Level; 6]>,
    /// Each unsolved unknown, with its environment, which is not looked into.
    pub unknowns: Vec<Value<'a>>,
}

impl Support<'_> {
    pub fn meets(&self, levels: &[Level]) -> bool {
        self.variables.iter().any(|variable| levels.contains(variable))
    }
}

impl<'a> Elaborator<'a> {
    /// What a value holds as it stands, with its definitions folded.
    pub fn support(&mut self, size: Level, value: &Value<'a>) -> Outcome<Support<'a>> {
        let mut support = Support::default();
        let (mut seen, mut outermost, mut visited) = (HashSet::new(), Vec::new(), 0);
        let mut pending = SmallVec::<[_; 8]>::from_iter([(value.clone(), size)]);
        while let Some((value, depth)) = pending.pop() {
            self.machine.tick()?;
            let value = self.fold(&value)?;
            match value.form {
                Form::Variable(level) if level < size => support.variables.push(level),
                Form::Unknown(_) => support.unknowns.push(value),
                _ if value.parts.is_empty() => {}
                _ => {
                    visited += 1;
                    if visited > SMALL {
                        let identity = Identity(value.clone());
                        if self.work.unknowns.closed.contains(&identity) || !seen.insert(identity.clone()) {
                            continue;
                        }
                        outermost.extend((depth == size).then_some(identity));
                    }
                    pending.extend(parts(&value, depth));
                }
            }
        }
        if support.variables.is_empty() && support.unknowns.is_empty() {
            self.work.unknowns.closed.extend(outermost);
        }
        support.variables.sort_unstable();
        support.variables.dedup();
        Ok(support)
    }
}
