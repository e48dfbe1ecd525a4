//! Cuts a text into the tokens of one declaration after another, and pairs their brackets.

use std::num::NonZeroU32;

use super::Span;
use super::characters::{explain, is_bidirectional};
use super::limits::{MAX_NESTING, too_deep};
use super::scanner::{explain_invalid, scan};
use super::token::{Bracket, Kind, Token};
use super::watch::Watch;
use crate::diagnostic::Problem;

/// Enough tokens to hold the name or operator that a declaration defines.
pub const HEADING: usize = 3;

/// The tokens from one declaration keyword up to the next.
#[derive(Default)]
pub struct Chunk<'a> {
    /// Ends with `Finish`, whose span is the next keyword. After a problem only the heading is kept.
    pub tokens: Vec<Token>,
    pub span: Span,
    pub documentation: Vec<&'a str>,
    pub problem: Option<Problem>,
}

pub struct Lexer<'a> {
    text: &'a str,
    next: Token,
    /// The `---` lines just above `next`.
    documentation: Vec<&'a str>,
    /// A fault in the comments just before `next`.
    pub comment_problem: Option<Problem>,
    /// Whether a comment that is never closed took the rest of the text.
    pub cut_short: bool,
    brackets: OpenBrackets,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        let mut lexer = Lexer {
            text,
            next: Token { kind: Kind::Finish, span: Span::default(), closer: None },
            documentation: Vec::new(),
            comment_problem: None,
            cut_short: false,
            brackets: OpenBrackets::default(),
        };
        lexer.advance();
        lexer
    }

    pub fn is_finished(&self) -> bool {
        self.next.kind == Kind::Finish
    }

    /// Reads the next declaration's tokens, reusing the chunk's buffers.
    pub fn read(&mut self, chunk: &mut Chunk<'a>, watch: &Watch) {
        chunk.tokens.clear();
        chunk.documentation.clone_from(&self.documentation);
        chunk.span = self.next.span;
        chunk.problem = None;
        self.brackets.clear();
        while !self.is_finished() && watch.step(self.next.span).is_ok() {
            let token = self.next;
            if chunk.problem.is_none() {
                chunk.problem = self.admit(token, &mut chunk.tokens);
            }
            self.comment_problem = None;
            if chunk.problem.is_none() || chunk.tokens.len() < HEADING {
                chunk.tokens.push(token);
            }
            chunk.span.end = token.span.end;
            self.advance();
            if matches!(self.next.kind, Kind::Start(_)) {
                break;
            }
        }
        chunk.tokens.push(Token { kind: Kind::Finish, ..self.next });
    }

    #[inline]
    fn admit(&mut self, token: Token, earlier: &mut [Token]) -> Option<Problem> {
        if self.comment_problem.is_some() {
            return self.comment_problem.take();
        }
        match token.kind {
            Kind::Invalid => {
                let text = &self.text[token.span.start as usize..token.span.end as usize];
                return Some(Problem::syntax(token.span, explain_invalid(text)));
            }
            Kind::Open(_) if self.brackets.stack.len() == MAX_NESTING => return Some(too_deep(token.span)),
            Kind::Open(bracket) => self.brackets.open(bracket, earlier.len()),
            Kind::Close(bracket) => {
                if let Some(opener) = self.brackets.close(bracket) {
                    earlier[opener].closer = NonZeroU32::new(earlier.len() as u32);
                }
            }
            _ => {}
        }
        None
    }

    #[inline(always)]
    fn advance(&mut self) {
        let start = self.skip_blanks(self.next.span.end as usize);
        let (kind, length) = scan(&self.text[start..]);
        self.next = Token { kind, span: span(start, length), closer: None };
    }

    /// Skips white space and comments. An empty line cuts documentation off from what follows.
    #[inline(always)]
    fn skip_blanks(&mut self, mut offset: usize) -> usize {
        let bytes = self.text.as_bytes();
        let mut line_is_empty = offset == 0;
        self.documentation.clear();
        loop {
            match bytes[offset..] {
                [b' ' | b'\t' | 0x0b | 0x0c, ..] | [b'\r', b'\n', ..] => offset += 1,
                [b'\n' | b'\r', ..] => {
                    if line_is_empty {
                        self.documentation.clear();
                    }
                    line_is_empty = true;
                    offset += 1;
                }
                [b'-', b'-', ..] => {
                    offset = self.line_comment(offset, line_is_empty);
                    line_is_empty = false;
                }
                [b'{', b'-', ..] => {
                    offset = self.block_comment(offset);
                    line_is_empty = false;
                }
                [0x80..=0xff, ..] => match self.text[offset..].chars().next() {
                    Some(character) if character.is_whitespace() => offset += character.len_utf8(),
                    _ => return offset,
                },
                _ => return offset,
            }
        }
    }

    fn line_comment(&mut self, start: usize, starts_line: bool) -> usize {
        let end = start + self.text[start..].bytes().take_while(|byte| !matches!(byte, b'\n' | b'\r')).count();
        // Four dashes or more are a ruler.
        if let Some(line) = self.text[start..end].strip_prefix("---")
            && starts_line
            && !line.starts_with('-')
        {
            self.documentation.push(line.strip_prefix(char::is_whitespace).unwrap_or(line).trim_end());
        }
        self.inspect_comment(start, end);
        end
    }

    fn block_comment(&mut self, start: usize) -> usize {
        let mut offset = start + 2;
        let mut depth = 1;
        while depth > 0 {
            match self.text.as_bytes()[offset..] {
                [b'{', b'-', ..] => (depth, offset) = (depth + 1, offset + 2),
                [b'-', b'}', ..] => (depth, offset) = (depth - 1, offset + 2),
                [_, ..] => offset += 1,
                [] => {
                    let message = "this `{-` is never closed\nhint: end the comment with `-}`; comments nest";
                    self.comment_problem = Some(Problem::syntax(span(start, 2), message));
                    self.cut_short = true;
                    return offset;
                }
            }
        }
        self.inspect_comment(start, offset);
        offset
    }

    fn inspect_comment(&mut self, start: usize, end: usize) {
        let comment = &self.text[start..end];
        if self.comment_problem.is_none()
            && !comment.is_ascii()
            && let Some((index, control)) = comment.char_indices().find(|&(_, found)| is_bidirectional(found))
        {
            self.comment_problem = Some(Problem::syntax(span(start + index, control.len_utf8()), explain(control)));
        }
    }
}

fn span(start: usize, length: usize) -> Span {
    Span { start: start as u32, end: (start + length) as u32 }
}

#[derive(Default)]
struct OpenBrackets {
    stack: Vec<(Bracket, usize)>,
    /// How many of each kind the stack holds, so that a stray closer costs no search.
    counts: [usize; 4],
}

impl OpenBrackets {
    fn clear(&mut self) {
        self.stack.clear();
        self.counts = [0; 4];
    }

    fn open(&mut self, bracket: Bracket, index: usize) {
        self.stack.push((bracket, index));
        self.counts[bracket as usize] += 1;
    }

    /// The index of the nearest opener of this kind. Those opened since stay unclosed.
    fn close(&mut self, bracket: Bracket) -> Option<usize> {
        while self.counts[bracket as usize] > 0 {
            let (opened, index) = self.stack.pop()?;
            self.counts[opened as usize] -= 1;
            if opened == bracket {
                return Some(index);
            }
        }
        None
    }
}
