//! Conversion: whether two values of one type have the same normal form.

use crate::family::{Scope, Values};
use crate::fold::evaluate;
use crate::machine::{Halt, Machine, deeper};
use crate::parts::{Parts, parts};
use crate::term::{APPLY, Kind, Label, Signature, TT, UNIT};
use crate::value::{Form, Identity, Level, List, Value};

/// Steps that failed guesses may waste in one comparison, beyond those that real progress earns.
const CREDIT: u64 = 1 << 16;
const EARNED_PER_UNFOLDING: u64 = 16;
/// A pair that took more steps than this is remembered, so that shared parts are compared once.
const COSTLY: u64 = 64;
const MOST_REMEMBERED: usize = 1 << 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Relation {
    Equal,
    /// Cumulativity: the left type may end in a smaller universe.
    Within,
    /// Takes all universes for one. It only serves to choose an error.
    UpToLevels,
}

impl Relation {
    /// What it asks of any part but the codomain of an arrow.
    pub fn invariant(self) -> Relation {
        if self == Relation::Within { Relation::Equal } else { self }
    }

    /// Whether it holds between the universes of these levels.
    pub fn holds(self, left: u64, right: u64) -> bool {
        left == right || self == Relation::UpToLevels || self == Relation::Within && left < right
    }
}

struct Comparison<'m, 'a> {
    machine: &'m mut Machine<'a>,
    /// While guessing that two calls have equal arguments, nothing unfolds and each step costs credit.
    guessing: bool,
    credit: u64,
}

impl<'a> Machine<'a> {
    pub fn compare(
        &mut self,
        size: Level,
        relation: Relation,
        left: Value<'a>,
        right: Value<'a>,
    ) -> Result<bool, Halt> {
        Comparison { machine: self, guessing: false, credit: CREDIT }.compare(size, relation, left, right)
    }
}

impl<'a> Comparison<'_, 'a> {
    fn compare(
        &mut self,
        mut size: Level,
        mut relation: Relation,
        mut left: Value<'a>,
        mut right: Value<'a>,
    ) -> Result<bool, Halt> {
        loop {
            self.machine.tick()?;
            if left.is(&right) {
                return Ok(true);
            }
            (left, right) = (self.machine.fold(left)?, self.machine.fold(right)?);
            if left.is(&right) || self.is_remembered(&left, &right) {
                return Ok(true);
            }
            let same_call = matches!((left.form, right.form), (Form::Folded(f), Form::Folded(g)) if std::ptr::eq(f, g));
            if self.guessing {
                let Some(credit) = self.credit.checked_sub(1) else { return Ok(false) };
                self.credit = credit;
            } else if let (Form::Folded(_), _) | (_, Form::Folded(_)) = (left.form, right.form) {
                self.credit += EARNED_PER_UNFOLDING;
                if same_call && self.guess(size, &left, &right)? {
                    return Ok(true);
                }
                (left, right) = self.machine.unfold_later(left, right)?;
                continue;
            }
            if let (Form::Universe(lower), Form::Universe(upper)) = (left.form, right.form) {
                return Ok(relation.holds(lower, upper));
            }
            // The last part is a loop, so that a long list takes no stack and is freed as it goes.
            if let (Form::Constructed(own), Form::Constructed(other)) | (Form::Observed(own), Form::Observed(other)) =
                (left.form, right.form)
            {
                if own.position != other.position {
                    return Ok(false);
                }
                let (mut lefts, mut rights) = (left.parts, right.parts);
                relation = relation.invariant();
                loop {
                    ((left, lefts), (right, rights)) =
                        match (self.machine.pool.split(lefts), self.machine.pool.split(rights)) {
                            (Some(first), Some(second)) => (first, second),
                            ends => return Ok(matches!(ends, (None, None))),
                        };
                    if let (true, true) = (lefts.is_empty(), rights.is_empty()) {
                        break;
                    }
                    if !self.compare_part(size, relation, left, right)? {
                        return Ok(false);
                    }
                }
                continue;
            }
            let covariant = matches!(left.form, Form::Fixpoint(signature) if signature.as_arrow().is_some());
            let Some((mut lefts, mut rights)) = self.machine.align(size, left, right)? else { return Ok(false) };
            let (Some(last_left), Some(last_right)) = (lefts.pop(), rights.pop()) else { return Ok(true) };
            for ((left, size), (right, _)) in lefts.into_iter().zip(rights) {
                if !self.compare_part(size, relation.invariant(), left, right)? {
                    return Ok(false);
                }
            }
            ((left, size), (right, _)) = (last_left, last_right);
            relation = if covariant { relation } else { relation.invariant() };
        }
    }

    fn compare_part(
        &mut self,
        size: Level,
        relation: Relation,
        left: Value<'a>,
        right: Value<'a>,
    ) -> Result<bool, Halt> {
        if left.is(&right) {
            return Ok(true);
        }
        let (left, right) = (self.machine.fold(left)?, self.machine.fold(right)?);
        let start = self.machine.steps();
        let equal = deeper(|| self.compare(size, relation, left.clone(), right.clone()))?;
        if equal && relation == Relation::Equal && self.machine.steps() - start > COSTLY {
            if self.machine.convertible.len() == MOST_REMEMBERED {
                self.machine.convertible.clear();
            }
            self.machine.convertible.insert((Identity(left), Identity(right)));
        }
        Ok(equal)
    }

    fn is_remembered(&self, left: &Value<'a>, right: &Value<'a>) -> bool {
        let known = &self.machine.convertible;
        !known.is_empty() && known.contains(&(Identity(left.clone()), Identity(right.clone())))
    }

    /// Whether two calls to one definition plainly have equal arguments. A success costs no credit.
    fn guess(&mut self, size: Level, left: &Value<'a>, right: &Value<'a>) -> Result<bool, Halt> {
        let mut guess = Comparison { machine: self.machine, guessing: true, credit: self.credit };
        let equal = guess.compare(size, Relation::Equal, left.clone(), right.clone())?;
        if !equal {
            self.credit = guess.credit;
        }
        Ok(equal)
    }
}

impl<'a> Machine<'a> {
    /// Unfolds the call that may be defined by way of the other, or both if neither can be.
    pub fn unfold_later(&mut self, left: Value<'a>, right: Value<'a>) -> Result<(Value<'a>, Value<'a>), Halt> {
        let [left_height, right_height] = [left.form, right.form].map(|form| match form {
            Form::Folded(global) => Some(global.height()),
            _ => None,
        });
        let left = if left_height >= right_height { self.unfold(left)? } else { left };
        Ok((left, if right_height >= left_height { self.unfold(right)? } else { right }))
    }

    /// The parts on which two folded values are equal if and only if they agree, or none if their heads differ.
    /// For two calls, that the parts agree is enough but not needed.
    pub fn align(
        &mut self,
        size: Level,
        left: Value<'a>,
        right: Value<'a>,
    ) -> Result<Option<(Parts<'a>, Parts<'a>)>, Halt> {
        let (mut left_size, mut right_size) = (size, size);
        let same_head = match (left.form, right.form) {
            (Form::Variable(left), Form::Variable(right)) => left == right,
            (Form::Opaque(left), Form::Opaque(right)) | (Form::Folded(left), Form::Folded(right)) => {
                std::ptr::eq(left, right)
            }
            (Form::Folded(_), _) | (_, Form::Folded(_)) => false,
            (Form::Constructed(left), Form::Constructed(right)) | (Form::Observed(left), Form::Observed(right)) => {
                left.position == right.position
            }
            (Form::Fixpoint(left), Form::Fixpoint(right)) => {
                // A side that binds no `X` skips its level, so that the parameters of both get the same ones.
                left_size = size.plus(usize::from(left.name.is_none()));
                right_size = size.plus(usize::from(right.name.is_none()));
                same_outline(left, right)
            }
            (Form::Lambda(_), Form::Lambda(_)) => true,
            (Form::Lambda(_), _) | (_, Form::Lambda(_)) if !self.paper() => {
                return self.observe_both(size, &left, &right, [(&APPLY, 1)].into_iter()).map(Some);
            }
            (Form::Corecursor(scheme), _) | (_, Form::Corecursor(scheme)) if scheme.record && !self.paper() => {
                let arity = |names: &[&str]| names.len().saturating_sub(1);
                let destructors = scheme.branches.iter().map(|branch| (&branch.label, arity(branch.body.names)));
                return self.observe_both(size, &left, &right, destructors).map(Some);
            }
            (Form::Lambda(_), Form::Corecursor(scheme)) | (Form::Corecursor(scheme), Form::Lambda(_)) => {
                let sides = (corecursor_parts(&left, size), corecursor_parts(&right, size));
                return Ok((scheme.kind == Kind::Corec).then_some(sides));
            }
            (Form::Corecursor(left), Form::Corecursor(right)) | (Form::Eliminated(left), Form::Eliminated(right)) => {
                // The first parts fix the signature, and with it the labels and arities of the branches.
                left.kind == right.kind
            }
            _ => false,
        };
        let sides = same_head.then(|| (parts(&left, left_size), parts(&right, right_size)));
        Ok(sides.filter(|(lefts, rights)| lefts.len() == rights.len()))
    }

    /// Eta: two records are equal when all their observations are.
    fn observe_both(
        &mut self,
        size: Level,
        left: &Value<'a>,
        right: &Value<'a>,
        destructors: impl Iterator<Item = (&'a Label<'a>, usize)>,
    ) -> Result<(Parts<'a>, Parts<'a>), Halt> {
        let (mut lefts, mut rights) = (Parts::new(), Parts::new());
        for (label, arity) in destructors {
            let arguments: Values = (0..arity).map(|offset| Value::variable(size.plus(offset))).collect();
            lefts.push((self.observe(left.clone(), label, &arguments)?, size.plus(arity)));
            rights.push((self.observe(right.clone(), label, &arguments)?, size.plus(arity)));
        }
        Ok((lefts, rights))
    }
}

/// The parts of a corecursor, where `fun x => g` is `corec tt carrier Unit with | apply x _ => g end`.
fn corecursor_parts<'a>(value: &Value<'a>, size: Level) -> Parts<'a> {
    let Form::Lambda(lambda) = value.form else { return parts(value, size) };
    let mut scope = Scope { size, environment: value.parts.clone() };
    scope.bind();
    let [carrier, seed] = [&UNIT, &TT].map(|term| (evaluate(term, &List::default()), size));
    Parts::from_iter([carrier, seed, (evaluate(lambda.body, &scope.environment), size.plus(2))])
}

/// Polarity, labels and arities. The declared universe does not count.
fn same_outline(left: &Signature, right: &Signature) -> bool {
    left.polarity == right.polarity
        && left.indices.len() == right.indices.len()
        && left.entries.len() == right.entries.len()
        && std::iter::zip(left.entries, right.entries)
            .all(|(left, right)| left.label.name == right.label.name && left.parameters.len() == right.parameters.len())
}
