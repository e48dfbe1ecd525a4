//! Random types.

use super::Generator;
use crate::reference::reduction::{spine, weak_head};
use crate::reference::signature::{Entry, Telescope, bound};
use crate::reference::term::{Head, Part, Polarity, Term};

/// The variable of an enclosing fixed point.
#[derive(Clone)]
struct Enclosing {
    variable: Term,
    indices: Telescope,
}

/// What a type under construction may mention, and what it must.
#[derive(Clone, Default)]
struct Plan {
    level: u32,
    enclosing: Vec<Enclosing>,
    /// The place in `enclosing` of a variable that must occur, and under how many more fixed points.
    needed: Option<(usize, u32)>,
}

pub fn natural() -> Term {
    let this = Term::fresh();
    let entries = [("zero", vec![]), ("succ", vec![(Term::fresh(), this.clone())])];
    let entries = entries.map(|(label, fields)| Entry::constructor(label, fields, Vec::new()));
    Term::fixpoint(Polarity::Inductive, 0, &this, &Vec::new(), &entries)
}

fn boolean() -> Term {
    Term::sum(&["true", "false"].map(|label| Entry::constructor(label, Vec::new(), Vec::new())))
}

/// The universe of a type. Every stuck type that the generator makes is small.
pub fn level_of(of: &Term) -> u32 {
    let (head, _) = spine(of);
    match &head.head {
        Head::Universe(level) => level + 1,
        Head::Fixpoint(outline) if head.is_recursive() => outline.level,
        Head::Fixpoint(_) => {
            let entries = head.entries(&Term::fresh());
            let parameters = entries.iter().flat_map(|entry| entry.parameters.clone()).chain(head.index_telescope());
            let results = entries.iter().filter_map(|entry| entry.result.clone());
            parameters.map(|(_, domain)| domain).chain(results).map(|it| level_of(&it)).max().unwrap_or(0)
        }
        _ => 0,
    }
}

impl Generator {
    /// A recursive fixed point whose variable lies under up to three nested ones.
    pub(super) fn recursive_fixpoint(&mut self, polarity: Polarity, nesting: u32) -> Term {
        let level = u32::from(!self.paper && self.chance(12));
        self.fixpoint(polarity, Plan { level, enclosing: Vec::new(), needed: Some((0, nesting)) })
    }

    pub(super) fn small_type(&mut self) -> Term {
        if self.depth > 4 || self.chance(65) {
            return self.leaf(0);
        }
        let needed = self.random.bool().then_some((0, 0));
        self.nested(Plan { needed, ..Plan::default() })
    }

    /// A motive or a carrier. It may be large.
    pub(super) fn family_body(&mut self) -> Term {
        if !self.paper && self.chance(10) { Term::universe(0) } else { self.small_type() }
    }

    /// A type that mentions no enclosing variable.
    fn leaf(&mut self, level: u32) -> Term {
        let is_universe = |_: &Self, has_type: &Term| matches!(weak_head(has_type).head, Head::Universe(0));
        let special = match self.random.u8(..16) {
            12.. if level > 0 => Some(Term::universe(0)),
            0..3 => self.local(is_universe).map(|(variable, _)| variable),
            3..6 if !self.closed => self.local(|_, _| true).map(|it| self.postulate_of(it, &Term::universe(0))),
            6 => self.local(|_, has_type| level_of(has_type) == 0).map(|(it, has_type)| reflexive(&it, has_type)),
            7 if !self.paper && self.depth < 3 => Some(self.briefly(3, |it| it.term(&Term::universe(0)))),
            8 if !self.closed && self.chance(30) => Some(Term::sum(&[])),
            _ => None,
        };
        special.unwrap_or_else(|| [natural, natural, boolean, Term::unit][self.random.usize(..4)]())
    }

    /// A type for a field of a constructor or the result of a destructor.
    fn position(&mut self, plan: &Plan) -> Term {
        // A type that mentions both its parent and a variable further out is the hard case for induction.
        let count = plan.enclosing.len();
        let any = if count > 2 && self.chance(60) { count - 2 } else { self.random.usize(..count) };
        let shape = match plan.needed {
            Some((place, 0)) => self.at_indices(&plan.enclosing[place].variable, &plan.enclosing[place].indices),
            Some((place, depth)) => self.nested(Plan { needed: Some((place, depth - 1)), ..plan.clone() }),
            None if self.chance(if count > 2 { 15 } else { 35 }) => return self.leaf(plan.level),
            None => {
                let depth = u32::from(count < 3 && self.chance(20));
                return self.position(&Plan { needed: Some((any, depth)), ..plan.clone() });
            }
        };
        // Positivity and the action must see through definitions and redexes.
        match self.random.u8(..12) {
            0 | 1 if plan.level == 0 => self.declare(&Term::universe(0), Some(shape), true),
            2 => {
                let (variable, dropped) = ([Term::fresh()], &plan.enclosing[any]);
                let dropped = self.at_indices(&dropped.variable, &dropped.indices);
                let negative = Term::arrows(&[(Term::fresh(), dropped)], Term::unit());
                Term::new(Head::Let, vec![negative.into(), Part::new(&variable, shape)], Vec::new())
            }
            _ => shape,
        }
    }

    fn nested(&mut self, plan: Plan) -> Term {
        if !plan.enclosing.is_empty() && self.chance(15) {
            let domain = self.leaf(plan.level);
            return self.under(&[], |it| Term::arrows(&[it.bind(domain, true)], it.position(&plan)));
        }
        let polarity = self.polarity();
        let mut fixpoint = self.fixpoint(polarity, plan.clone());
        let indices = fixpoint.index_telescope();
        if plan.level == 0 && self.chance(15) {
            fixpoint = self.declare(&Term::arrows(&indices, Term::universe(0)), Some(fixpoint), true);
        }
        self.at_indices(&fixpoint, &indices)
    }

    fn at_indices(&mut self, family: &Term, telescope: &Telescope) -> Term {
        family.apply(&self.indices(telescope))
    }

    fn indices(&mut self, telescope: &Telescope) -> Vec<Term> {
        let mut indices = Vec::new();
        for (_, domain) in telescope {
            let domain = Part::new(&bound(&telescope[..indices.len()]), domain.clone()).open(&indices);
            let budget = self.random.u32(..2);
            indices.push(self.briefly(budget, |generator| generator.term(&domain)));
        }
        indices
    }

    fn fixpoint(&mut self, polarity: Polarity, mut plan: Plan) -> Term {
        self.depth += 1;
        let count = [0, 0, 0, 0, 0, 1, 1, 2][self.random.usize(..8)];
        let indices: Telescope = self.under(&[], |generator| {
            let mut index = || {
                let domain = generator.leaf(0);
                generator.bind(domain, true)
            };
            (0..count).map(|_| index()).collect()
        });
        let fixpoint = self.under(&[], |generator| {
            let (this, _) = generator.bind(Term::arrows(&indices, Term::universe(plan.level)), false);
            plan.enclosing.push(Enclosing { variable: this.clone(), indices: indices.clone() });
            let mut labels = ["a", "b", "c", "apply"];
            generator.random.shuffle(&mut labels);
            let count = [1, 2, 2, 2, 3][generator.random.usize(..5)];
            let chosen = generator.random.usize(..count);
            let entry = |place| {
                let plan = Plan { needed: plan.needed.filter(|_| place == chosen), ..plan.clone() };
                generator.under(&[], |generator| generator.entry(polarity, labels[place], &indices, &plan))
            };
            Term::fixpoint(polarity, plan.level, &this, &indices, &(0..count).map(entry).collect::<Vec<_>>())
        });
        self.depth -= 1;
        fixpoint
    }

    fn entry(&mut self, polarity: Polarity, label: &str, index_types: &Telescope, plan: &Plan) -> Entry {
        // An entry that takes its indices as parameters applies at more of them.
        let mut parameters = Telescope::new();
        for (_, domain) in index_types.iter().take(if self.chance(70) { 2 } else { 0 }) {
            let earlier = bound(&index_types[..parameters.len()]);
            parameters.push(self.bind(Part::new(&earlier, domain.clone()).open(&bound(&parameters)), true));
        }
        let general = (!parameters.is_empty() && self.chance(60)).then(|| bound(&parameters));
        let mut fields = Vec::from_iter(self.chance(35).then_some(None));
        if polarity == Polarity::Inductive {
            fields.extend(plan.needed.map(|_| Some(plan.clone())));
            let chance = if plan.needed.is_some() { 55 } else { 30 };
            fields.extend(self.chance(chance).then(|| Some(Plan { needed: None, ..plan.clone() })));
            self.random.shuffle(&mut fields);
        }
        for field in fields {
            let domain = match &field {
                Some(plan) => self.position(plan),
                None => self.leaf(plan.level),
            };
            parameters.push(self.bind(domain, field.is_none()));
        }
        let indices = general.unwrap_or_else(|| self.indices(index_types));
        let result = (polarity == Polarity::Coinductive).then(|| self.position(plan));
        Entry { label: label.into(), parameters, indices, result }
    }
}

/// `element = element`
fn reflexive(element: &Term, has_type: Term) -> Term {
    let (indices, at) = (vec![(Term::fresh(), has_type)], vec![element.clone()]);
    let entries = [Entry::constructor("refl", Vec::new(), at.clone())];
    Term::fixpoint(Polarity::Inductive, 0, &Term::fresh(), &indices, &entries).apply(&at)
}
