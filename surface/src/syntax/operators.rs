//! Groups a chain of operators by their fixities.

use std::cmp::Ordering;

use super::{Associativity, Expression, ExpressionKind, Fixity, Name, SyntaxArena};
use crate::diagnostic::Problem;

/// An operator that waits for its right operand.
struct Pending<'a> {
    left: &'a Expression<'a>,
    operator: Name<'a>,
    fixity: Fixity,
}

/// Turns the parts of one `Operators` node into `Infix` nodes. The operands stay as they are.
pub fn group_operators<'a>(
    arena: &'a SyntaxArena<'a>,
    first: &'a Expression<'a>,
    rest: &[(Name<'a>, &'a Expression<'a>)],
    fixities: &dyn Fn(Name<'a>) -> Result<Fixity, Problem>,
) -> Result<&'a Expression<'a>, Problem> {
    let join = |right: &'a Expression<'a>, &Pending { left, operator, fixity }: &Pending<'a>| {
        arena.expression(ExpressionKind::Infix { left, operator, fixity, right }, left.span.to(right.span))
    };
    let mut pending = Vec::new();
    let mut current = first;
    for &(operator, operand) in rest {
        let fixity = fixities(operator)?;
        while let Some(earlier) = pending.last()
            && binds_first(earlier, operator, fixity)?
        {
            current = join(current, earlier);
            pending.pop();
        }
        pending.push(Pending { left: current, operator, fixity });
        current = operand;
    }
    Ok(pending.iter().rev().fold(current, join))
}

fn binds_first(earlier: &Pending, later: Name, fixity: Fixity) -> Result<bool, Problem> {
    let (first, second, precedence) = (earlier.operator.text, later.text, fixity.precedence);
    let cause = match (earlier.fixity.precedence.cmp(&precedence), earlier.fixity.associativity, fixity.associativity) {
        (Ordering::Greater, ..) | (Ordering::Equal, Associativity::Left, Associativity::Left) => return Ok(true),
        (Ordering::Less, ..) | (Ordering::Equal, Associativity::Right, Associativity::Right) => return Ok(false),
        _ if first == second => format!("`{first}` is not associative, so it cannot be chained"),
        (_, left, right) => format!(
            "`{first}` ({}) and `{second}` ({}) both have precedence {precedence}, so they cannot be mixed",
            describe(left),
            describe(right)
        ),
    };
    Err(Problem::syntax(later.span, format!("{cause}\nhint: add parentheses")))
}

fn describe(associativity: Associativity) -> &'static str {
    match associativity {
        Associativity::Left => "left-associative",
        Associativity::Right => "right-associative",
        Associativity::None => "not associative",
    }
}
