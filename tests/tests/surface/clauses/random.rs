//! Random definitions that cover all cases, and whose calls are structural or guarded.

use fastrand::Rng;
use munu_tests::case::tally;

use super::language::{Clause, Definition, Sort, Term};

/// How a variable stands to the argument of recursion.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Size {
    Whole,
    Part,
    Unrelated,
}

#[derive(Clone)]
struct Variable {
    name: String,
    sort: Sort,
    size: Size,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Goal {
    Data(Sort),
    Stream { is_guarded: bool },
}

pub struct Random {
    rng: Rng,
    sorts: Vec<Sort>,
    /// The position of the argument of recursion. A stream has none.
    subject: Option<usize>,
}

fn bind(scope: &mut Vec<Variable>, variable: Variable) {
    scope.retain(|other| other.name != variable.name);
    scope.push(variable);
}

impl Random {
    pub fn new(seed: u64) -> Self {
        let mut random = Random { rng: Rng::with_seed(seed), sorts: Vec::new(), subject: None };
        random.sorts = (0..random.rng.usize(1..4)).map(|_| random.sort()).collect();
        random.subject = (random.rng.u8(..3) > 0).then(|| random.rng.usize(..random.sorts.len()));
        random
    }

    fn sort(&mut self) -> Sort {
        [Sort::Bool, Sort::Nat, Sort::Nat, Sort::Tree][self.rng.usize(..4)]
    }

    /// A name that may shadow another, but is not among those taken.
    fn name(&mut self, taken: &[Variable]) -> String {
        let mut names = (self.rng.usize(..12)..usize::MAX).map(|number| format!("x{number}"));
        names.find(|name| taken.iter().all(|other| other.name != *name)).expect("a free name")
    }

    pub fn definition(&mut self) -> Definition {
        let size = |position| if Some(position) == self.subject { Size::Whole } else { Size::Unrelated };
        let columns: Vec<_> = self.sorts.iter().enumerate().map(|(position, sort)| (*sort, size(position))).collect();
        let ((before, after), mut scope) = (columns.split_at(self.rng.usize(..=columns.len())), Vec::new());
        let parameters = before.iter().map(|column| self.pattern(*column, 0, &mut scope).to_string()).collect();
        let (is_stream, mut clauses) = (self.subject.is_none(), Vec::new());
        // The first so many paths of observations cover all. A clause with a shorter one has its result observed.
        let (paths, covering): (&[&[_]], _) = match (is_stream, self.rng.bool()) {
            (false, _) => (&[&[]], 1),
            (true, false) => (&[&["head"], &["tail"], &[]], 2),
            (true, true) => (&[&["head"], &["tail", "head"], &["tail", "tail"], &["tail"], &[]], 3),
        };
        let mut add = |this: &mut Self, depth, observations: &[&'static str]| {
            let goal = match observations.last() {
                Some(&"head") => Goal::Data(Sort::Nat),
                _ if is_stream => Goal::Stream { is_guarded: paths[..covering].contains(&observations) },
                _ => Goal::Data(Sort::Nat),
            };
            clauses.push(Clause { observations: observations.to_vec(), ..this.clause(after, depth, &scope, goal, 3) });
        };
        for _ in 0..self.rng.usize(..4) {
            let path = paths[self.rng.usize(..paths.len())];
            if after.len() + path.len() > 0 {
                add(self, 3, path);
            }
        }
        paths[..covering].iter().for_each(|path| add(self, 0, path));
        Definition { sorts: self.sorts.clone(), parameters, is_stream, clauses }
    }

    fn clause(&mut self, columns: &[(Sort, Size)], depth: u32, outer: &[Variable], goal: Goal, fuel: u32) -> Clause {
        let (mut bound, mut scope) = (Vec::new(), outer.to_vec());
        let patterns = columns.iter().map(|column| self.pattern(*column, depth, &mut bound)).collect();
        bound.into_iter().for_each(|variable| bind(&mut scope, variable));
        Clause { patterns, observations: Vec::new(), body: self.term(&scope, goal, fuel) }
    }

    fn pattern(&mut self, (sort, size): (Sort, Size), depth: u32, bound: &mut Vec<Variable>) -> Term {
        if depth == 0 || self.rng.u8(..5) < 2 {
            let name = self.name(bound);
            bound.push(Variable { name: name.clone(), sort, size });
            return Term::Variable(name);
        }
        let (label, fields) = sort.constructors()[usize::from(self.rng.u8(..4) > 0)];
        let size = |field| if field == sort && size != Size::Unrelated { Size::Part } else { Size::Unrelated };
        Term::Construct(label, fields.iter().map(|it| self.pattern((*it, size(*it)), depth - 1, bound)).collect())
    }

    pub fn value(&mut self, sort: Sort, depth: u32) -> Term {
        let chance = if sort == Sort::Bool { 2 } else { 5 };
        let (label, fields) = sort.constructors()[usize::from(depth > 0 && self.rng.u8(..chance) > 0)];
        Term::Construct(label, fields.iter().map(|field| self.value(*field, depth - 1)).collect())
    }

    fn variable<'v>(&mut self, scope: &'v [Variable], test: impl Fn(&Variable) -> bool) -> Option<&'v Variable> {
        self.rng.choice(scope.iter().filter(|variable| test(variable)).collect::<Vec<_>>())
    }

    fn term(&mut self, scope: &[Variable], goal: Goal, fuel: u32) -> Term {
        let (nat, less) = (Goal::Data(Sort::Nat), fuel.saturating_sub(1));
        match (if fuel == 0 { 9 } else { self.rng.u8(..9) }, goal) {
            (0 | 1, _) => self.cases(scope, goal, less),
            (2, _) => {
                let (name, sort, mut inner) = (self.name(&[]), self.sort(), scope.to_vec());
                bind(&mut inner, Variable { name: name.clone(), sort, size: Size::Unrelated });
                Term::Let(name, Box::new([self.term(scope, Goal::Data(sort), less), self.term(&inner, goal, less)]))
            }
            (4.., Goal::Stream { is_guarded: true }) => self.call(scope, None, less, "corecursive calls"),
            (_, Goal::Stream { .. }) => Term::From(Box::new(self.term(scope, nat, less))),
            (3..7, Goal::Data(Sort::Nat)) if let Some(part) = self.variable(scope, |it| it.size == Size::Part) => {
                let call = self.call(scope, Some(part), less, "recursive calls");
                Term::Add(Box::new([self.term(scope, nat, less), call]))
            }
            (3..6, Goal::Data(sort)) => {
                let (label, fields) = sort.constructors()[1];
                Term::Construct(label, fields.iter().map(|field| self.term(scope, Goal::Data(*field), less)).collect())
            }
            (_, Goal::Data(sort)) => match self.variable(scope, |it| it.sort == sort) {
                Some(variable) => Term::Variable(variable.name.clone()),
                None => self.value(sort, 2),
            },
        }
    }

    fn call(&mut self, scope: &[Variable], part: Option<&Variable>, fuel: u32, feature: &str) -> Term {
        tally(feature);
        let sorts = self.sorts.clone();
        let argument = |(position, sort)| match part.filter(|_| self.subject == Some(position)) {
            Some(part) => Term::Variable(part.name.clone()),
            None => self.term(scope, Goal::Data(sort), fuel.min(1)),
        };
        Term::Call(sorts.into_iter().enumerate().map(argument).collect())
    }

    fn cases(&mut self, scope: &[Variable], goal: Goal, fuel: u32) -> Term {
        let (mut subjects, mut columns) = (Vec::new(), Vec::new());
        for _ in 0..self.rng.usize(1..3) {
            let (subject, column) = match self.variable(scope, |_| true).filter(|_| self.rng.u8(..4) > 0) {
                Some(variable) => (Term::Variable(variable.name.clone()), (variable.sort, variable.size)),
                None => (self.term(scope, Goal::Data(Sort::Nat), 1), (Sort::Nat, Size::Unrelated)),
            };
            subjects.push(subject);
            columns.push(column);
        }
        tally("matches");
        let depths = [2, 2, 0].into_iter().skip(self.rng.usize(..2));
        Term::Match(subjects, depths.map(|depth| self.clause(&columns, depth, scope, goal, fuel)).collect())
    }
}
