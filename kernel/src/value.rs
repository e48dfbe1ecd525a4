//! Values, with de Bruijn levels. One kind of heap cell serves for environments, fields and thunks.
//!
//! `forget` appears only on lists that are known to be empty, where it spares the test that dropping would make.

use std::cell::Cell;
use std::hash::{Hash, Hasher};
use std::mem::{Discriminant, discriminant, forget, replace, take};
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
    /// The cell that holds the value.
    Shared,
    /// None. A thunk that is being forced, or was when a limit was reached; or a variable that nothing uses.
    Running,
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
    #[inline]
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
    #[inline]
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
    pub fn skip(&self, mut count: u64) -> &List<'a> {
        let mut list = self;
        while count > 0
            && let Some(link) = &list.0
        {
            (list, count) = (&link.rest, count - 1);
        }
        list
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

    /// Takes the value at an index out of its cell, if no other list leads there.
    #[inline(always)]
    pub(crate) fn take_unseen(&self, Index(index): Index) -> Option<Value<'a>> {
        let mut list = self;
        for _ in 0..index {
            list = &list.first().filter(|_| list.is_sole())?.rest;
        }
        Some(list.first().filter(|_| list.is_sole())?.take())
    }

    /// Empties the cells that only this one leads to, and hands each over. Rotating the parts into the rest needs
    /// neither stack nor heap.
    #[inline(always)]
    fn release(mut cell: Rc<Link<'a>>, mut emptied: impl FnMut(Rc<Link<'a>>)) {
        while let Some(link) = Rc::get_mut(&mut cell) {
            if let Some(mut first) = link.parts.get_mut().0.take()
                && let Some(child) = Rc::get_mut(&mut first)
            {
                forget(replace(link.parts.get_mut(), List(child.rest.0.take())));
                forget(child.rest.0.replace(cell));
                cell = first;
            } else {
                let rest = link.rest.0.take();
                emptied(cell);
                let Some(rest) = rest else { return };
                cell = rest;
            }
        }
    }

    #[inline(never)]
    fn free(cell: Rc<Link<'a>>) {
        List::release(cell, drop);
    }

    /// The first cell, if nothing else holds it. Otherwise this hold on it ends.
    #[inline(always)]
    fn take_sole(&mut self) -> Option<Rc<Link<'a>>> {
        let cell = self.0.take()?;
        if Rc::strong_count(&cell) == 1 { Some(cell) } else { None }
    }
}

impl Drop for List<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        if let Some(cell) = self.take_sole() {
            List::free(cell);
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
        if let Some(link) = self.0.0.as_mut().and_then(Rc::get_mut) {
            link.set(value);
            let next = replace(&mut link.rest, rest);
            return replace(&mut self.0, next);
        }
        rest.with(value)
    }

    /// Drops a list, and keeps the cells that this frees.
    #[inline(always)]
    pub(crate) fn recycle(&mut self, mut list: List<'a>) {
        while let Some(link) = list.0.as_mut().and_then(Rc::get_mut) {
            if let Some(parts) = link.parts.take().take_sole() {
                self.recycle_deeply(parts);
            }
            let next = replace(&mut link.rest, take(&mut self.0));
            forget(replace(&mut self.0, replace(&mut list, next)));
        }
    }

    #[inline(never)]
    fn recycle_deeply(&mut self, cell: Rc<Link<'a>>) {
        List::release(cell, |mut cell| {
            if let Some(link) = Rc::get_mut(&mut cell) {
                forget(replace(&mut link.rest, take(&mut self.0)));
                forget(self.0.0.replace(cell));
            }
        });
    }

    /// The first value and the rest. The value may be a bare thunk, if nothing else could see it.
    #[inline(always)]
    pub(crate) fn split(&mut self, mut list: List<'a>) -> Option<(Value<'a>, List<'a>)> {
        let Some(link) = Rc::get_mut(list.0.as_mut()?) else {
            let link = list.first()?;
            return Some((self.share(link), link.rest.clone()));
        };
        let halves = (link.take(), replace(&mut link.rest, take(&mut self.0)));
        forget(replace(&mut self.0, list));
        Some(halves)
    }

    /// As `split`, for the first value alone.
    #[inline(always)]
    pub(crate) fn first(&mut self, list: List<'a>) -> Option<Value<'a>> {
        let link = list.first()?;
        let value = if list.is_sole() { link.take() } else { self.share(link) };
        self.recycle(list);
        Some(value)
    }

    /// The value of a cell, fit to be cloned. A thunk moves to a cell of its own, so that no clone keeps the rest
    /// of the list alive. Once that cell has a result, the result moves back.
    #[inline(always)]
    pub(crate) fn share(&mut self, link: &Link<'a>) -> Value<'a> {
        if link.form().is_thunk() || matches!(link.form(), Form::Shared) {
            self.settle(link);
        }
        link.read()
    }

    #[inline(never)]
    fn settle(&mut self, link: &Link<'a>) {
        let value = link.take();
        if value.form.is_thunk() {
            return link.set(Value::new(Form::Shared, self.with(List::default(), value)));
        }
        match value.parts.first() {
            Some(cell) if !cell.form().is_thunk() && !matches!(cell.form(), Form::Running) => {
                link.set(cell.read());
                self.recycle(value.parts);
            }
            _ => link.set(value),
        }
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
