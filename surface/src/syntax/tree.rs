//! Named syntax. Trees live in arenas, so they are `Copy` and dropping one never recurses.

use typed_arena::Arena;

/// A range of bytes in one decoded source text. Syntax made for printing has the default span.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }
}

/// An identifier, label or operator in Unicode normal form C. A binder may be named `_`.
#[derive(Clone, Copy, Debug)]
pub struct Name<'a> {
    pub text: &'a str,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct Declaration<'a> {
    pub kind: DeclarationKind<'a>,
    /// The `---` lines above the declaration, without their dashes.
    pub documentation: Option<&'a str>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum DeclarationKind<'a> {
    Import(&'a [Name<'a>]),
    /// `data` or `codata`.
    Type {
        parameters: &'a [Binder<'a>],
        fixpoint: Fixpoint<'a>,
    },
    /// `def`, or `theorem` when opaque.
    Definition {
        opaque: bool,
        name: Name<'a>,
        parameters: &'a [Binder<'a>],
        result: Option<&'a Expression<'a>>,
        body: Body<'a>,
    },
    Axiom {
        name: Name<'a>,
        parameters: &'a [Binder<'a>],
        result: &'a Expression<'a>,
    },
    Operator {
        fixity: Fixity,
        operator: Name<'a>,
        meaning: &'a Expression<'a>,
    },
    Check(&'a Expression<'a>),
    Evaluate(&'a Expression<'a>),
    Assert {
        left: &'a Expression<'a>,
        equal: bool,
        right: &'a Expression<'a>,
    },
    /// A declaration with a syntax error, with the name or operator and the labels that it meant to define.
    Broken(Option<Name<'a>>, &'a [Name<'a>]),
}

#[derive(Clone, Copy, Debug)]
pub enum Body<'a> {
    Expression(&'a Expression<'a>),
    Clauses(&'a [Clause<'a>]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fixity {
    pub precedence: u32,
    pub associativity: Associativity,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Associativity {
    Left,
    Right,
    None,
}

/// `(x y : A)` or `{x y : A}`. The annotation is absent only after `fun`: `fun x {y} => …`.
#[derive(Clone, Copy, Debug)]
pub struct Binder<'a> {
    pub names: &'a [Name<'a>],
    pub implicit: bool,
    pub annotation: Option<&'a Expression<'a>>,
}

#[derive(Clone, Copy, Debug)]
pub struct Expression<'a> {
    pub kind: ExpressionKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum ExpressionKind<'a> {
    Name(&'a str),
    /// `t.label`. Only the scope can tell an observation from a qualified name.
    Dot(&'a Expression<'a>, Name<'a>),
    Universe(u32),
    Number(u64),
    List(&'a [&'a Expression<'a>]),
    Pair(&'a Expression<'a>, &'a Expression<'a>),
    /// `(term : type)`.
    Annotated(&'a Expression<'a>, &'a Expression<'a>),
    Blank,
    /// `?name`, without the question mark.
    Hole(&'a str),
    /// A head and one argument or more. The head is never itself an application.
    Apply(&'a Expression<'a>, &'a [Argument<'a>]),
    Function(&'a [Binder<'a>], &'a Expression<'a>),
    /// `A -> B` has one binder, named `_`.
    Arrow(&'a [Binder<'a>], &'a Expression<'a>),
    Let {
        name: Name<'a>,
        annotation: Option<&'a Expression<'a>>,
        value: &'a Expression<'a>,
        body: &'a Expression<'a>,
    },
    /// `a + b * c` as written, since fixities are known only once imports are loaded.
    Operators(&'a Expression<'a>, &'a [(Name<'a>, &'a Expression<'a>)]),
    /// One operator between its operands, after grouping.
    Infix {
        left: &'a Expression<'a>,
        operator: Name<'a>,
        fixity: Fixity,
        right: &'a Expression<'a>,
    },
    Fixpoint(Fixpoint<'a>),
    /// `rec`, `ind`, `corec` or `primcorec`. The family follows `return` or `carrier`.
    Scheme {
        keyword: Keyword,
        subject: &'a Expression<'a>,
        family: Option<&'a Expression<'a>>,
        branches: &'a [Branch<'a>],
    },
    Match(&'a [&'a Expression<'a>], &'a [Clause<'a>]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keyword {
    Rec,
    Ind,
    Corec,
    Primcorec,
}

/// `value`, or `(name := value)`.
#[derive(Clone, Copy, Debug)]
pub struct Argument<'a> {
    pub name: Option<Name<'a>>,
    pub value: &'a Expression<'a>,
}

#[derive(Clone, Copy, Debug)]
pub struct Fixpoint<'a> {
    pub inductive: bool,
    pub name: Name<'a>,
    pub kind: Option<&'a Expression<'a>>,
    pub entries: &'a [Entry<'a>],
}

#[derive(Clone, Copy, Debug)]
pub struct Entry<'a> {
    pub label: Name<'a>,
    pub annotation: &'a Expression<'a>,
}

#[derive(Clone, Copy, Debug)]
pub struct Branch<'a> {
    pub label: Name<'a>,
    pub names: &'a [Name<'a>],
    pub body: &'a Expression<'a>,
}

/// `| copattern, … => body`. The clauses of a `match` hold no observation.
#[derive(Clone, Copy, Debug)]
pub struct Clause<'a> {
    pub copatterns: &'a [Copattern<'a>],
    pub body: &'a Expression<'a>,
    /// The left-hand side, from its bar to its last copattern.
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum Copattern<'a> {
    Argument(Pattern<'a>),
    Observation(Name<'a>, &'a [Pattern<'a>]),
}

#[derive(Clone, Copy, Debug)]
pub struct Pattern<'a> {
    pub kind: PatternKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum PatternKind<'a> {
    Wildcard,
    /// A variable, or a constructor with its arguments.
    Name(Name<'a>, &'a [Pattern<'a>]),
    /// `Vec.cons x xs`: the type's name, the constructor and its arguments.
    Qualified(Name<'a>, Name<'a>, &'a [Pattern<'a>]),
    Number(u64),
    List(&'a [Pattern<'a>]),
    /// `(name := pattern)`.
    Named(Name<'a>, &'a Pattern<'a>),
}

/// Owns syntax trees and the text they point into.
#[derive(Default)]
pub struct SyntaxArena<'a> {
    pub text: Arena<u8>,
    pub expressions: Arena<Expression<'a>>,
    pub references: Arena<&'a Expression<'a>>,
    pub operands: Arena<(Name<'a>, &'a Expression<'a>)>,
    pub names: Arena<Name<'a>>,
    pub binders: Arena<Binder<'a>>,
    pub arguments: Arena<Argument<'a>>,
    pub entries: Arena<Entry<'a>>,
    pub branches: Arena<Branch<'a>>,
    pub clauses: Arena<Clause<'a>>,
    pub copatterns: Arena<Copattern<'a>>,
    pub patterns: Arena<Pattern<'a>>,
}

impl<'a> SyntaxArena<'a> {
    #[inline]
    pub fn expression(&'a self, kind: ExpressionKind<'a>, span: Span) -> &'a Expression<'a> {
        self.expressions.alloc(Expression { kind, span })
    }
}
