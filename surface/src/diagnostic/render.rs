//! Diagnostics as text that cannot steer a terminal.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::{Diagnostic, Severity};
use crate::syntax::is_bidirectional;

/// How many characters are shown before the range, of the range, and after it.
const CONTEXT: usize = 100;
/// Wide enough that the renderer never cuts an excerpt again.
const RENDERER_WIDTH: usize = 4096;

pub fn render(diagnostic: &Diagnostic, colour: bool) -> String {
    let level = match diagnostic.severity() {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Info => Level::INFO,
    };
    let mut lines = diagnostic.message.lines().map(escape);
    let title = level.primary_title(lines.next().unwrap_or_default()).id(diagnostic.code.as_str());
    let source = &diagnostic.source;
    let (line, column) = source.position(diagnostic.range.start);
    let mut group = Group::with_title(title);
    let (excerpt, range) = excerpt(source.text(), diagnostic.range());
    if !excerpt.is_empty() {
        group =
            group.element(Snippet::source(excerpt).line_start(line).annotation(AnnotationKind::Primary.span(range)));
    }
    let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
    let mut rendered = renderer.term_width(RENDERER_WIDTH).render(&[group]);
    // The renderer would count the column in the excerpt, which is cut and escaped.
    let margin = " ".repeat(line.to_string().len());
    let place = format!("\n{margin}--> {}:{line}:{column}", escape(source.name()));
    rendered.insert_str(rendered.find('\n').unwrap_or(rendered.len()), &place);
    for line in lines {
        rendered.push_str(if line.is_empty() { "\n" } else { "\n  " });
        rendered.push_str(&line);
    }
    rendered
}

/// The line on which the range starts, cut short and escaped, and the range's part of it.
fn excerpt(text: &str, range: Range<usize>) -> (String, Range<usize>) {
    let before: String = clip(text[..range.start].chars().rev()).chars().rev().collect();
    let inside = clip(text[range.clone()].chars());
    let after = if inside == text[range.clone()] { clip(text[range.end..].chars()) } else { String::new() };
    let (before, inside) = (escape(&before), escape(&inside));
    (format!("{before}{inside}{}", escape(&after)), before.len()..before.len() + inside.len())
}

fn clip(characters: impl Iterator<Item = char>) -> String {
    let line = characters.take_while(|character| !matches!(character, '\n' | '\r')).take(CONTEXT + 1);
    line.enumerate().map(|(index, character)| if index == CONTEXT { '…' } else { character }).collect()
}

fn steers(character: char) -> bool {
    character.is_control() && character != '\t'
        || is_bidirectional(character)
        || matches!(character, '\u{2028}' | '\u{2029}')
}

fn replace_steering(text: &str, spell: fn(u32) -> String) -> String {
    let mut replaced = String::with_capacity(text.len());
    for character in text.chars() {
        if steers(character) {
            replaced.push_str(&spell(character.into()));
        } else {
            replaced.push(character);
        }
    }
    replaced
}

/// Spells out control and bidirectional characters, newlines among them.
pub fn escape(text: &str) -> String {
    replace_steering(text, |number| format!("\\u{{{number:x}}}"))
}

pub fn json_string(text: &str) -> String {
    replace_steering(&serde_json::Value::from(text).to_string(), |number| format!("\\u{number:04x}"))
}
