//! The variables and names in scope at a point of a declaration.

use std::rc::Rc;

use munu_kernel::raw::{Index, Level, List, Scope, Term, Value};

use crate::clauses::Site;
use crate::stack::Stack;
use crate::syntax::Name;

/// A value with its type.
#[derive(Clone)]
pub struct Element<'a> {
    pub value: Value<'a>,
    pub has_type: Value<'a>,
}

/// A variable of the kernel's context.
#[derive(Clone)]
pub struct Local<'a> {
    pub level: Level,
    pub name: &'a str,
    pub has_type: Value<'a>,
    pub role: Role<'a>,
}

#[derive(Clone, Copy)]
pub enum Role<'a> {
    Variable,
    /// Bound by `let` to this term, which stands in the context before it.
    Defined(&'a Term<'a>),
    /// Made by the translation of recursion. Users never see it.
    Machinery,
}

/// A name that the user bound. Matching may refine it from a variable to any value.
#[derive(Clone)]
pub struct Named<'a> {
    pub name: Name<'a>,
    pub element: Element<'a>,
    /// The variable that holds the value, if it is known.
    pub level: Option<Level>,
}

#[derive(Clone, Default)]
pub struct Context<'a> {
    pub scope: Scope<'a>,
    /// The variables still in use. One that matching has replaced keeps its level but leaves this stack.
    pub locals: Stack<Local<'a>>,
    pub names: Stack<Named<'a>>,
    /// Where this point lies in the definition that is being elaborated.
    pub site: Rc<Site<'a>>,
}

impl<'a> Context<'a> {
    pub fn size(&self) -> Level {
        self.scope.size
    }

    pub fn environment(&self) -> &List<'a> {
        &self.scope.environment
    }

    pub fn bind_as(&mut self, name: &'a str, has_type: Value<'a>, role: Role<'a>) -> Value<'a> {
        self.locals.push(Local { level: self.size(), name, has_type, role });
        self.scope.bind()
    }

    /// Adds a variable that the user cannot refer to.
    pub fn bind(&mut self, name: &'a str, has_type: Value<'a>) -> Value<'a> {
        self.bind_as(name, has_type, Role::Variable)
    }

    pub fn local(&self, level: Level) -> Option<&Local<'a>> {
        self.locals.iter().find(|local| local.level <= level).filter(|local| local.level == level)
    }

    /// The variables in use from the given level on, outermost first.
    pub fn locals_from(&self, level: Level) -> Vec<Local<'a>> {
        self.locals.clone().pop_while(|local| local.level >= level)
    }

    /// Takes variables out of use.
    pub fn retire(&mut self, levels: &[Level]) {
        let Some(&lowest) = levels.iter().min() else { return };
        for local in self.locals.pop_while(|local| local.level >= lowest) {
            if !levels.contains(&local.level) {
                self.locals.push(local);
            }
        }
    }

    pub fn index(&self, level: Level) -> Index {
        Index((self.size().0 - level.0 - 1) as u32)
    }

    /// The value in the environment at a level: the variable itself, unless it is bound by `let`.
    pub fn value(&self, level: Level) -> Value<'a> {
        self.environment().get(self.index(level)).unwrap_or_else(|| Value::variable(level))
    }

    pub fn site_mut(&mut self) -> &mut Site<'a> {
        Rc::make_mut(&mut self.site)
    }
}

/// How many outermost variables two environments of the given sizes share in memory.
pub fn shared_prefix<'a>((left, left_size): (&List<'a>, Level), (right, right_size): (&List<'a>, Level)) -> Level {
    let mut size = left_size.min(right_size).0;
    let (mut left, mut right) = (left.skip(left_size.0 - size), right.skip(right_size.0 - size));
    while size > 0 && !left.is(right) {
        (left, right, size) = (left.skip(1), right.skip(1), size - 1);
    }
    Level(size)
}
