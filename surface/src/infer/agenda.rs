//! Work that waits for unknowns, and the claims that unification settles.

use std::collections::VecDeque;

use munu_kernel::raw::{Halt, Level, Relation, Value, evaluate};

use super::unify::Policy;
use super::{Purpose, UnknownNumber};
use crate::context::Context;
use crate::diagnostic::{Code, Problem};
use crate::elaborator::Elaborator;
use crate::failure::{Failure, Outcome, problem};
use crate::syntax::{Expression, Span};

#[derive(Clone)]
pub struct Equation<'a> {
    pub size: Level,
    pub relation: Relation,
    pub left: Value<'a>,
    pub right: Value<'a>,
}

/// That the expression at `span`, of the type `found`, may stand where `expected` is.
#[derive(Clone)]
pub struct Claim<'a> {
    pub context: Context<'a>,
    pub span: Span,
    pub found: Value<'a>,
    pub expected: Value<'a>,
}

pub enum Task<'a> {
    Unify(Equation<'a>, Claim<'a>),
    /// Checks an expression against the type of the unknown that stands for it.
    Check(UnknownNumber, &'a Expression<'a>),
    /// Translates the recursive call with this number, for which the unknown stands.
    Call(UnknownNumber, usize),
}

#[derive(Default)]
pub struct Agenda<'a> {
    /// Those that are done are gone.
    tasks: Vec<Option<Task<'a>>>,
    pub(super) ready: VecDeque<usize>,
    /// Whether solutions made now may yet be undone.
    pub(super) guessing: bool,
}

impl Agenda<'_> {
    /// How many tasks there have been.
    pub fn added(&self) -> usize {
        self.tasks.len()
    }

    /// Drops the tasks added since the mark.
    pub fn abandon(&mut self, mark: usize) {
        self.tasks[mark..].fill_with(|| None);
    }

    fn open(&self) -> Vec<usize> {
        (0..self.tasks.len()).filter(|task| self.tasks[*task].is_some()).collect()
    }
}

impl<'a> Elaborator<'a> {
    /// Demands that a term of the type `found` may stand where `expected` is.
    pub fn subsume(
        &mut self,
        context: &Context<'a>,
        span: Span,
        found: &Value<'a>,
        expected: &Value<'a>,
    ) -> Outcome<()> {
        let claim = Claim { context: context.clone(), span, found: found.clone(), expected: expected.clone() };
        self.demand(&claim, Relation::Within, found, expected)
    }

    /// Demands that two values are related, as part of a claim.
    pub fn demand(
        &mut self,
        claim: &Claim<'a>,
        relation: Relation,
        left: &Value<'a>,
        right: &Value<'a>,
    ) -> Outcome<()> {
        let equation = Equation { size: claim.context.size(), relation, left: left.clone(), right: right.clone() };
        self.settle_equation(Policy::Postpone(claim), equation, claim)
    }

    fn settle_equation(&mut self, policy: Policy<'_, 'a>, equation: Equation<'a>, claim: &Claim<'a>) -> Outcome<()> {
        match self.unify(policy, equation) {
            Ok(true) => Ok(()),
            // With an equation postponed, the two sides need not have had one type.
            Ok(false) | Err(Failure::Halt(Halt::Malformed)) => Err(self.mismatch(claim).into()),
            Err(failure) => Err(failure),
        }
    }

    pub fn mismatch(&mut self, Claim { context, span, found, expected }: &Claim<'a>) -> Problem {
        let equation = Equation {
            size: context.size(),
            relation: Relation::UpToLevels,
            left: found.clone(),
            right: expected.clone(),
        };
        let only_levels = matches!(self.unify(Policy::Compare, equation), Ok(true));
        self.mismatch_problem(context, *span, only_levels, found, expected)
    }

    pub fn postpone(&mut self, task: Task<'a>, blockers: impl IntoIterator<Item = UnknownNumber>) {
        for blocker in blockers {
            self.work.unknowns.get_mut(blocker).waiting.push(self.work.agenda.added());
        }
        self.work.agenda.tasks.push(Some(task));
    }

    /// Takes up the tasks whose unknowns have been solved.
    pub fn resume(&mut self) -> Outcome<()> {
        while let Some(task) = self.work.agenda.ready.pop_front() {
            self.run(task, false)?;
        }
        Ok(())
    }

    /// Does all that can be done without guessing.
    pub fn settle(&mut self) -> Outcome<()> {
        loop {
            self.resume()?;
            let solved = self.work.unknowns.solved();
            for task in self.work.agenda.open() {
                if let Some(Task::Unify(..)) = self.work.agenda.tasks[task] {
                    self.run(task, false)?;
                }
            }
            if solved == self.work.unknowns.solved() {
                return Ok(());
            }
        }
    }

    /// Does every task, falling back on defaults and guesses, one at a time, when nothing else moves.
    pub fn finish(&mut self) -> Outcome<()> {
        self.settle()?;
        while let open @ [first, ..] = &self.work.agenda.open()[..] {
            let mut moved = false;
            for &task in open {
                if let Some(Task::Check(_, expression)) = self.work.agenda.tasks[task]
                    && self.has_default(expression)
                {
                    self.run(task, true)?;
                    self.resume()?;
                    moved = true;
                }
            }
            for &task in open {
                if !moved && let Some(Task::Unify(equation, _)) = &self.work.agenda.tasks[task] {
                    let equation = equation.clone();
                    moved = self.tentatively(|this| this.unify(Policy::LastResort, equation))?;
                    self.work.agenda.tasks[task].take_if(|_| moved);
                }
            }
            if !moved {
                let is_check = |task: &&usize| matches!(self.work.agenda.tasks[**task], Some(Task::Check(..)));
                self.run(*open.iter().find(is_check).unwrap_or(first), true)?;
            }
            self.settle()?;
        }
        Ok(())
    }

    fn run(&mut self, task: usize, last_chance: bool) -> Outcome<()> {
        let (number, term) = match self.work.agenda.tasks[task].take() {
            None => return Ok(()),
            Some(Task::Unify(equation, claim)) if last_chance => return self.give_up(&equation, &claim),
            Some(Task::Unify(equation, claim)) => {
                return self.settle_equation(Policy::Postpone(&claim), equation, &claim);
            }
            Some(Task::Call(number, call)) => (number, self.translate_call(call, last_chance)?),
            Some(Task::Check(number, expression)) => {
                let record = self.work.unknowns.get(number);
                let (context, expected) = (record.context.clone(), record.has_type.clone().ok_or(Halt::Malformed)?);
                let check = if last_chance { Self::check_regardless } else { Self::check };
                (number, check(self, &context, expression, &expected)?)
            }
        };
        let value = evaluate(term, self.work.unknowns.get(number).context.environment());
        self.assign(number, value, Some(term));
        Ok(())
    }

    /// An equation that waits on a hole or on an error is no further error.
    fn give_up(&mut self, equation: &Equation<'a>, claim: &Claim<'a>) -> Outcome<()> {
        if !self.work.holes.is_empty() || !self.work.errors.is_empty() {
            return Ok(());
        }
        let mut problem = self.mismatch(claim);
        for side in [&equation.left, &equation.right] {
            if let Some(blocker) = self.blocker(side)?
                && let Purpose::Argument(_) | Purpose::Described(_) = self.work.unknowns.get(blocker).purpose
            {
                let details = problem.message.split_once('\n').map_or("", |(_, details)| details);
                let unsolved = self.unsolved(blocker).message;
                problem = Problem { code: Code::Unsolved, message: format!("{unsolved}\n{details}"), ..problem };
                break;
            }
        }
        Err(problem.into())
    }

    pub fn unsolved(&self, number: UnknownNumber) -> Problem {
        let record = self.work.unknowns.get(number);
        let message = match record.purpose {
            Purpose::Argument(name) => {
                format!("cannot infer the implicit argument `{name}`\nhint: give it as `({name} := …)`")
            }
            Purpose::Described(what) => format!("cannot infer {what}\nhint: add a type annotation, or write it out"),
            Purpose::Hole(_) | Purpose::Waiting | Purpose::Itself(_) => "cannot infer this term".to_owned(),
        };
        problem(Code::Unsolved, record.span, message)
    }
}
