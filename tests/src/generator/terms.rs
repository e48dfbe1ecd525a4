//! Random terms.

use super::Generator;
use super::types::level_of;
use crate::reference::reduction::{normalise, spine, weak_head};
use crate::reference::signature::{Entry, Header, bound};
use crate::reference::term::{Head, Kind, Name, Part, Polarity, Term};

/// A term and its type.
type Typed = (Term, Term);

const DEEPEST: u32 = 9;

impl Generator {
    /// A term of the given type.
    pub(super) fn term(&mut self, goal: &Term) -> Term {
        self.depth += 1;
        let term = if self.budget == 0 || self.depth > DEEPEST { self.least(goal) } else { self.any(goal) };
        self.depth -= 1;
        term
    }

    fn variable(&mut self, goal: &Term) -> Option<Term> {
        self.local(|generator, has_type| generator.equal(has_type, goal)).map(|(variable, _)| variable)
    }

    fn least(&mut self, goal: &Term) -> Term {
        let persist = self.depth < DEEPEST + 6 && (self.closed || matches!(weak_head(goal).head, Head::Universe(_)));
        let found = self.variable(goal).or_else(|| match spine(goal) {
            _ if persist => self.introduction(goal),
            (head, indices) if head.polarity() == Some(Polarity::Inductive) => self.construction(&head, &indices, 0),
            _ => None,
        });
        found.unwrap_or_else(|| self.declare(goal, None, false))
    }

    fn any(&mut self, goal: &Term) -> Term {
        self.budget -= 1;
        let found = match self.random.u8(..20) {
            0..3 => self.variable(goal),
            3..5 => self.local(|_, _| true).map(|subject| self.consume(subject, goal)),
            5 if self.depth < 4 => {
                let has_type = self.small_type();
                let subject = (self.term(&has_type), has_type);
                Some(self.consume(subject, goal))
            }
            6 => {
                let has_type = if self.random.bool() { goal.clone() } else { self.small_type() };
                let (value, binder) = (self.term(&has_type), [(Term::fresh(), has_type)]);
                let body = self.under(&binder, |generator| generator.term(goal));
                Some(Term::new(Head::Let, vec![value.into(), Part::new(&bound(&binder), body)], Vec::new()))
            }
            7 => {
                let (body, unfolds) = (self.term(goal), self.closed || self.chance(85));
                Some(self.declare(goal, Some(body), unfolds))
            }
            _ => None,
        };
        found.or_else(|| self.introduction(goal)).unwrap_or_else(|| self.least(goal))
    }

    fn introduction(&mut self, goal: &Term) -> Option<Term> {
        let (head, indices) = spine(goal);
        match head.polarity() {
            Some(Polarity::Inductive) => self.construction(&head, &indices, usize::MAX),
            Some(Polarity::Coinductive) if head.is_arrow() && self.chance(70) => {
                let entry = head.entries(&head).remove(0);
                let body = self.branch(&entry.parameters, &entry.positions()[0]).body;
                Some(Term::function(&head, &entry.values()[0], body))
            }
            Some(Polarity::Coinductive) => Some(self.corecursion(&head, &indices)),
            None => matches!(head.head, Head::Universe(_)).then(|| self.small_type()),
        }
    }

    fn construction(&mut self, fixpoint: &Term, indices: &[Term], most_fields: usize) -> Option<Term> {
        let entry = self.entry_at(fixpoint, indices, most_fields)?;
        Some(Term::construct(fixpoint, &entry.label, &entry.values()))
    }

    /// Some entry, with arguments that give it these indices.
    fn entry_at(&mut self, fixpoint: &Term, indices: &[Term], most_arguments: usize) -> Option<Entry> {
        let mut entries: Vec<_> = fixpoint.entries(fixpoint).into_iter().enumerate().collect();
        self.random.shuffle(&mut entries);
        if self.budget == 0 || self.depth > DEEPEST {
            entries.sort_by_key(|(_, entry)| entry.parameters.len());
        } else if self.chance(50) {
            entries.sort_by_key(|(_, entry)| entry.parameters.is_empty());
        }
        entries.retain(|(_, entry)| entry.parameters.len() <= most_arguments);
        let (position, entry, solved) = entries
            .into_iter()
            .find_map(|(position, entry)| self.solve(&entry, indices).map(|it| (position, entry, it)))?;
        let mut values = Vec::new();
        for variable in entry.values() {
            let solution = solved.iter().find(|(name, _)| Some(*name) == variable.name()).map(|(_, it)| it.clone());
            values.push(solution.unwrap_or_else(|| self.term(&fixpoint.parameter_type(position, &values))));
        }
        Some(fixpoint.entry(position, fixpoint, &values))
    }

    /// Values for some parameters that make the entry's indices the wanted ones, found by first-order matching.
    fn solve(&self, entry: &Entry, wanted: &[Term]) -> Option<Vec<(Name, Term)>> {
        let mut open: Vec<Name> = entry.values().iter().filter_map(Term::name).collect();
        let mut pending: Vec<_> = entry.indices.iter().cloned().zip(wanted.iter().cloned()).rev().collect();
        let mut solved = Vec::new();
        while let Some((pattern, value)) = pending.pop() {
            let (pattern, whole) = (weak_head(&pattern), weak_head(&value));
            match (&pattern.head, &whole.head) {
                (Head::Variable(name), _) if open.contains(name) => {
                    let (_, domain) = entry.parameters.iter().find(|(it, _)| it.name() == Some(*name))?;
                    if domain.free.iter().any(|it| open.contains(it)) {
                        return None;
                    }
                    open.retain(|it| it != name);
                    solved.push((*name, value));
                }
                (Head::Construct(left), Head::Construct(right)) if left == right => {
                    pending.extend(pattern.operands().into_iter().zip(whole.operands()).rev());
                }
                _ if self.equal(&pattern.substitute(&solved), &value) => {}
                _ => return None,
            }
        }
        Some(solved)
    }

    /// Some entry at any arguments.
    fn free_entry(&mut self, fixpoint: &Term) -> Entry {
        // The entry with the most in it is the likeliest to hold the nested occurrence.
        let entries = &fixpoint.outline().entries;
        let weight = |position: &usize| fixpoint.entry_parts(*position).iter().map(|it| nodes(&it.body)).sum::<usize>();
        let heaviest = (0..entries.len()).max_by_key(weight).filter(|_| self.chance(80));
        let position = heaviest.unwrap_or_else(|| self.random.usize(..entries.len()));
        let mut values = Vec::new();
        for _ in 0..entries[position].1 {
            values.push(self.term(&fixpoint.parameter_type(position, &values)));
        }
        fixpoint.entry(position, fixpoint, &values)
    }

    /// A motive or carrier with the given body, or a random one.
    fn header(&mut self, fixpoint: &Term, mut kind: Kind, body: Option<&Term>) -> Header {
        let mut binders = fixpoint.index_telescope();
        let element = (Term::fresh(), fixpoint.apply(&bound(&binders)));
        binders.extend((kind == Kind::Ind).then(|| element.clone()));
        let mut body = body.cloned().unwrap_or_else(|| self.under(&binders, Self::family_body));
        if kind != Kind::Ind && !fixpoint.admits(level_of(&body)) {
            match kind {
                Kind::Rec => (kind, binders) = (Kind::Ind, [binders, vec![element]].concat()),
                _ => body = Term::unit(),
            }
        }
        // A definition over small types cannot be applied to a large family, though its unfolding can.
        let level = level_of(&body);
        let fixpoint = if level > 0 { normalise(fixpoint) } else { fixpoint.clone() };
        Header { kind, fixpoint, family: Part::new(&bound(&binders), body), level }
    }

    fn branches(&mut self, header: &Header) -> Vec<Part> {
        let premises = header.premises();
        let share = self.budget / (premises.len() as u32 + 1);
        self.budget -= share * premises.len() as u32 / 2;
        premises.iter().map(|(binders, goal)| self.briefly(share, |it| it.branch(binders, goal))).collect()
    }

    /// A body that tends to use its largest variable, which is where an action or a hypothesis goes.
    fn branch(&mut self, binders: &[Typed], goal: &Term) -> Part {
        let largest = binders.iter().max_by_key(|(_, has_type)| nodes(has_type)).cloned();
        let eager = if self.closed { 40 } else { 80 };
        let body = self.under(binders, |generator| match largest {
            Some(subject) if nodes(&subject.1) > nodes(goal) && generator.chance(eager) => {
                generator.consume(subject, goal)
            }
            _ => generator.term(goal),
        });
        Part::new(&bound(binders), body)
    }

    fn corecursion(&mut self, fixpoint: &Term, indices: &[Term]) -> Term {
        let kind = if !self.paper && self.chance(40) { Kind::Primcorec } else { Kind::Corec };
        let plain = (self.budget == 0).then(Term::unit);
        let header = self.header(fixpoint, kind, plain.as_ref());
        let seed = self.briefly(self.budget.min(2), |generator| generator.term(&header.family.open(indices)));
        header.scheme(indices, seed, &self.branches(&header))
    }

    /// One elimination. A recursor gets the given constant motive, or a random one.
    fn eliminate(&mut self, (subject, has_type): &Typed, goal: Option<&Term>) -> Option<Typed> {
        let (fixpoint, mut indices) = spine(has_type);
        if fixpoint.polarity()? == Polarity::Coinductive {
            let entry = self.entry_at(&fixpoint, &indices, usize::MAX)?;
            return Some((subject.observe(&entry.label, &entry.values()), entry.result?));
        }
        if self.paper && goal.is_some_and(|goal| level_of(goal) > 0) {
            return None;
        }
        let kind = if !self.paper && self.chance(55) { Kind::Ind } else { Kind::Rec };
        let header = self.header(&fixpoint, kind, goal);
        indices.extend((header.kind == Kind::Ind).then(|| subject.clone()));
        Some((header.scheme(&[], subject.clone(), &self.branches(&header)), header.family.open(&indices)))
    }

    /// A term of the given type that depends on the subject.
    fn consume(&mut self, subject: Typed, goal: &Term) -> Term {
        if self.equal(&subject.1, goal) && self.chance(80) {
            return subject.0;
        }
        let go_on = self.budget > 0 && self.depth < DEEPEST && (self.closed || self.chance(55));
        self.budget = self.budget.saturating_sub(1);
        self.depth += 1;
        let term = match go_on.then(|| self.eliminate(&subject, Some(goal))).flatten() {
            Some(result) => self.consume(result, goal),
            None if self.closed => self.term(goal),
            None => self.postulate_of(subject, goal),
        };
        self.depth -= 1;
        term
    }

    /// An element of a random fixed point, eliminated once or more.
    pub(super) fn computation(&mut self) -> Typed {
        let (polarity, nesting) = (self.polarity(), [0, 1, 1, 2, 2, 2, 3, 3, 3, 3][self.random.usize(..10)]);
        let fixpoint = self.recursive_fixpoint(polarity, nesting);
        let entry = self.briefly(self.budget, |generator| generator.free_entry(&fixpoint));
        let mut current = match entry.result.clone() {
            Some(result) => {
                (self.corecursion(&fixpoint, &entry.indices).observe(&entry.label, &entry.values()), result)
            }
            None => {
                let element =
                    (Term::construct(&fixpoint, &entry.label, &entry.values()), fixpoint.apply(&entry.indices));
                self.eliminate(&element, None).unwrap_or(element)
            }
        };
        while self.chance(40) {
            self.budget = self.budget.max(3);
            current = self.eliminate(&current, None).unwrap_or(current);
        }
        current
    }
}

fn nodes(term: &Term) -> usize {
    1 + term.parts.iter().map(|part| nodes(&part.body)).sum::<usize>()
}
