//! The parser's state, and its steps over single tokens.

use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::diagnostic::{Code, Problem};
use crate::syntax::limits::{MAX_NESTING, too_deep};
use crate::syntax::token::{Bracket, Kind, Token};
use crate::syntax::watch::Watch;
use crate::syntax::{Argument, Expression, ExpressionKind, Name, Span, SyntaxArena};

/// The problem is boxed to keep the frames of deep recursion small.
pub type Parsed<T> = Result<T, Box<Problem>>;

const RED_ZONE: usize = 64 << 10;
const STACK_SEGMENT: usize = 4 << 20;

pub struct Parser<'a, 't> {
    pub arena: &'a SyntaxArena<'a>,
    pub text: &'a str,
    /// Never empty: the last one is `Finish`.
    pub tokens: &'t [Token],
    pub position: usize,
    /// The index and kind of the innermost bracket around the position.
    pub enclosing: Option<(usize, Bracket)>,
    /// The arguments of the applications that are being read, innermost last.
    pub arguments: Vec<Argument<'a>>,
    depth: usize,
    watch: &'t Watch<'t>,
}

impl<'a, 't> Parser<'a, 't> {
    pub fn new(arena: &'a SyntaxArena<'a>, text: &'a str, tokens: &'t [Token], watch: &'t Watch<'t>) -> Self {
        Parser { arena, text, tokens, position: 0, enclosing: None, arguments: Vec::new(), depth: 0, watch }
    }

    pub fn peek(&self) -> Kind {
        self.kind_at(self.position)
    }

    pub fn kind_at(&self, index: usize) -> Kind {
        self.tokens.get(index).map_or(Kind::Finish, |token| token.kind)
    }

    pub fn span(&self) -> Span {
        self.tokens[self.position].span
    }

    pub fn previous_span(&self) -> Span {
        self.tokens[self.position.saturating_sub(1)].span
    }

    /// From `start` to the last token read.
    pub fn since(&self, start: Span) -> Span {
        start.to(self.previous_span())
    }

    pub fn slice(&self, span: Span) -> &'a str {
        &self.text[span.start as usize..span.end as usize]
    }

    /// Whether no space parts the next token from the last one.
    pub fn touches(&self) -> bool {
        self.previous_span().end == self.span().start
    }

    pub fn bump(&mut self) -> Span {
        self.position += 1;
        self.previous_span()
    }

    pub fn eat(&mut self, kind: Kind) -> bool {
        let found = self.peek() == kind;
        self.position += usize::from(found);
        found
    }

    pub fn expect(&mut self, kind: Kind, expected: &str) -> Parsed<()> {
        if self.eat(kind) { Ok(()) } else { Err(self.unexpected(expected)) }
    }

    #[inline]
    pub fn name_at(&self, span: Span) -> Name<'a> {
        let text = self.slice(span);
        Name { text: if text.is_ascii() { text } else { self.normalise(text) }, span }
    }

    #[cold]
    fn normalise(&self, text: &'a str) -> &'a str {
        if is_nfc(text) { text } else { self.arena.text.alloc_str(&text.nfc().collect::<String>()) }
    }

    /// Reads the next token, whatever its kind, as a name.
    #[inline]
    pub fn take_name(&mut self) -> Name<'a> {
        let span = self.bump();
        self.name_at(span)
    }

    pub fn name(&mut self, expected: &str) -> Parsed<Name<'a>> {
        if self.peek() == Kind::Name { Ok(self.take_name()) } else { Err(self.not_a_name(expected)) }
    }

    /// A dot and the label that touches it.
    pub fn label(&mut self) -> Parsed<Name<'a>> {
        let dot = self.bump();
        if !self.touches() || self.peek() == Kind::Finish {
            let message = "expected a label right after the dot\nhint: no full stop ends a declaration";
            return Err(Box::new(Problem::syntax(dot, message)));
        }
        self.name("a label after the dot")
    }

    pub fn number(&mut self, what: &str, limit: u32) -> Parsed<u32> {
        let span = self.bump();
        self.slice(span).parse().ok().filter(|&value| value <= limit).ok_or_else(|| {
            let message = format!("this {what} is larger than the limit of {limit}");
            Box::new(Problem { code: Code::Limit, span, message })
        })
    }

    #[inline]
    pub fn node(&self, kind: ExpressionKind<'a>, start: Span) -> &'a Expression<'a> {
        self.arena.expression(kind, self.since(start))
    }

    /// Every loop and cycle that allocates passes through here, so that it can be stopped.
    #[inline]
    pub fn step(&self) -> Parsed<()> {
        self.watch.step(self.previous_span())
    }

    /// Refuses a tree that would reach `levels` below the position, if that is past the limit.
    pub fn allow_depth(&self, levels: usize) -> Parsed<()> {
        if self.depth + levels > MAX_NESTING { Err(Box::new(too_deep(self.previous_span()))) } else { self.step() }
    }

    /// Every cycle of the grammar passes through here.
    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.allow_depth(1)?;
        self.depth += 1;
        let parsed = stacker::maybe_grow(RED_ZONE, STACK_SEGMENT, || parse(self));
        self.depth -= 1;
        parsed
    }

    /// Reads the opener at the position, the contents and the closer.
    pub fn bracketed<T>(
        &mut self,
        bracket: Bracket,
        expected: &str,
        contents: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        let outer = self.enclosing.replace((self.position, bracket));
        self.bump();
        let parsed = contents(self)?;
        self.expect(Kind::Close(bracket), expected)?;
        self.enclosing = outer;
        Ok(parsed)
    }

    /// `item, …`, with one item or more.
    pub fn separated<T>(&mut self, item: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(Kind::Comma) {
            self.step()?;
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// `[item, …]`, possibly empty.
    pub fn list<T>(&mut self, item: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.bracketed(Bracket::Square, "`,` or `]`", |parser| match parser.peek() {
            Kind::Close(Bracket::Square) => Ok(Vec::new()),
            _ => parser.separated(item),
        })
    }

    /// `(| item)*`
    pub fn alternatives<T>(&mut self, item: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while self.eat(Kind::Bar) {
            self.step()?;
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Whether `(name :=` comes next.
    pub fn at_named(&self) -> bool {
        self.peek() == Kind::Open(Bracket::Round)
            && self.kind_at(self.position + 1) == Kind::Name
            && self.kind_at(self.position + 2) == Kind::Define
    }

    /// `(name := item)`, once `at_named` holds.
    pub fn named<T>(&mut self, item: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<(Name<'a>, T)> {
        self.bracketed(Bracket::Round, "`)`", |parser| {
            let name = parser.take_name();
            parser.bump();
            Ok((name, item(parser)?))
        })
    }
}
