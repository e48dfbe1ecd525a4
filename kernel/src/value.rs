//! Values, with de Bruijn levels. One kind of heap cell serves for environments, fields and thunks.
//!
//! `forget` appears only on lists that are known to be empty, where it spares the test that dropping would make.

use std::cell::Cell;
use std::hash::{Hash, Hasher};
use std::mem::{Discriminant, discriminant, forget, replace};
use std::rc::Rc;

use crate::declaration::Declaration;
use crate::term::{Index, Label, Lambda, Scheme, Signature, Term};

/// A variable, counted from the outermost binder; or the size of a context, which is its next level.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Level(pub u64);

/// A form and its parts. Cloning one is cheap and repeats no work, provided that it is not a bare thunk.
#[derive(Clone)]
pub struct Value<'a> {
    pub form: Form<'a>,
    pub parts: List<'a>,
}

/// Each comment gives the parts. Every payload is one word wide, so that a form fits in two registers.
#[derive(Clone, Copy)]
pub enum Form<'a> {
    /// The environment. A thunk that the machine made.
    Delayed(&'a Term<'a>),
    /// The environment. A thunk that keeps its definitions folded, even once it is forced.
    Written(&'a Term<'a>),
    /// The subject, then the environment. The thunk of a recursive result.
    Pending(&'a Scheme<'a>),
    /// The arguments. The thunk that unfolds a definition.
    Call(&'a Declaration<'a>),
    /// None. A thunk that is being forced, or was when a limit was reached; or a variable that nothing uses.
    Running,
    /// The cell that holds the value.
    Shared,
    /// The unfolding, then the arguments. A call to a definition.
    Folded(&'a Declaration<'a>),
    Universe(u64),
    /// The environment.
    Fixpoint(&'a Signature<'a>),
    /// The fields.
    Constructed(&'a Label<'a>),
    /// The environment.
    Lambda(&'a Lambda<'a>),
    /// The seed, then the environment.
    Corecursor(&'a Scheme<'a>),
    /// The environment. A scheme as a function of its subject, which only an action sees.
    Repeat(&'a Scheme<'a>),
    Variable(Level),
    /// A theorem or an axiom.
    Opaque(&'a Declaration<'a>),
    /// The environment.
    Unknown(u64),
    /// The stuck subject, then the arguments.
    Observed(&'a Label<'a>),
    /// The stuck subject, then the environment.
    Eliminated(&'a Scheme<'a>),
}

/// A persistent list of values. An environment has its innermost variable first.
#[derive(Clone, Default)]
pub struct List<'a>(Option<Rc<Link<'a>>>);

pub(crate) struct Link<'a> {
    form: Cell<Form<'a>>,
    parts: Cell<List<'a>>,
    rest: List<'a>,
}

/// Cells that the machine has done with. Taking one from here is cheaper than asking the allocator.
#[derive(Default)]
pub(crate) struct Pool<'a>(List<'a>);

/// A value as a key: two are equal when they are the same in memory. Holding it keeps its address from reuse.
#[derive(Clone)]
pub struct Identity<'a>(pub Value<'a>);

impl Level {
    pub fn plus(self, count: usize) -> Level {
        Level(self.0 + count as u64)
    }

    /// The index of this variable in a context of the given size.
    pub fn index(self, size: Level) -> Option<Index> {
        size.0.checked_sub(self.0)?.checked_sub(1)?.try_into().ok().map(Index)
    }
}

impl Form<'_> {
    #[inline(always)]
    pub fn is_thunk(self) -> bool {
        matches!(self, Form::Delayed(_) | Form::Written(_) | Form::Pending(_) | Form::Call(_))
    }
}

impl<'a> Value<'a> {
    pub fn new(form: Form<'a>, parts: List<'a>) -> Self {
        Value { form, parts }
    }

    pub fn atom(form: Form<'a>) -> Self {
        Value { form, parts: List::default() }
    }

    /// Stands where a value is never needed. Forcing it is an error.
    pub(crate) fn absent() -> Self {
        Value::atom(Form::Running)
    }

    pub fn universe(level: u32) -> Self {
        Value::atom(Form::Universe(level.into()))
    }

    pub fn variable(level: Level) -> Self {
        Value::atom(Form::Variable(level))
    }

    pub fn as_universe(&self) -> Option<u32> {
        if let Form::Universe(level) = self.form { level.try_into().ok() } else { None }
    }

    /// Puts a bare thunk in a cell, so that its clones share the work.
    pub fn shared(self) -> Self {
        if self.form.is_thunk() { Value::new(Form::Shared, List::default().with(self)) } else { self }
    }

    /// Whether the two are the same in memory, which implies that they are convertible.
    #[inline]
    pub fn is(&self, other: &Value<'a>) -> bool {
        self.parts.is(&other.parts) && self.address() == other.address() && !matches!(self.form, Form::Running)
    }

    fn address(&self) -> (Discriminant<Form<'a>>, usize, usize) {
        fn of<T>(reference: &T) -> usize {
            std::ptr::from_ref(reference).addr()
        }
        let payload = match self.form {
            Form::Delayed(term) | Form::Written(term) => of(term),
            Form::Pending(scheme) | Form::Corecursor(scheme) | Form::Repeat(scheme) | Form::Eliminated(scheme) => {
                of(scheme)
            }
            Form::Call(global) | Form::Folded(global) | Form::Opaque(global) => of(global),
            Form::Constructed(label) | Form::Observed(label) => of(label),
            Form::Fixpoint(signature) => of(signature),
            Form::Lambda(lambda) => of(lambda),
            Form::Universe(number) | Form::Variable(Level(number)) | Form::Unknown(number) => number as usize,
            Form::Running | Form::Shared => 0,
        };
        (discriminant(&self.form), payload, self.parts.0.as_deref().map_or(0, of))
    }
}

impl<'a> List<'a> {
    #[inline]
    pub fn with(self, Value { form, parts }: Value<'a>) -> Self {
        List(Some(Rc::new(Link { form: Cell::new(form), parts: Cell::new(parts), rest: self })))
    }

    /// Binds the values in order, so that the last is innermost.
    pub fn with_all(self, values: impl IntoIterator<Item = Value<'a>>) -> Self {
        values.into_iter().fold(self, List::with)
    }

    /// The values in the order given.
    pub fn of(values: impl DoubleEndedIterator<Item = Value<'a>>) -> Self {
        values.rfold(List::default(), List::with)
    }

    #[inline]
    pub fn is(&self, other: &List<'a>) -> bool {
        self.0.as_ref().map(Rc::as_ptr) == other.0.as_ref().map(Rc::as_ptr)
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    #[inline(always)]
    pub fn skip(&self, count: u64) -> &List<'a> {
        (0..count).fold(self, |list, _| list.0.as_ref().map_or(list, |link| &link.rest))
    }

    #[inline]
    pub fn get(&self, Index(index): Index) -> Option<Value<'a>> {
        self.skip(index.into()).first().map(|link| Pool::default().share(link))
    }

    pub fn iter(&self) -> impl Iterator<Item = Value<'a>> {
        std::iter::successors(self.first(), |link| link.rest.first()).map(|link| Pool::default().share(link))
    }

    #[inline(always)]
    pub(crate) fn first(&self) -> Option<&Link<'a>> {
        self.0.as_deref()
    }

    /// Whether nothing else holds the first cell.
    #[inline(always)]
    pub(crate) fn is_sole(&self) -> bool {
        self.0.as_ref().is_some_and(|link| Rc::strong_count(link) == 1)
    }

    /// Empties the cells that only this list holds, and hands each over. Rotating the parts into the rest needs
    /// neither stack nor heap.
    #[inline(always)]
    fn release(&mut self, mut emptied: impl FnMut(Rc<Link<'a>>)) {
        let mut next = self.0.take();
        while let Some(mut owner) = next.take() {
            let Some(link) = Rc::get_mut(&mut owner) else { return };
            if let Some(mut first) = link.parts.get_mut().0.take()
                && let Some(child) = Rc::get_mut(&mut first)
            {
                forget(replace(link.parts.get_mut(), List(child.rest.0.take())));
                forget(child.rest.0.replace(owner));
                next = Some(first);
            } else {
                next = link.rest.0.take();
                emptied(owner);
            }
        }
    }

    #[inline(never)]
    fn free(&mut self) {
        self.release(drop);
    }
}

impl Drop for List<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        if self.is_sole() {
            self.free();
        }
    }
}

impl<'a> Link<'a> {
    #[inline(always)]
    pub(crate) fn form(&self) -> Form<'a> {
        self.form.get()
    }

    #[inline(always)]
    pub(crate) fn read(&self) -> Value<'a> {
        let parts = self.parts.take();
        forget(self.parts.replace(parts.clone()));
        Value::new(self.form.get(), parts)
    }

    #[inline(always)]
    pub(crate) fn take(&self) -> Value<'a> {
        Value::new(self.form.replace(Form::Running), self.parts.take())
    }

    /// Fills a cell that has been emptied.
    #[inline(always)]
    pub(crate) fn set(&self, value: Value<'a>) {
        self.form.set(value.form);
        forget(self.parts.replace(value.parts));
    }
}

impl<'a> Pool<'a> {
    /// As `rest.with(value)`.
    #[inline(always)]
    pub(crate) fn with(&mut self, rest: List<'a>, value: Value<'a>) -> List<'a> {
        if let Some(mut cell) = self.0.0.take()
            && let Some(link) = Rc::get_mut(&mut cell)
        {
            forget(replace(&mut self.0, replace(&mut link.rest, rest)));
            link.set(value);
            return List(Some(cell));
        }
        rest.with(value)
    }

    /// Drops a list, and keeps the cells that this frees.
    #[inline(always)]
    pub(crate) fn recycle(&mut self, mut list: List<'a>) {
        list.release(|mut cell| {
            if let Some(link) = Rc::get_mut(&mut cell) {
                forget(replace(&mut link.rest, List(self.0.0.take())));
                forget(self.0.0.replace(cell));
            }
        });
    }

    /// The first value and the rest. The value may be a bare thunk, if nothing else could see it.
    #[inline(always)]
    pub(crate) fn split(&mut self, list: List<'a>) -> Option<(Value<'a>, List<'a>)> {
        let link = list.first()?;
        let halves = (if list.is_sole() { link.take() } else { self.share(link) }, link.rest.clone());
        self.recycle(list);
        Some(halves)
    }

    /// The value of a cell, fit to be cloned. A thunk moves to a cell of its own, so that no clone keeps the rest
    /// of the list alive. Once that cell has a result, the result moves back.
    #[inline(always)]
    pub(crate) fn share(&mut self, link: &Link<'a>) -> Value<'a> {
        if link.form().is_thunk() {
            let moved = self.with(List::default(), link.take());
            link.set(Value::new(Form::Shared, moved));
        } else if let Form::Shared = link.form() {
            let value = link.take();
            let result =
                value.parts.first().filter(|cell| !cell.form().is_thunk() && !matches!(cell.form(), Form::Running));
            link.set(result.map(Link::read).unwrap_or(value));
        }
        link.read()
    }
}

impl PartialEq for Identity<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.0.is(&other.0)
    }
}

impl Eq for Identity<'_> {}

impl Hash for Identity<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let (_, payload, parts) = self.0.address();
        (payload, parts).hash(state);
    }
}
