//! What the parser says of a token that does not fit, with hints for the habits of other languages.

use super::cursor::Parser;
use crate::diagnostic::Problem;
use crate::syntax::Span;
use crate::syntax::characters::starts_name;
use crate::syntax::token::{Bracket, Kind};

const LONGEST_QUOTE: usize = 40;
const FORALL: &str = "write a dependent function type as `(x : A) -> B`, with no `forall` or `∀`";
const FUNCTION: &str = "write a function as `fun x => body`";

impl Parser<'_, '_> {
    #[cold]
    pub fn unexpected(&self, expected: &str) -> Box<Problem> {
        let Some(opener) = self.unclosed() else { return self.mismatch(expected, self.hint()) };
        let (open, close) = opener.1.spellings();
        let message = match self.found() {
            Some(found) => format!("this `{open}` is never closed by `{close}`\nexpected {expected}, found {found}"),
            None => format!("this `{open}` is never closed by `{close}`"),
        };
        problem(self.tokens[opener.0].span, message, self.keyword_hint())
    }

    #[cold]
    pub fn unexpected_with(&self, expected: &str, hint: &str) -> Box<Problem> {
        if self.peek() == Kind::Finish && self.unclosed().is_some() {
            return self.unexpected(expected);
        }
        let hint = self.keyword_hint().or_else(|| self.foreign_declaration()).unwrap_or_else(|| hint.to_owned());
        self.mismatch(expected, Some(hint))
    }

    /// As `unexpected`, in a place where a name could stand.
    #[cold]
    pub fn not_a_name(&self, expected: &str) -> Box<Problem> {
        let is_keyword = !matches!(self.peek(), Kind::Name | Kind::Blank | Kind::Finish);
        if is_keyword && self.slice(self.span()).starts_with(starts_name) {
            let hint = format!("{} is a keyword, so it cannot be a name", self.quote(self.span()));
            return self.mismatch(expected, Some(hint));
        }
        self.unexpected(expected)
    }

    pub fn quote(&self, span: Span) -> String {
        let text = self.name_at(span).text;
        match text.char_indices().nth(LONGEST_QUOTE) {
            Some((end, _)) => format!("`{}…`", &text[..end]),
            None => format!("`{text}`"),
        }
    }

    fn unclosed(&self) -> Option<(usize, Bracket)> {
        self.enclosing.filter(|&(index, _)| self.tokens[index].closer.is_none())
    }

    fn found(&self) -> Option<String> {
        (self.peek() != Kind::Finish).then(|| self.quote(self.span()))
    }

    /// An early end is reported at the last token, which is still inside the declaration.
    fn mismatch(&self, expected: &str, hint: Option<String>) -> Box<Problem> {
        let last = self.previous_span();
        match self.found() {
            Some(found) => problem(self.span(), format!("expected {expected}, found {found}"), hint),
            None if self.position == 0 => problem(last, format!("expected {expected}, found nothing"), hint),
            None => problem(last, format!("expected {expected}, but nothing follows {}", self.quote(last)), hint),
        }
    }

    fn hint(&self) -> Option<String> {
        let habit = || self.foreign_word().or_else(|| self.foreign_token()).map(str::to_owned);
        self.keyword_hint().or_else(|| self.foreign_declaration()).or_else(habit)
    }

    /// A declaration keyword in the middle of a line was probably meant as a name.
    fn keyword_hint(&self) -> Option<String> {
        let next = self.span();
        if self.peek() != Kind::Finish || next.start == next.end {
            return None;
        }
        let gap = self.slice(Span { start: self.previous_span().end, end: next.start });
        (!gap.contains(['\n', '\r'])).then(|| format!("{} is a keyword that starts a declaration", self.quote(next)))
    }

    /// Another language's keyword at the start of a line reads as one more argument, and fails later.
    fn foreign_declaration(&self) -> Option<String> {
        self.tokens[..=self.position].iter().rev().filter(|token| token.kind == Kind::Name).find_map(|token| {
            let ours = match self.slice(token.span) {
                "Definition" | "Fixpoint" | "CoFixpoint" | "definition" | "abbrev" => "def",
                "Theorem" | "Lemma" | "Example" | "lemma" | "example" => "theorem",
                "Inductive" | "inductive" => "data",
                "CoInductive" | "Record" | "coinductive" | "record" | "structure" => "codata",
                "Axiom" | "Parameter" | "postulate" => "axiom",
                "Require" | "Import" | "open" | "module" => "import",
                "Compute" | "Eval" => "#eval",
                "Check" => "#check",
                _ => return None,
            };
            let before = &self.text[..token.span.start as usize];
            (before.is_empty() || before.ends_with(['\n', '\r']))
                .then(|| format!("{} starts no declaration; the nearest form is `{ours}`", self.quote(token.span)))
        })
    }

    /// Words that are names here, so that the error comes some tokens after them.
    fn foreign_word(&self) -> Option<&'static str> {
        let first = self.enclosing.map_or(0, |(index, _)| index);
        self.tokens[first..self.position].iter().rev().find_map(|token| match (self.slice(token.span), self.peek()) {
            ("forall" | "Π", Kind::Comma | Kind::Colon | Kind::Dot | Kind::Open(Bracket::Curly)) => Some(FORALL),
            ("lambda" | "fn", Kind::Yields) => Some(FUNCTION),
            ("case", Kind::Bar | Kind::Yields) => Some("write `match x with | pattern => body end`"),
            ("µ", Kind::Colon | Kind::Open(Bracket::Block)) => Some("`µ` is the micro sign; write `mu` or `μ`"),
            _ => None,
        })
    }

    fn foreign_token(&self) -> Option<&'static str> {
        Some(match (self.peek(), self.slice(self.span())) {
            (Kind::Operator, "∀" | "∏") => FORALL,
            (Kind::Operator, "\\") => FUNCTION,
            (Kind::Operator, "*" | "/-" | "/--" | "//" | "/*") => {
                "an operator needs two operands, and a comment is `-- …` or `{- … -}`"
            }
            (Kind::Operator, "=") if self.kind_at(self.position.wrapping_sub(1)) != Kind::Define => {
                "a definition takes `:=`; `=` is an operator"
            }
            (Kind::Operator, "@") | (Kind::Open(Bracket::Curly), _) => "give an implicit argument as `(name := value)`",
            (Kind::Operator, _) => "an operator stands between two operands",
            (Kind::Equal | Kind::Unequal, _) => "`==` and `!=` belong to `#assert`, between its two sides",
            (Kind::Dot, _) => "a dot follows its subject with no space, as in `s.head`",
            (Kind::Return | Kind::Carrier, _) => {
                "`return` goes with `rec` and `ind`, and `carrier` with `corec` and `primcorec`"
            }
            (Kind::Colon, _) => "an annotation needs its own parentheses: `(term : type)`",
            (Kind::Close(_), _) if self.enclosing.is_none() => "nothing is open here for it to close",
            _ => return None,
        })
    }
}

fn problem(span: Span, message: String, hint: Option<String>) -> Box<Problem> {
    Box::new(match hint {
        Some(hint) => Problem::syntax(span, format!("{message}\nhint: {hint}")),
        None => Problem::syntax(span, message),
    })
}
