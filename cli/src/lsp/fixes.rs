//! The code action that adds missing clauses.

use std::collections::BTreeMap;
use std::ops::Range;

use munu_surface::raw::Fix;
use serde_json::{Value, json};

use super::document::{Document, Text};

/// One action for each incomplete definition or `match` that the selection touches.
pub fn actions(document: &Document, fixes: &[Fix], selection: Range<usize>) -> Value {
    // A `match` is checked once for each case that reaches it, and may lack other clauses in each.
    let mut merged = BTreeMap::<_, Vec<&str>>::new();
    for fix in
        fixes.iter().filter(|it| it.range.start <= selection.end && selection.start <= it.range.end.max(it.offset))
    {
        let cases = merged.entry((fix.offset, fix.range.start)).or_default();
        let new: Vec<_> = fix.cases.iter().map(String::as_str).filter(|case| !cases.contains(case)).collect();
        cases.extend(new);
    }
    let action = |((offset, start), cases): (_, Vec<&str>)| {
        let title = match cases[..] {
            [only] => format!("Add the missing clause `{only}`"),
            _ => format!("Add the {} missing clauses", cases.len()),
        };
        let edit = insertion(&document.text, start..past_parentheses(&document.text.content, offset), &cases);
        json!({ "title": title, "kind": "quickfix", "edit": { "changes": { &document.uri: [edit] } } })
    };
    merged.into_iter().map(action).collect()
}

/// The range of an expression leaves out the parentheses around it, which may have comments between them.
fn past_parentheses(text: &str, mut end: usize) -> usize {
    let (mut rest, mut comments) = (&text[end..], 0);
    while let Some(first) = rest.chars().next() {
        let mut length = first.len_utf8();
        match first {
            _ if rest.starts_with("{-") => (comments, length) = (comments + 1, 2),
            _ if comments > 0 && rest.starts_with("-}") => (comments, length) = (comments - 1, 2),
            _ if comments > 0 || first.is_whitespace() => {}
            _ if rest.starts_with("--") => length = rest.find(['\r', '\n']).unwrap_or(rest.len()),
            ')' => end = text.len() - rest.len() + 1,
            _ => break,
        }
        rest = &rest[length..];
    }
    end
}

fn indentation(line: &str) -> &str {
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}

/// Adds the cases after the clauses that are `written`, laid out like the first of those.
fn insertion(text: &Text, written: Range<usize>, cases: &[&str]) -> Value {
    let newline = if text.content.contains("\r\n") { "\r\n" } else { "\n" };
    let outer = indentation(text.line_before(written.start));
    let first = text.content[written.clone()].lines().skip(1).find(|line| line.trim_start().starts_with('|'));
    let inner = first.map_or_else(|| format!("{outer}  "), |line| indentation(line).to_owned());
    let mut new: String = cases.iter().map(|case| format!("{newline}{inner}| {case} => ?todo")).collect();
    let rest = text.content[written.end..].split(['\r', '\n']).next().unwrap_or_default();
    if rest.starts_with("end") {
        new += &format!("{newline}{outer}");
    }
    // A comment stays with its clause.
    let place = written.end + if rest.trim_start().starts_with("--") { rest.len() } else { 0 };
    json!({ "range": text.span(place..place), "newText": new })
}
