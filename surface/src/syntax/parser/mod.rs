//! Recursive descent over the tokens of one declaration. It never backtracks.

mod binders;
mod blocks;
mod cursor;
mod declarations;
mod expressions;
mod messages;
mod patterns;

use super::lexer::{Chunk, Lexer};
use super::limits::{MAX_SOURCE_BYTES, source_too_large};
use super::token::Kind;
use super::watch::Watch;
use super::{Declaration, DeclarationKind, Expression, Span, SyntaxArena};
use crate::diagnostic::Problem;
use cursor::Parser;

type File<'a> = (Vec<Declaration<'a>>, Vec<Problem>);

/// Every declaration of the text. One with a syntax error is `Broken` and has one problem.
pub fn parse_file<'a>(arena: &'a SyntaxArena<'a>, text: &'a str) -> File<'a> {
    declarations(arena, text, &Watch::none())
}

/// As `parse_file`, but now and then it asks whether to go on. If not, it gives the place that it had reached.
pub fn parse_watched<'a>(
    arena: &'a SyntaxArena<'a>,
    text: &'a str,
    goes_on: &dyn Fn() -> bool,
) -> Result<File<'a>, Span> {
    let watch = Watch::new(goes_on);
    let file = declarations(arena, text, &watch);
    watch.stop().map_or(Ok(file), Err)
}

fn declarations<'a>(arena: &'a SyntaxArena<'a>, text: &'a str, watch: &Watch) -> File<'a> {
    if text.len() > MAX_SOURCE_BYTES {
        return (Vec::new(), vec![source_too_large()]);
    }
    let (mut declarations, mut problems) = (Vec::new(), Vec::new());
    let mut lexer = Lexer::new(text);
    let mut chunk = Chunk::default();
    problems.extend(lexer.comment_problem.take());
    while !lexer.is_finished() && watch.stop().is_none() {
        lexer.read(&mut chunk, watch);
        if watch.stop().is_some() {
            break;
        }
        let mut parser = Parser::new(arena, text, &chunk.tokens, watch);
        let parsed = match chunk.problem.take() {
            Some(problem) => Err(Box::new(problem)),
            None => parser.declaration(),
        };
        let kind = parsed.unwrap_or_else(|problem| {
            // An unclosed comment is the cause if it took the rest of the declaration.
            if !(lexer.cut_short && parser.peek() == Kind::Finish) {
                problems.push(*problem);
            }
            DeclarationKind::Broken(parser.intended_name(), parser.intended_labels())
        });
        let documentation = match chunk.documentation[..] {
            [] => None,
            [line] => Some(line),
            ref lines => Some(&*arena.text.alloc_str(&lines.join("\n"))),
        };
        declarations.push(Declaration { kind, documentation, span: chunk.span });
        problems.extend(lexer.comment_problem.take());
    }
    (declarations, problems)
}

/// A text that is one expression and nothing else.
pub fn parse_expression<'a>(arena: &'a SyntaxArena<'a>, text: &'a str) -> Result<&'a Expression<'a>, Problem> {
    if text.len() > MAX_SOURCE_BYTES {
        return Err(source_too_large());
    }
    let mut lexer = Lexer::new(text);
    let mut chunk = Chunk::default();
    let watch = Watch::none();
    lexer.read(&mut chunk, &watch);
    if let Some(problem) = chunk.problem.or(lexer.comment_problem.take()) {
        return Err(problem);
    }
    Parser::new(arena, text, &chunk.tokens, &watch).whole_expression().map_err(|problem| *problem)
}
