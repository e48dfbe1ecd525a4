//! Tokens and their spellings.

use super::{Keyword, Span};

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
    /// For an opening bracket that is closed, the index of its closer among the declaration's tokens.
    pub closer: Option<std::num::NonZeroU32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Name,
    Number,
    Operator,
    Hole,
    Blank,
    Open(Bracket),
    Close(Bracket),
    Comma,
    Dot,
    Colon,
    /// `:=`
    Define,
    Bar,
    Arrow,
    /// `=>`
    Yields,
    Equal,
    Unequal,
    Fun,
    Let,
    In,
    Type,
    Mu,
    Nu,
    Scheme(Keyword),
    Return,
    Carrier,
    Match,
    Where,
    Start(Start),
    /// Text that is no token.
    Invalid,
    /// The end of the declaration or of the text.
    Finish,
}

/// A keyword that starts a declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    Import,
    Data,
    Codata,
    Def,
    Theorem,
    Axiom,
    Infix,
    Infixl,
    Infixr,
    Check,
    Eval,
    Assert,
    UnknownCommand,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bracket {
    Round,
    Square,
    Curly,
    /// `with … end`
    Block,
}

impl Bracket {
    pub fn spellings(self) -> (&'static str, &'static str) {
        match self {
            Bracket::Round => ("(", ")"),
            Bracket::Square => ("[", "]"),
            Bracket::Curly => ("{", "}"),
            Bracket::Block => ("with", "end"),
        }
    }
}

impl Kind {
    pub fn of_word(word: &str) -> Kind {
        match word {
            "_" => Kind::Blank,
            "fun" | "λ" => Kind::Fun,
            "let" => Kind::Let,
            "in" => Kind::In,
            "Type" => Kind::Type,
            "mu" | "μ" => Kind::Mu,
            "nu" | "ν" => Kind::Nu,
            "rec" => Kind::Scheme(Keyword::Rec),
            "ind" => Kind::Scheme(Keyword::Ind),
            "corec" => Kind::Scheme(Keyword::Corec),
            "primcorec" => Kind::Scheme(Keyword::Primcorec),
            "return" => Kind::Return,
            "carrier" => Kind::Carrier,
            "match" => Kind::Match,
            "with" => Kind::Open(Bracket::Block),
            "end" => Kind::Close(Bracket::Block),
            "where" => Kind::Where,
            "import" => Kind::Start(Start::Import),
            "data" => Kind::Start(Start::Data),
            "codata" => Kind::Start(Start::Codata),
            "def" => Kind::Start(Start::Def),
            "theorem" => Kind::Start(Start::Theorem),
            "axiom" => Kind::Start(Start::Axiom),
            "infix" => Kind::Start(Start::Infix),
            "infixl" => Kind::Start(Start::Infixl),
            "infixr" => Kind::Start(Start::Infixr),
            _ => Kind::Name,
        }
    }

    pub fn of_symbols(symbols: &str) -> Kind {
        match symbols {
            ":" => Kind::Colon,
            ":=" => Kind::Define,
            "|" => Kind::Bar,
            "->" | "→" => Kind::Arrow,
            "=>" | "⇒" => Kind::Yields,
            "==" => Kind::Equal,
            "!=" => Kind::Unequal,
            _ => Kind::Operator,
        }
    }

    pub fn of_command(command: &str) -> Kind {
        Kind::Start(match command {
            "#check" => Start::Check,
            "#eval" => Start::Eval,
            "#assert" => Start::Assert,
            _ => Start::UnknownCommand,
        })
    }
}
