mod corpus;
mod grammar;
mod limits;
mod messages;
mod printing;
mod round_trip;

use std::fmt::Debug;

use super::{Associativity, Expression, ExpressionKind, Fixity, Name, SyntaxArena, group_operators, parse_expression};
use crate::diagnostic::Problem;

/// The whole of a tree but its spans.
fn shape(tree: &impl Debug) -> String {
    let text = format!("{tree:?}");
    let mut parts = text.split("Span {");
    let first = parts.next().unwrap().to_owned();
    parts.fold(first, |shape, part| shape + part.split_once('}').unwrap().1)
}

fn parse<'a>(arena: &'a SyntaxArena<'a>, text: &'a str) -> &'a Expression<'a> {
    parse_expression(arena, text).unwrap_or_else(|problem| panic!("{text:.200}: {problem:?}"))
}

const OPERATORS: [(&str, u32, Associativity); 6] = [
    ("=", 50, Associativity::None),
    ("≤", 50, Associativity::None),
    ("+", 65, Associativity::Left),
    ("-", 65, Associativity::Left),
    ("::", 65, Associativity::Right),
    ("*", 70, Associativity::Left),
];

fn fixity(operator: Name) -> Result<Fixity, Problem> {
    let found = OPERATORS.iter().find(|entry| entry.0 == operator.text);
    let &(_, precedence, associativity) = found.ok_or_else(|| Problem::syntax(operator.span, "unknown"))?;
    Ok(Fixity { precedence, associativity })
}

/// Groups the operators at the top of a tree, also those in parentheses.
fn group<'a>(arena: &'a SyntaxArena<'a>, tree: &'a Expression<'a>) -> Result<&'a Expression<'a>, Problem> {
    let ExpressionKind::Operators(first, rest) = tree.kind else { return Ok(tree) };
    let rest = rest.iter().map(|&(operator, operand)| Ok((operator, group(arena, operand)?)));
    group_operators(arena, group(arena, first)?, &rest.collect::<Result<Vec<_>, Problem>>()?, &fixity)
}
