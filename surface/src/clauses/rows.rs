//! Clauses as rows of patterns against columns of values.

use munu_kernel::raw::{Entry, Form, Halt, Instance, Parameter, Polarity, Values, deeper};
use smallvec::SmallVec;

use super::tree::Tree;
use crate::context::Element;
use crate::diagnostic::Code;
use crate::elaborate::Sight;
use crate::elaborator::Elaborator;
use crate::failure::{Outcome, counted, refuse};
use crate::syntax::{Clause, Copattern, Name, Pattern, PatternKind, Span};

#[derive(Clone)]
pub struct Column<'a> {
    pub element: Element<'a>,
    /// The constructor that it is known to have, and the column of its first field.
    pub case: Option<(&'a Entry<'a>, usize)>,
}

#[derive(Clone)]
pub struct Row<'a> {
    pub clause: &'a Clause<'a>,
    /// The patterns that are not matched yet, and the variables, each with its column.
    pub constraints: SmallVec<[(Pattern<'a>, usize); 3]>,
    /// The copatterns that have no column yet, last first.
    pub rest: Vec<Copattern<'a>>,
    /// If other clauses went further than this one: the column that holds the type of its body, and the number
    /// of steps taken by then.
    pub ended: Option<(usize, usize)>,
}

type Patterns<'a> = SmallVec<[Pattern<'a>; 2]>;

/// What a pattern is, given the type of its column.
pub enum View<'a> {
    Anything,
    Variable(Name<'a>),
    Constructor(&'a Entry<'a>, Patterns<'a>),
    /// It needs this label, but the type is not known to have it.
    Undecided(Name<'a>),
}

impl<'a> Row<'a> {
    pub fn new(clause: &'a Clause<'a>) -> Self {
        Row {
            clause,
            constraints: SmallVec::new(),
            rest: clause.copatterns.iter().rev().copied().collect(),
            ended: None,
        }
    }

    pub fn observes_next(&self) -> bool {
        matches!(self.rest.last(), Some(Copattern::Observation(..)))
    }

    /// Removes `(name := pattern)` from the named patterns that come next.
    pub fn take_named(&mut self, name: &str) -> Option<Pattern<'a>> {
        let named = |copattern: &Copattern<'a>| match copattern {
            Copattern::Argument(Pattern { kind: PatternKind::Named(name, pattern), .. }) => {
                Some((name.text, **pattern))
            }
            _ => None,
        };
        let (offset, (_, pattern)) =
            self.rest.iter().rev().map_while(named).enumerate().find(|(_, (other, _))| *other == name)?;
        self.rest.remove(self.rest.len() - 1 - offset);
        Some(pattern)
    }
}

pub fn has_numeral(pattern: &Pattern) -> bool {
    match pattern.kind {
        PatternKind::Number(_) => true,
        PatternKind::Wildcard => false,
        PatternKind::Named(_, inner) => deeper(|| has_numeral(inner)),
        PatternKind::Name(_, parts) | PatternKind::Qualified(_, _, parts) | PatternKind::List(parts) => {
            deeper(|| parts.iter().any(has_numeral))
        }
    }
}

/// Pairs patterns with the parameters of an entry, whose columns start at `first`, and gives those left over.
pub fn assign<'a>(
    entry: &Entry<'a>,
    patterns: &[Pattern<'a>],
    first: usize,
    span: Span,
) -> Outcome<(Vec<(Pattern<'a>, usize)>, Patterns<'a>)> {
    let (mut constraints, mut positional) = (Vec::new(), Patterns::new());
    let mut taken = vec![false; entry.parameters.len()];
    for pattern in patterns {
        let PatternKind::Named(name, inner) = pattern.kind else {
            positional.push(*pattern);
            continue;
        };
        let Some(place) =
            entry.parameters.iter().position(|it| it.binder.name == name.text).filter(|place| !taken[*place])
        else {
            return refuse(
                Code::Scope,
                name.span,
                format!("`{}` has no other parameter named `{}`", entry.label.name, name.text),
            );
        };
        taken[place] = true;
        constraints.push((*inner, first + place));
    }
    let is_open = |(place, parameter): &(usize, &Parameter)| !parameter.binder.implicit && !taken[*place];
    let open: Vec<_> = entry.parameters.iter().enumerate().filter(is_open).map(|(place, _)| first + place).collect();
    if positional.len() < open.len() || positional.len() > open.len() && entry.result.is_none() {
        let message = format!(
            "`{}` takes {}, but it has {} here",
            entry.label.name,
            counted(open.len(), "pattern"),
            positional.len()
        );
        return refuse(Code::TypeMismatch, span, message);
    }
    constraints.extend(positional.drain(..open.len()).zip(open));
    constraints.sort_by_key(|(_, column)| *column);
    Ok((constraints, positional))
}

impl<'a> Elaborator<'a> {
    pub fn view(&mut self, pattern: &Pattern<'a>, column: &Column<'a>) -> Outcome<View<'a>> {
        let (span, mut fields) = (pattern.span, Patterns::new());
        let literal = |text| Name { text, span };
        let label = match pattern.kind {
            PatternKind::Wildcard => return Ok(View::Anything),
            PatternKind::Named(name, _) => {
                return refuse(Code::Scope, name.span, format!("no implicit parameter here is named `{}`", name.text));
            }
            PatternKind::Name(label, patterns) | PatternKind::Qualified(_, label, patterns) => {
                fields.extend_from_slice(patterns);
                label
            }
            PatternKind::Number(0) => literal("zero"),
            PatternKind::Number(number) => {
                fields.push(Pattern { kind: PatternKind::Number(number - 1), span });
                literal("succ")
            }
            PatternKind::List([]) => literal("nil"),
            PatternKind::List([first, rest @ ..]) => {
                fields.extend([*first, Pattern { kind: PatternKind::List(rest), span }]);
                literal("cons")
            }
        };
        let instance =
            self.instance(&column.element.has_type)?.filter(|it| it.signature.polarity == Polarity::Inductive);
        Ok(match instance.and_then(|instance| self.machine.entry(instance.signature, label.text)) {
            Some(entry) => View::Constructor(entry, fields),
            None if matches!(pattern.kind, PatternKind::Name(_, [])) => View::Variable(label),
            None => View::Undecided(label),
        })
    }

    /// Matches a row as far as the constructors of the columns are known. Says whether it can still apply.
    pub fn simplify(&mut self, tree: &mut Tree<'a>, row: &mut Row<'a>) -> Outcome<bool> {
        let mut place = 0;
        while let Some(&(pattern, column)) = row.constraints.get(place) {
            self.machine.tick()?;
            match self.view(&pattern, &tree.columns[column])? {
                View::Anything => drop(row.constraints.remove(place)),
                View::Constructor(entry, fields) if let Some((known, first)) = self.case_of(tree, column)? => {
                    let (constraints, _) = assign(entry, &fields, first, pattern.span)?;
                    if known.label.position != entry.label.position {
                        return Ok(false);
                    }
                    if let PatternKind::Name(label, _) | PatternKind::Qualified(_, label, _) = pattern.kind {
                        self.notice(&tree.context, label, Some(&tree.columns[column].element.has_type), Sight::Label);
                    }
                    if let PatternKind::Qualified(owner, ..) = pattern.kind {
                        self.check_qualifier(tree, owner, column)?;
                    }
                    row.constraints.remove(place);
                    row.constraints.insert_many(place, constraints);
                }
                _ => place += 1,
            }
        }
        Ok(true)
    }

    fn check_qualifier(&mut self, tree: &Tree<'a>, owner: Name<'a>, column: usize) -> Outcome<()> {
        let item = self.item_at(&[owner])?.ok_or_else(|| self.unknown_name(&tree.context, owner, &[]))?;
        let found = self.fresh_instance(&tree.context, item, owner.span)?;
        self.subsume(&tree.context, owner.span, &found, &tree.columns[column].element.has_type)
    }

    /// The constructor of a column, which a split or the unification of indices may have fixed.
    fn case_of(&mut self, tree: &mut Tree<'a>, column: usize) -> Outcome<Option<(&'a Entry<'a>, usize)>> {
        if tree.columns[column].case.is_none() {
            let value = self.force(tree.columns[column].element.value.clone())?;
            if let Form::Constructed(label) = value.form {
                self.open_column(tree, column, label.position, value.parts.iter().collect())?;
            }
        }
        Ok(tree.columns[column].case)
    }

    /// Notes the constructor of a column, and gives its fields columns.
    pub fn open_column(
        &mut self,
        tree: &mut Tree<'a>,
        column: usize,
        position: u32,
        fields: Values<'a>,
    ) -> Outcome<()> {
        let instance: Instance = self.instance(&tree.columns[column].element.has_type)?.ok_or(Halt::Malformed)?;
        let entry = instance.signature.entries.get(position as usize).ok_or(Halt::Malformed)?;
        let types = instance.open(entry, &instance.family, &fields).parameters;
        tree.columns[column].case = Some((entry, tree.columns.len()));
        for (value, has_type) in fields.into_iter().zip(types) {
            tree.add_column(Element { value, has_type });
        }
        Ok(())
    }
}
