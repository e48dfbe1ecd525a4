//! Deciding how a case split treats the indices of its subject, and which variables it must generalise.

use munu_kernel::raw::{Form, Halt, Index, Instance, Level, Occurrence, Term, Value, Values, deeper, telescope};

use crate::context::{Context, Local, Role};
use crate::elaborator::Elaborator;
use crate::failure::Outcome;
use crate::syntax::Span;

/// Constructors deeper than this in an index make an equation, which is then taken apart only as far as needed.
const DEEPEST: usize = 6;

/// How the motive treats one place in the indices, or the subject.
#[derive(Clone)]
pub enum Leaf<'a> {
    /// A variable that is free to become whatever each constructor has there.
    Variable(Level),
    /// The motive matches on the index, and is trivial for any other constructor than the one at this position.
    Constructor(u32, Vec<Leaf<'a>>),
    /// The motive assumes that the index equals this value, of this type.
    Rigid(Value<'a>, Value<'a>),
    Ignored,
}

pub struct Inversion<'a> {
    pub outer: Context<'a>,
    /// The same, without the variables that each branch binds anew.
    pub inner: Context<'a>,
    pub subject: Value<'a>,
    pub instance: Instance<'a>,
    pub goal: Value<'a>,
    /// Variables of rigid leaves that a recursive call may change. The motive binds them first.
    pub early: Vec<Local<'a>>,
    /// One for each index, then one for the subject.
    pub leaves: Vec<Leaf<'a>>,
    /// The other variables that the motive generalises.
    pub dependents: Vec<Local<'a>>,
    /// The variables that leaves stand for.
    pub abstracted: Vec<Level>,
    /// The universe of the motive, where anything needs it.
    pub level: u32,
    pub span: Span,
}

impl<'a> Leaf<'a> {
    /// Those that are not constructors, from left to right.
    fn tips<'l>(leaves: &'l mut [Leaf<'a>], tips: &mut Vec<&'l mut Leaf<'a>>) {
        for leaf in leaves {
            match leaf {
                Leaf::Constructor(_, fields) => Leaf::tips(fields, tips),
                tip => tips.push(tip),
            }
        }
    }

    fn equations(&self) -> usize {
        match self {
            Leaf::Constructor(_, fields) => fields.iter().map(Leaf::equations).sum(),
            _ => usize::from(matches!(self, Leaf::Rigid(..))),
        }
    }
}

impl Inversion<'_> {
    /// Whether the motive only abstracts variables.
    pub fn is_plain(&self) -> bool {
        self.leaves.iter().all(|leaf| matches!(leaf, Leaf::Variable(_) | Leaf::Ignored))
    }

    /// What the `ind` is applied to: a variable, or else `refl`.
    pub fn applied(&self) -> Vec<Option<Level>> {
        let equations = std::iter::repeat_n(None, self.leaves.iter().map(Leaf::equations).sum());
        let dependents = self.dependents.iter().filter(|local| !matches!(local.role, Role::Defined(_)));
        self.early
            .iter()
            .map(|local| Some(local.level))
            .chain(equations)
            .chain(dependents.map(|local| Some(local.level)))
            .collect()
    }
}

impl<'a> Elaborator<'a> {
    /// `changing` is given for a split that recursion goes through, and lists the variables that calls change.
    pub fn inversion(
        &mut self,
        context: &Context<'a>,
        subject: &Value<'a>,
        instance: Instance<'a>,
        goal: &Value<'a>,
        changing: Option<&[Level]>,
        span: Span,
    ) -> Outcome<Inversion<'a>> {
        let (types, _) = telescope(instance.signature.indices, instance.environment.clone(), &instance.indices);
        let mut leaves = self.leaves(&instance.indices, &types, 0)?;
        let (mut pinned, mut tips) = (Vec::new(), Vec::new());
        Leaf::tips(&mut leaves, &mut tips);
        if !tips.is_empty() || changing.is_some_and(|changing| !changing.is_empty()) {
            self.close_under_types(context, &mut pinned, std::slice::from_ref(&instance.family))?;
        }
        let parameters = pinned.len();
        let mut abstracted = self.free_tips(context, &mut tips, &mut pinned)?;
        leaves.push(match subject.form {
            Form::Variable(level) if context.local(level).is_some() => {
                abstracted.push(level);
                Leaf::Variable(level)
            }
            _ => Leaf::Ignored,
        });
        let early = if changing.is_some() { &pinned[parameters..] } else { &[] };
        let changing = changing.unwrap_or_default().iter().filter(|level| !pinned.contains(level));
        let mut replaced: Vec<Level> = abstracted.iter().chain(early).chain(changing).copied().collect();
        let (mut early_locals, mut dependents) = (Vec::new(), Vec::new());
        for local in context.locals_from(replaced.iter().copied().fold(context.size(), Level::min)) {
            if early.contains(&local.level) {
                early_locals.push(local);
            } else if !abstracted.contains(&local.level)
                && (replaced.contains(&local.level) || self.depends(context, &local, &replaced)?)
            {
                replaced.push(local.level);
                dependents.push(local);
            }
        }
        let (outer, mut inner, subject, goal) = (context.clone(), context.clone(), subject.clone(), goal.clone());
        inner.retire(&replaced);
        let mut inversion = Inversion {
            outer,
            inner,
            subject,
            instance,
            goal,
            early: early_locals,
            leaves,
            dependents,
            abstracted,
            level: 0,
            span,
        };
        let mut occurrences = inversion.instance.signature.entries.iter().flat_map(|entry| entry.occurrences);
        if !inversion.is_plain() || occurrences.any(|it| *it > Occurrence::Direct) {
            inversion.level = self.motive_level(&mut inversion)?;
        }
        Ok(inversion)
    }

    fn depends(&mut self, context: &Context<'a>, local: &Local<'a>, levels: &[Level]) -> Outcome<bool> {
        Ok(self.support(context.size(), &local.has_type)?.meets(levels)
            || matches!(local.role, Role::Defined(_))
                && self.support(context.size(), &context.value(local.level))?.meets(levels))
    }

    /// Constructors taken apart, and all else rigid.
    fn leaves(&mut self, values: &[Value<'a>], types: &[Value<'a>], depth: usize) -> Outcome<Vec<Leaf<'a>>> {
        let mut leaves = Vec::new();
        for (value, has_type) in values.iter().zip(types) {
            let forced = self.force(value.clone())?;
            leaves.push(match forced.form {
                Form::Constructed(label)
                    if depth < DEEPEST
                        && let Some(instance) = self.instance(has_type)? =>
                {
                    let (fields, entries): (Values, _) = (forced.parts.iter().collect(), instance.signature.entries);
                    let entry = entries.get(label.position as usize).ok_or(Halt::Malformed)?;
                    let types = instance.open(entry, &instance.family, &fields).parameters;
                    let mut leaves = self.leaves(&fields, &types, depth + 1)?;
                    entry.indices.iter().for_each(|index| ignore_forced(index, &mut leaves));
                    Leaf::Constructor(label.position, leaves)
                }
                Form::Variable(_) => Leaf::Rigid(forced, has_type.clone()),
                _ => Leaf::Rigid(value.clone(), has_type.clone()),
            });
        }
        Ok(leaves)
    }

    /// Frees each tip that is a variable which nothing else pins: no parameter, no rigid tip, and no twin.
    fn free_tips(
        &mut self,
        context: &Context<'a>,
        tips: &mut [&mut Leaf<'a>],
        pinned: &mut Vec<Level>,
    ) -> Outcome<Vec<Level>> {
        let variable = |tip: &Leaf| match tip {
            Leaf::Rigid(Value { form: Form::Variable(level), .. }, _) => context.local(*level).map(|_| *level),
            _ => None,
        };
        let all: Vec<_> = tips.iter().map(|tip| variable(tip)).collect();
        let mut free: Vec<_> =
            all.iter().map(|level| level.filter(|_| all.iter().filter(|other| *other == level).count() == 1)).collect();
        let mut counted = vec![false; tips.len()];
        while let Some(place) =
            (0..tips.len()).find(|&it| !counted[it] && free[it].is_none_or(|level| pinned.contains(&level)))
        {
            (counted[place], free[place]) = (true, None);
            if let Leaf::Rigid(value, has_type) = &*tips[place] {
                self.close_under_types(context, pinned, &[value.clone(), has_type.clone()])?;
            }
        }
        for (tip, level) in tips.iter_mut().zip(&free) {
            level.iter().for_each(|level| **tip = Leaf::Variable(*level));
        }
        Ok(free.into_iter().flatten().collect())
    }

    pub fn motive_level(&mut self, inversion: &mut Inversion<'a>) -> Outcome<u32> {
        let mut tips = Vec::new();
        Leaf::tips(&mut inversion.leaves, &mut tips);
        let equated =
            tips.into_iter().filter_map(|tip| if let Leaf::Rigid(_, has_type) = tip { Some(&*has_type) } else { None });
        let generalised = inversion.early.iter().chain(&inversion.dependents).map(|local| &local.has_type);
        let mut types = generalised.chain(equated).chain([&inversion.goal]);
        types.try_fold(0, |level, has_type| Ok(self.level_of(&inversion.outer, has_type)?.max(level)))
    }
}

/// A field that stands under constructors in its constructor's index is fixed by the type, which both sides share.
/// Comparing it again would need axiom K.
fn ignore_forced(index: &Term, fields: &mut [Leaf]) {
    match index {
        Term::Variable(Index(index)) => {
            fields.iter_mut().rev().nth(*index as usize).into_iter().for_each(|field| *field = Leaf::Ignored)
        }
        Term::Construct(_, parts) => parts.iter().for_each(|part| deeper(|| ignore_forced(part, fields))),
        _ => {}
    }
}
