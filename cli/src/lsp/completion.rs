//! The names that may stand at the cursor. The editor narrows them to what has been typed.

use std::collections::HashSet;

use munu_surface::Source;
use munu_surface::raw::{DECLARATION_KEYWORDS, EXPRESSION_KEYWORDS, Symbol, name_around};
use serde_json::{Value, json};

use super::document::Document;
use super::server::Answer;
use super::worker::Bench;

/// Takes the place of the word at the cursor, which may be empty or a keyword.
const PLACEHOLDER: &str = "cursor'''";

/// The protocol's `CompletionItemKind`.
#[derive(Clone, Copy)]
enum Kind {
    Definition = 3,
    Constructor = 4,
    Destructor = 5,
    Local = 6,
    Type = 7,
    Keyword = 14,
}

fn item(name: &str, kind: Kind, detail: Option<&str>) -> Value {
    let mut item = json!({ "label": name, "kind": kind as u8 });
    if let Some(detail) = detail {
        item["detail"] = detail.into();
    }
    item
}

fn declared(symbol: &Symbol) -> Value {
    let kind = match symbol {
        Symbol { is_destructor: true, .. } => Kind::Destructor,
        Symbol { owner: Some(_), .. } => Kind::Constructor,
        Symbol { is_type: true, .. } => Kind::Type,
        _ => Kind::Definition,
    };
    let mut item = item(symbol.name, kind, symbol.owner);
    if let Some(documentation) = symbol.documentation {
        item["documentation"] = documentation.into();
    }
    item
}

pub fn complete(Bench { session, .. }: Bench, document: &Document, offset: usize) -> Answer {
    let text = document.source.text();
    let word = name_around(text, offset);
    if document.text.line_before(offset).contains("--") {
        return Ok(json!([]));
    }
    let (before, after) = (&text[..word.start], &text[word.end..]);
    let source = Source::new(document.source.name(), format!("{before}{PLACEHOLDER}{after}"));
    let insight = session.inspect(&source, word.start).unwrap_or_default();
    let mut items: Vec<_> = match before.strip_suffix('.') {
        Some(_) if !insight.destructors.is_empty() => {
            insight.destructors.iter().map(|(name, has_type)| item(name, Kind::Destructor, Some(has_type))).collect()
        }
        Some(subject) => session.after_dot(subject).iter().map(declared).collect(),
        None => {
            let locals = insight.locals.iter().map(|(name, has_type)| item(name, Kind::Local, Some(has_type)));
            let keywords =
                DECLARATION_KEYWORDS.iter().chain(&EXPRESSION_KEYWORDS).map(|it| item(it, Kind::Keyword, None));
            locals
                .chain(session.symbols().iter().filter(|it| !it.is_destructor).map(declared))
                .chain(keywords)
                .collect()
        }
    };
    let mut seen = HashSet::from([PLACEHOLDER.to_owned()]);
    items.retain(|item| item["label"].as_str().is_some_and(|label| seen.insert(label.to_owned())));
    Ok(items.into())
}
