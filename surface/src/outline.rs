//! What munu's own commands can learn of a text by parsing it, with no check.

use std::ops::Range;

use crate::diagnostic::Problem;
use crate::syntax::{
    Body, Declaration, DeclarationKind, Name, Span, SyntaxArena, continues_name, parse_expression, parse_file,
};

/// A declaration, or an entry of one.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Heading {
    /// For an import, the dotted name of the module.
    pub name: String,
    pub kind: HeadingKind,
    pub name_range: Range<usize>,
    pub range: Range<usize>,
    pub entries: Vec<Heading>,
}

#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HeadingKind {
    Import,
    Data,
    Codata,
    Constructor,
    Destructor,
    Definition,
    /// A theorem or an axiom.
    Opaque,
    Operator,
}

pub(crate) fn range(span: Span) -> Range<usize> {
    span.start as usize..span.end as usize
}

/// The run of name characters that touches an offset, which may be empty.
#[doc(hidden)]
pub fn name_around(text: &str, offset: usize) -> Range<usize> {
    let (before, after) = text.split_at(offset);
    before.trim_end_matches(continues_name).len()..text.len() - after.trim_start_matches(continues_name).len()
}

/// The declarations that have a name, in order.
#[doc(hidden)]
pub fn outline(text: &str) -> Vec<Heading> {
    let arena = SyntaxArena::default();
    parse_file(&arena, text).0.iter().filter_map(heading).collect()
}

pub(crate) fn heading(declaration: &Declaration) -> Option<Heading> {
    let named = |name: Name, kind, span| Heading {
        name: name.text.to_owned(),
        kind,
        name_range: range(name.span),
        range: range(span),
        entries: Vec::new(),
    };
    let whole = |name, kind| named(name, kind, declaration.span);
    Some(match declaration.kind {
        DeclarationKind::Import(path) => {
            let text = path.iter().map(|part| part.text).collect::<Vec<_>>().join(".");
            named(
                Name { text: &text, span: path.first()?.span.to(path.last()?.span) },
                HeadingKind::Import,
                declaration.span,
            )
        }
        DeclarationKind::Type { fixpoint, .. } => {
            let (kind, entry_kind) = match fixpoint.inductive {
                true => (HeadingKind::Data, HeadingKind::Constructor),
                false => (HeadingKind::Codata, HeadingKind::Destructor),
            };
            let entries =
                fixpoint.entries.iter().map(|it| named(it.label, entry_kind, it.label.span.to(it.annotation.span)));
            Heading { entries: entries.collect(), ..whole(fixpoint.name, kind) }
        }
        DeclarationKind::Definition { name, opaque: true, .. } | DeclarationKind::Axiom { name, .. } => {
            whole(name, HeadingKind::Opaque)
        }
        DeclarationKind::Definition { name, .. } | DeclarationKind::Broken(Some(name), _) => {
            whole(name, HeadingKind::Definition)
        }
        DeclarationKind::Operator { operator, .. } => whole(operator, HeadingKind::Operator),
        _ => return None,
    })
}

/// What has been typed at a prompt so far.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Typed {
    /// It ends too early, or in a documentation comment.
    Unfinished,
    /// Its last declaration is whole, but could take more clauses or entries.
    Extensible,
    /// It is whole, or wrong in a way that no further text can mend.
    Finished,
}

/// Whether the text holds declarations, or nothing at all, rather than an expression.
#[doc(hidden)]
pub fn is_declarations(text: &str) -> bool {
    let arena = SyntaxArena::default();
    let starts = |first: &Declaration| {
        let word = text[first.span.start as usize..].split(|it: char| it != '#' && !continues_name(it)).next();
        word.is_some_and(|word| word.starts_with('#') || DECLARATION_KEYWORDS.contains(&word))
    };
    parse_file(&arena, text).0.first().is_none_or(starts)
}

#[doc(hidden)]
pub const DECLARATION_KEYWORDS: [&str; 9] =
    ["axiom", "codata", "data", "def", "import", "infix", "infixl", "infixr", "theorem"];

#[doc(hidden)]
pub const EXPRESSION_KEYWORDS: [&str; 16] = [
    "Type",
    "carrier",
    "corec",
    "end",
    "fun",
    "in",
    "ind",
    "let",
    "match",
    "mu",
    "nu",
    "primcorec",
    "rec",
    "return",
    "where",
    "with",
];

#[doc(hidden)]
pub fn typed(text: &str) -> Typed {
    let arena = SyntaxArena::default();
    let (declarations, problems) = match is_declarations(text) {
        true => parse_file(&arena, text),
        false => (Vec::new(), parse_expression(&arena, text).err().into_iter().collect()),
    };
    let is_early_end = |Problem { message, .. }: &Problem| {
        message.contains("nothing follows") || message.contains("never closed") && !message.contains(", found ")
    };
    let documents = text.lines().last().is_some_and(|line| line.trim_start().starts_with("---"));
    match (problems.last(), declarations.last().map(|last| last.kind)) {
        (Some(problem), None | Some(DeclarationKind::Broken(..))) if is_early_end(problem) => Typed::Unfinished,
        _ if documents => Typed::Unfinished,
        (_, Some(DeclarationKind::Type { .. } | DeclarationKind::Definition { body: Body::Clauses(_), .. })) => {
            Typed::Extensible
        }
        _ => Typed::Finished,
    }
}

/// A short text that makes a half-written declaration parse.
pub(crate) fn ending(declaration: &str) -> Option<String> {
    const CLOSERS: [&str; 8] = [")", "]", "}", " end", " := _", " in _", " -> _", " with end"];
    /// The most text that the search may parse.
    const MOST_BYTES: usize = 1 << 20;
    let mut endings = vec![String::new()];
    for tried in 0..(MOST_BYTES / (declaration.len() + 1)).min(600) {
        let (ending, arena) = (endings[tried].clone(), SyntaxArena::default());
        if parse_file(&arena, arena.text.alloc_str(&format!("{declaration}{ending}"))).1.is_empty() {
            return Some(ending);
        }
        endings.extend(CLOSERS.map(|closer| format!("{ending}{closer}")));
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_prompt_waits_only_for_what_more_text_can_mend() {
        let unfinished =
            ["def f :=", "def f : Nat", "f (a", "[1,", "match x with | a => b", "{- note", "--- Doc.", "a +", "data"];
        let extensible =
            ["data T where", "data T where | a : T", "def f : T | a => b", "def a := b\ndef f : T | .d => b"];
        let finished = ["", "-- note", "f x", "def f := a", "f )", "f (a := := b", "#eval 1", "def f :=\ndef g := a"];
        for (texts, expected) in
            [(&unfinished[..], Typed::Unfinished), (&extensible, Typed::Extensible), (&finished, Typed::Finished)]
        {
            texts.iter().for_each(|text| assert_eq!(typed(text), expected, "{text}"));
        }
    }

    #[test]
    fn a_name_that_begins_like_a_keyword_is_an_expression() {
        assert!(["def f := a", "{- c -} #check a", "-- c"].into_iter().all(is_declarations));
        assert!(!["default", "def' a", "data_1", "(a)"].into_iter().any(is_declarations));
    }

    #[test]
    fn open_brackets_are_closed_innermost_first() {
        assert_eq!(ending("def f := g (match a with | b => [c").as_deref(), Some("] end)"));
        assert_eq!(ending("def f (a : T").as_deref(), Some(") := _"));
        assert_eq!(ending("def f := )"), None);
    }
}
