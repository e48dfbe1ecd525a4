//! Hover, go to definition, and the outline of a document.

use munu_surface::raw::{Heading, HeadingKind, outline};
use serde_json::{Value, json};

use super::document::{Document, Text};
use super::files::location;
use super::server::Answer;
use super::worker::Bench;

/// A Markdown block that no text inside it can end.
fn fenced(language: &str, text: &str) -> String {
    let longest = text.split(|it| it != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest.max(2) + 1);
    format!("{fence}{language}\n{text}\n{fence}")
}

pub fn hover(bench: Bench, document: &Document, offset: usize, reads_markdown: bool) -> Answer {
    let Some(insight) = bench.session.inspect(&document.source, offset) else { return Ok(Value::Null) };
    let parts = (insight.signature.iter().map(|it| ("munu", it)))
        .chain(insight.goals.iter().chain(&insight.documentation).map(|it| ("text", it)));
    let parts: Vec<_> =
        parts.map(|(language, it)| if reads_markdown { fenced(language, it) } else { it.clone() }).collect();
    let contents =
        json!({ "kind": if reads_markdown { "markdown" } else { "plaintext" }, "value": parts.join("\n\n") });
    Ok(if parts.is_empty() {
        Value::Null
    } else {
        json!({ "contents": contents, "range": document.text.span(insight.range) })
    })
}

pub fn definition(bench: Bench, document: &Document, offset: usize) -> Answer {
    let found = bench.session.inspect(&document.source, offset).and_then(|it| Some((it.label, it.definition?)));
    let Some((label, (source, mut range))) = found else { return Ok(Value::Null) };
    // A label leads to the name of its type, and the outline from there to the entry.
    if let Some(label) = label {
        let owner = outline(source.text()).into_iter().find(|heading| heading.name_range == range);
        let entry = owner.and_then(|owner| owner.entries.into_iter().find(|entry| entry.name == label));
        range = entry.map_or(range, |entry| entry.name_range);
    }
    location(bench.documents, &source, range)
}

/// A tree of `DocumentSymbol`s, or a list of `SymbolInformation` for an editor that knows no trees.
pub fn symbols(document: &Document, reads_trees: bool) -> Value {
    let mut headings = outline(document.source.text());
    headings.retain(|heading| heading.kind != HeadingKind::Import);
    if reads_trees {
        return headings.iter().map(|heading| tree(&document.text, heading)).collect();
    }
    let flat = headings.iter().flat_map(|heading| std::iter::once(heading).chain(&heading.entries)).map(|heading| {
        let location = json!({ "uri": document.uri, "range": document.text.span(heading.range.clone()) });
        json!({ "name": heading.name, "kind": kind(heading), "location": location })
    });
    flat.collect()
}

fn tree(text: &Text, heading: &Heading) -> Value {
    json!({
        "name": heading.name, "kind": kind(heading),
        "range": text.span(heading.range.clone()), "selectionRange": text.span(heading.name_range.clone()),
        "children": heading.entries.iter().map(|entry| tree(text, entry)).collect::<Value>(),
    })
}

/// The protocol's `SymbolKind`.
fn kind(heading: &Heading) -> u8 {
    match heading.kind {
        HeadingKind::Import => 2,
        HeadingKind::Destructor => 8,
        HeadingKind::Data => 10,
        HeadingKind::Codata => 11,
        HeadingKind::Definition => 12,
        HeadingKind::Opaque => 14,
        HeadingKind::Constructor => 22,
        HeadingKind::Operator => 25,
    }
}
