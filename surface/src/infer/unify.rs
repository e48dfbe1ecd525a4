//! Unification. It follows the kernel's conversion, and solves or postpones where that meets an unknown.

use munu_kernel::raw::{Form, Identity, Index, Level, Relation, Value, deeper};

use super::agenda::{Claim, Equation};
use super::solve::Solved;
use super::unknowns::subject_of;
use super::{Task, UnknownNumber};
use crate::elaborator::Elaborator;
use crate::failure::Outcome;

/// Steps that failed guesses may waste, beyond those that real progress earns.
const CREDIT: u64 = 1 << 14;
const EARNED_PER_UNFOLDING: u64 = 16;
/// A pair that took more steps than this is remembered, so that shared parts are unified once.
const COSTLY: u64 = 64;
const MOST_REMEMBERED: usize = 1 << 16;

/// What to do about an equation that is stuck on an unknown.
#[derive(Clone, Copy)]
pub enum Policy<'c, 'a> {
    /// Solve nothing; the sides are different.
    Compare,
    /// Solve what is a pattern; otherwise the sides are different.
    Solve,
    /// Solve what is a pattern, and keep the rest for later as part of this claim.
    Postpone(&'c Claim<'a>),
    /// Take the likeliest solution.
    LastResort,
}

pub(super) struct Unifier<'c, 'a> {
    policy: Policy<'c, 'a>,
    /// While guessing that two calls have equal arguments, nothing unfolds and each step costs credit.
    guessing: bool,
    credit: u64,
}

impl<'a> Elaborator<'a> {
    /// Whether two values are convertible as they stand.
    pub fn same(&mut self, size: Level, left: &Value<'a>, right: &Value<'a>) -> Outcome<bool> {
        self.unify(
            Policy::Compare,
            Equation { size, relation: Relation::Equal, left: left.clone(), right: right.clone() },
        )
    }

    /// Makes two values equal if that can be done now. If not, nothing changes.
    pub fn try_unify(&mut self, size: Level, left: &Value<'a>, right: &Value<'a>) -> Outcome<bool> {
        let equation = Equation { size, relation: Relation::Equal, left: left.clone(), right: right.clone() };
        self.tentatively(|this| this.unify(Policy::Solve, equation))
    }

    pub(super) fn unify(&mut self, policy: Policy<'_, 'a>, equation: Equation<'a>) -> Outcome<bool> {
        self.unify_with(&mut Unifier { policy, guessing: false, credit: CREDIT }, equation)
    }

    /// Undoes the solutions that a failed attempt made.
    pub(super) fn tentatively(&mut self, attempt: impl FnOnce(&mut Self) -> Outcome<bool>) -> Outcome<bool> {
        let (mark, outer) = (self.work.unknowns.solved(), std::mem::replace(&mut self.work.agenda.guessing, true));
        let succeeded = attempt(self);
        self.work.agenda.guessing = outer;
        if !matches!(succeeded, Ok(true)) {
            self.work.unknowns.undo(mark);
        }
        succeeded
    }

    fn unify_with(&mut self, unifier: &mut Unifier<'_, 'a>, equation: Equation<'a>) -> Outcome<bool> {
        let Equation { mut size, mut relation, mut left, mut right } = equation;
        loop {
            self.machine.tick()?;
            if left.is(&right) {
                return Ok(true);
            }
            (left, right) = (self.fold(&left)?, self.fold(&right)?);
            let known = &self.work.unknowns.unified;
            if left.is(&right)
                || !known.is_empty() && known.contains(&(Identity(left.clone()), Identity(right.clone())))
            {
                return Ok(true);
            }
            let blockers = [self.stuck_on(&left), self.stuck_on(&right)];
            if blockers != [None, None] {
                let equation = Equation { size, relation, left: left.clone(), right: right.clone() };
                if let Some(verdict) = self.unify_stuck(unifier, equation, blockers)? {
                    return Ok(verdict);
                }
            }
            let same_call = matches!((left.form, right.form), (Form::Folded(f), Form::Folded(g)) if std::ptr::eq(f, g));
            if unifier.guessing {
                let Some(credit) = unifier.credit.checked_sub(1) else { return Ok(false) };
                unifier.credit = credit;
            } else if let (Form::Folded(_), _) | (_, Form::Folded(_)) = (left.form, right.form) {
                unifier.credit += EARNED_PER_UNFOLDING;
                if same_call && self.guess(unifier, size, &left, &right)? {
                    return Ok(true);
                }
                (left, right) = self.machine.unfold_later(left, right)?;
                continue;
            }
            match (left.form, right.form) {
                (Form::Universe(lower), Form::Universe(upper)) => return Ok(relation.holds(lower, upper)),
                (Form::Unknown(left), Form::Unknown(right)) => return Ok(left == right),
                _ => {}
            }
            let covariant = matches!(left.form, Form::Fixpoint(signature) if signature.as_arrow().is_some());
            let invariant = relation.invariant();
            let Some((mut lefts, mut rights)) = self.machine.align(size, left, right)? else { return Ok(false) };
            let (Some(last_left), Some(last_right)) = (lefts.pop(), rights.pop()) else { return Ok(true) };
            for ((left, size), (right, _)) in lefts.into_iter().zip(rights) {
                if !self.unify_part(unifier, Equation { size, relation: invariant, left, right })? {
                    return Ok(false);
                }
            }
            ((left, size), (right, _)) = (last_left, last_right);
            relation = if covariant { relation } else { invariant };
        }
    }

    fn unify_part(&mut self, unifier: &mut Unifier<'_, 'a>, equation: Equation<'a>) -> Outcome<bool> {
        let (left, right) = (self.fold(&equation.left)?, self.fold(&equation.right)?);
        let (steps, tasks, relation) = (self.machine.steps(), self.work.agenda.added(), equation.relation);
        let equal =
            deeper(|| self.unify_with(unifier, Equation { left: left.clone(), right: right.clone(), ..equation }))?;
        if equal
            && relation == Relation::Equal
            && self.machine.steps() - steps > COSTLY
            && tasks == self.work.agenda.added()
        {
            let known = &mut self.work.unknowns.unified;
            if known.len() == MOST_REMEMBERED {
                known.clear();
            }
            known.insert((Identity(left), Identity(right)));
        }
        Ok(equal)
    }

    /// Whether two calls to one definition plainly have equal arguments.
    fn guess(
        &mut self,
        unifier: &mut Unifier<'_, 'a>,
        size: Level,
        left: &Value<'a>,
        right: &Value<'a>,
    ) -> Outcome<bool> {
        let policy = if let Policy::Compare = unifier.policy { Policy::Compare } else { Policy::Solve };
        let mut guess = Unifier { policy, guessing: true, credit: unifier.credit };
        let equation = Equation { size, relation: Relation::Equal, left: left.clone(), right: right.clone() };
        let equal = self.tentatively(|this| deeper(|| this.unify_with(&mut guess, equation)))?;
        if !equal {
            unifier.credit = guess.credit;
        }
        Ok(equal)
    }

    /// Deals with an equation of which a side is stuck on an unknown, or leaves it to be taken apart.
    fn unify_stuck(
        &mut self,
        unifier: &mut Unifier<'_, 'a>,
        equation: Equation<'a>,
        blockers: [Option<UnknownNumber>; 2],
    ) -> Outcome<Option<bool>> {
        let Equation { size, left, right, .. } = &equation;
        let last_resort = matches!(unifier.policy, Policy::LastResort);
        if let Policy::Compare = unifier.policy {
            return Ok(None);
        }
        if blockers[0] == blockers[1] {
            if self.same(*size, left, right)? {
                return Ok(Some(true));
            }
        } else {
            if last_resort && self.unify_last_arguments(&equation)? {
                return Ok(Some(true));
            }
            // The younger unknown has the larger context, so it is the one that can hold the other.
            let mut sides = [(blockers[0], left, right), (blockers[1], right, left)];
            sides.sort_by_key(|(blocker, ..)| std::cmp::Reverse(blocker.map(|number| number.0)));
            for (_, flexible, other) in sides.into_iter().filter(|(blocker, ..)| blocker.is_some()) {
                match self.solve(*size, flexible, other, last_resort)? {
                    Solved::Yes => return Ok(Some(true)),
                    Solved::No if blockers.contains(&None) => return Ok(Some(false)),
                    _ => {}
                }
            }
        }
        let is_call = |value: &Value| matches!(value.form, Form::Folded(_));
        if (is_recursor(left) && is_call(right) || is_call(left) && is_recursor(right)) && !unifier.guessing {
            return Ok(None);
        }
        if same_recursor(left, right) && self.tentatively(|this| this.unify_parts(&equation))? {
            return Ok(Some(true));
        }
        let Policy::Postpone(claim) = unifier.policy else { return Ok(Some(false)) };
        self.postpone(Task::Unify(equation, claim.clone()), blockers.into_iter().flatten());
        Ok(Some(true))
    }

    /// Guesses that two stuck calls to one function, such as `?n + ?m` and `a + b`, have equal arguments.
    fn unify_parts(&mut self, equation: &Equation<'a>) -> Outcome<bool> {
        let aligned = self.machine.align(equation.size, equation.left.clone(), equation.right.clone())?;
        let Some((lefts, rights)) = aligned else { return Ok(false) };
        for ((left, size), (right, _)) in lefts.into_iter().zip(rights) {
            if !deeper(|| self.unify(Policy::Solve, Equation { size, relation: Relation::Equal, left, right }))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Guesses that `?f a = g b` means `?f = g` and `a = b`.
    fn unify_last_arguments(&mut self, equation: &Equation<'a>) -> Outcome<bool> {
        let (Some((f, a)), Some((g, b))) = (self.last_argument(&equation.left), self.last_argument(&equation.right))
        else {
            return Ok(false);
        };
        let part = |left, right| Equation { size: equation.size, relation: Relation::Equal, left, right };
        self.tentatively(|this| {
            Ok(this.unify(Policy::Solve, part(a, b))? && this.unify(Policy::LastResort, part(f, g))?)
        })
    }

    fn last_argument(&mut self, value: &Value<'a>) -> Option<(Value<'a>, Value<'a>)> {
        let mut parts: Vec<_> = value.parts.iter().skip(1).collect();
        match value.form {
            Form::Observed(label) if label.is_apply(parts.len()) => value.parts.get(Index(0)).zip(parts.pop()),
            Form::Folded(global) => parts.pop().map(|last| (self.machine.call(global, &parts), last)),
            _ => None,
        }
    }
}

/// The outermost recursor of a stuck value.
fn recursor<'a>(value: &Value<'a>) -> Option<Form<'a>> {
    std::iter::successors(Some(value.clone()), subject_of)
        .map(|it| it.form)
        .find(|form| matches!(form, Form::Eliminated(_)))
}

fn is_recursor(value: &Value) -> bool {
    recursor(value).is_some()
}

fn same_recursor<'a>(left: &Value<'a>, right: &Value<'a>) -> bool {
    matches!((recursor(left), recursor(right)), (Some(Form::Eliminated(left)), Some(Form::Eliminated(right))) if std::ptr::eq(left, right))
}
