//! Recognises one token.

use unicode_normalization::UnicodeNormalization;

use super::characters::{ASCII_IN_NAME, continues_name, explain, is_symbol, is_visible_mark, starts_name};
use super::token::{Bracket, Kind};

/// Whether the text is an identifier, and neither a keyword nor `_`.
pub fn is_name(text: &str) -> bool {
    scan(text) == (Kind::Name, text.len())
}

/// The kind and the length in bytes of the token at the start of the text.
#[inline(always)]
pub fn scan(text: &str) -> (Kind, usize) {
    let Some(first) = text.chars().next() else { return (Kind::Finish, 0) };
    let rest = &text[first.len_utf8()..];
    match first {
        '(' => (Kind::Open(Bracket::Round), 1),
        ')' => (Kind::Close(Bracket::Round), 1),
        '[' => (Kind::Open(Bracket::Square), 1),
        ']' => (Kind::Close(Bracket::Square), 1),
        '{' => (Kind::Open(Bracket::Curly), 1),
        '}' => (Kind::Close(Bracket::Curly), 1),
        ',' => (Kind::Comma, 1),
        '.' => (Kind::Dot, 1),
        'a'..='z' | 'A'..='Z' => word(text),
        '0'..='9' => {
            let digits = text.bytes().take_while(u8::is_ascii_digit).count();
            let letters = word_length(&text[digits..]);
            (if letters == 0 { Kind::Number } else { Kind::Invalid }, digits + letters)
        }
        '?' if rest.starts_with(continues_name) => (Kind::Hole, 1 + word_length(rest)),
        '#' if rest.starts_with(starts_name) => {
            let length = 1 + word_length(rest);
            (Kind::of_command(&text[..length]), length)
        }
        // `λx` is `λ x` when a Latin letter, accented or not, or `_` follows. So `λόγος` and `λ₁` are names.
        // `μ` and `ν` are keywords only when they stand alone.
        'λ' if rest.starts_with(is_latin) => (Kind::Fun, first.len_utf8()),
        _ if starts_name(first) => word(text),
        _ if is_symbol(first) => {
            let length = symbols_length(text);
            (Kind::of_symbols(&text[..length]), length)
        }
        _ => (Kind::Invalid, first.len_utf8()),
    }
}

/// The message for a token of kind `Invalid`.
pub fn explain_invalid(token: &str) -> String {
    match token.chars().next() {
        Some(first) if !first.is_ascii_digit() => explain(first),
        _ => "a numeral has only the digits 0 to 9, and a name cannot start with one".to_owned(),
    }
}

fn is_latin(character: char) -> bool {
    character.nfd().next().is_some_and(|base| base.is_ascii() && starts_name(base))
}

#[inline]
fn word(text: &str) -> (Kind, usize) {
    let length = word_length(text);
    (Kind::of_word(&text[..length]), length)
}

#[inline]
fn word_length(text: &str) -> usize {
    let ascii = text.bytes().take_while(|&byte| ASCII_IN_NAME[usize::from(byte)]).count();
    match text.as_bytes().get(ascii) {
        Some(0x80..) => text.find(|character| !continues_name(character)).unwrap_or(text.len()),
        _ => ascii,
    }
}

/// A run of symbols stops before a comment or a hole, so `=?` is an operator and `=?goal` is two tokens.
fn symbols_length(text: &str) -> usize {
    let stops = |&(index, character): &(usize, char)| match character {
        '-' => text[index..].starts_with("--"),
        '?' => text[index + 1..].starts_with(continues_name),
        _ => !is_symbol(character) && !is_visible_mark(character),
    };
    text.char_indices().skip(1).find(stops).map_or(text.len(), |(index, _)| index)
}
