//! Terms, with de Bruijn indices.
//!
//! Fields marked *derived* serve evaluation. The checker never reads them from its input: it rebuilds each term
//! and fills them in. Names of binders and fields marked *hint* serve printing, and no rule reads them.

use crate::declaration::Declaration;

/// A variable, counted from the innermost binder.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Index(pub u32);

#[derive(Clone, Copy, Debug)]
pub enum Term<'a> {
    Variable(Index),
    Global(&'a Declaration<'a>),
    Universe(u32),
    /// `let name := value in body`.
    Let(&'a str, &'a Term<'a>, &'a Term<'a>),
    /// `(term : type)`.
    Annotated(&'a Term<'a>, &'a Term<'a>),
    /// A family, which `Apply` takes to its indices.
    Fixpoint(&'a Signature<'a>),
    Construct(Label<'a>, &'a [&'a Term<'a>]),
    Observe(&'a Term<'a>, Label<'a>, &'a [&'a Term<'a>]),
    Scheme(&'a Scheme<'a>),
    /// Short for `corec tt carrier Unit with | apply x _ => body end`.
    Lambda(Lambda<'a>),
    /// Short for one observation `.apply a` for each argument.
    Apply(&'a Term<'a>, &'a [&'a Term<'a>]),
    /// An elaborator's placeholder. It evaluates to an opaque head, and the checker refuses it.
    Unknown(Unknown<'a>),
}

#[derive(Clone, Copy, Debug)]
pub struct Binder<'a> {
    pub name: &'a str,
    /// Hint.
    pub implicit: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Lambda<'a> {
    pub binder: Binder<'a>,
    pub body: &'a Term<'a>,
}

/// Stands in the environment that is left after dropping `skip` variables and adding `arguments`.
#[derive(Clone, Copy, Debug)]
pub struct Unknown<'a> {
    pub number: u64,
    pub skip: u64,
    pub arguments: &'a [&'a Term<'a>],
}

#[derive(Clone, Copy, Debug)]
pub struct Label<'a> {
    pub name: &'a str,
    /// Derived: the place of the entry in its signature.
    pub position: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Polarity {
    Inductive,
    Coinductive,
}

/// `mu X : indices -> Type level with entries end`, or the same with `nu`.
#[derive(Clone, Copy, Debug)]
pub struct Signature<'a> {
    pub polarity: Polarity,
    /// The binder of `X`, over the entries. A signature with no index, such as an arrow, may do without.
    pub name: Option<&'a str>,
    pub indices: &'a [Parameter<'a>],
    pub level: u32,
    pub entries: &'a [Entry<'a>],
    /// Derived: whether `X` occurs in some entry.
    pub recursive: bool,
    pub hint: u32,
}

/// One binder of a telescope, which later ones may mention.
#[derive(Clone, Copy, Debug)]
pub struct Parameter<'a> {
    pub binder: Binder<'a>,
    pub domain: &'a Term<'a>,
}

/// A constructor `label : parameters -> X indices`, or a destructor `label : parameters -> X indices -> result`.
#[derive(Clone, Copy, Debug)]
pub struct Entry<'a> {
    pub label: Label<'a>,
    pub parameters: &'a [Parameter<'a>],
    pub indices: &'a [&'a Term<'a>],
    pub result: Option<&'a Term<'a>>,
    /// Derived: how `X` occurs in each field of a constructor, or in the result of a destructor.
    pub occurrences: &'a [Occurrence],
}

/// Ordered so that the greatest of several says what they need together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Occurrence {
    Absent,
    Direct,
    /// Under fixed points, none of them recursive.
    Nested,
    UnderRecursion,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Rec,
    Ind,
    Corec,
    Primcorec,
}

/// `rec subject return family with branches end`, or its sibling of another kind.
#[derive(Clone, Copy, Debug)]
pub struct Scheme<'a> {
    pub kind: Kind,
    /// The element taken apart, or the seed.
    pub subject: &'a Term<'a>,
    /// The motive or carrier, under the indices and, for `ind`, the element.
    pub family: Abstraction<'a>,
    /// In the order of the signature.
    pub branches: &'a [Branch<'a>],
    /// Derived: whether this builds a record, which has eta.
    pub record: bool,
    /// Derived: whether the subject is a variable that the rest does not use, so that its value can be let go.
    pub consumes: bool,
    pub hint: u32,
}

#[derive(Clone, Copy, Debug)]
pub struct Abstraction<'a> {
    pub names: &'a [&'a str],
    pub body: &'a Term<'a>,
}

#[derive(Clone, Copy, Debug)]
pub struct Branch<'a> {
    pub label: Label<'a>,
    pub body: Abstraction<'a>,
    /// Derived: one for each occurrence of the entry.
    pub actions: &'a [Action<'a>],
}

/// What a contraction does to a field or to a result: the action of its type on the scheme.
#[derive(Clone, Copy, Debug)]
pub enum Action<'a> {
    Identity,
    /// Apply the scheme again.
    Repeat,
    /// In place of `Repeat`, where the branch does not use the result.
    Discard,
    /// In place of `Repeat`, where a branch of `ind` uses the hypothesis and has no need of the field.
    Move,
    /// A term under the fields (or the arguments and the result), then the scheme as a function of its subject.
    Through(&'a Term<'a>),
}

impl Kind {
    pub fn polarity(self) -> Polarity {
        match self {
            Kind::Rec | Kind::Ind => Polarity::Inductive,
            Kind::Corec | Kind::Primcorec => Polarity::Coinductive,
        }
    }
}

impl Scheme<'_> {
    /// Whether some branch applies it again, directly.
    pub(crate) fn recurs(&self) -> bool {
        self.branches.iter().flat_map(|branch| branch.actions).any(|it| matches!(it, Action::Repeat | Action::Move))
    }
}

impl<'a> Binder<'a> {
    pub const fn explicit(name: &'a str) -> Self {
        Binder { name, implicit: false }
    }
}

impl<'a> Label<'a> {
    pub const fn new(name: &'a str, position: u32) -> Self {
        Label { name, position }
    }

    /// Whether observing this label with so many arguments is written `Apply`.
    pub fn is_apply(&self, arguments: usize) -> bool {
        arguments == 1 && self.position == 0 && self.name == APPLY.name
    }
}

impl<'a> Signature<'a> {
    /// A signature with no `X` and no index.
    pub const fn plain(polarity: Polarity, entries: &'a [Entry<'a>]) -> Self {
        Signature { polarity, name: None, indices: &[], level: 0, entries, recursive: false, hint: 0 }
    }

    pub fn is_record(&self) -> bool {
        self.polarity == Polarity::Coinductive && !self.recursive && self.indices.is_empty() && !self.entries.is_empty()
    }

    /// The parameter and the codomain, if this is `nu X with | apply : (x : A) -> X -> B end`.
    pub fn as_arrow(&self) -> Option<(&'a Parameter<'a>, &'a Term<'a>)> {
        match self.entries {
            [Entry { label, parameters: [parameter], result: Some(result), .. }]
                if self.is_record() && label.is_apply(1) =>
            {
                Some((parameter, result))
            }
            _ => None,
        }
    }
}

pub static APPLY: Label = Label::new("apply", 0);

/// `mu X with | tt : X end`.
pub static UNIT: Term = Term::Fixpoint(&Signature::plain(
    Polarity::Inductive,
    &[Entry { label: Label::new("tt", 0), parameters: &[], indices: &[], result: None, occurrences: &[] }],
));

pub static TT: Term = Term::Construct(Label::new("tt", 0), &[]);
