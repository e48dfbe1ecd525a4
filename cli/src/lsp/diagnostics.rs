//! One check of one document, in the protocol's terms.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;
use std::sync::mpsc::channel;

use munu_surface::raw::{Fix, HeadingKind, Watcher, outline};
use munu_surface::{Code, Diagnostic, Severity, Source};
use serde_json::{Value, json};

use super::checks::Pass;
use super::document::{Document, Documents};
use super::files::{location, standard_path};
use super::worker::Bench;

const MOST_DIAGNOSTICS: usize = 1000;
/// For each import.
const MOST_RELATED: usize = 20;
const LONGEST_MESSAGE: usize = 10_000;

#[derive(Default)]
pub struct Report {
    pub diagnostics: Vec<Value>,
    pub fixes: Vec<Fix>,
    /// The last part of each module name that an import asked for.
    pub imports: HashSet<String>,
    /// Whether some declaration reached a limit.
    pub is_cut_short: bool,
}

pub fn check(Bench { session, documents, watcher }: Bench, document: &Document, pass: Pass) -> Report {
    let ((sender, read), goes_on) = (channel(), watcher.on_declaration.clone());
    let on_declaration = Arc::new(move |source: &Source, done, total| {
        if done == 0 && standard_path(source).is_none() {
            let _ = sender.send(source.clone());
        }
        goes_on(source, done, total)
    });
    session.watch(Watcher { on_declaration, ..watcher });
    let found = session.check(&document.source);
    let imports = read.try_iter().flat_map(|source| outline(source.text())).filter(|it| it.kind == HeadingKind::Import);
    Report {
        imports: imports.filter_map(|import| import.name.rsplit('.').next().map(str::to_owned)).collect(),
        fixes: session.fixes().to_vec(),
        is_cut_short: found.iter().any(|it| it.code() == Code::Limit),
        diagnostics: translate(documents, document, found, pass),
    }
}

pub fn failure(document: &Document, message: &str) -> Report {
    Report { diagnostics: vec![entry(document, 0..0, Severity::Error, "internal", message)], ..Report::default() }
}

fn entry(document: &Document, range: Range<usize>, severity: Severity, code: &str, message: &str) -> Value {
    let severity = match severity {
        Severity::Error => 1,
        Severity::Warning => 2,
        Severity::Info => 3,
    };
    json!({
        "range": document.text.span(range), "severity": severity, "code": code, "source": "munu",
        "message": shortened(message),
    })
}

fn shortened(message: &str) -> String {
    let cut = message.floor_char_boundary(LONGEST_MESSAGE);
    if cut < message.len() { format!("{} …", &message[..cut]) } else { message.to_owned() }
}

/// The errors of imported files go with the error at the import, which follows them.
fn translate(documents: &Documents, document: &Document, found: Vec<Diagnostic>, pass: Pass) -> Vec<Value> {
    let is_own = |it: &Diagnostic| it.source().name() == document.source.name();
    let is_pending = |it: &Diagnostic| pass == Pass::Quick && it.code() == Code::Limit;
    let (mut entries, mut foreign) = (Vec::new(), Vec::new());
    for diagnostic in &found {
        if !is_own(diagnostic) {
            foreign.extend(Some(diagnostic).filter(|it| it.severity() == Severity::Error && !is_pending(it)));
            continue;
        }
        let (mut severity, mut message) = (diagnostic.severity(), diagnostic.message().to_owned());
        if is_pending(diagnostic) {
            (severity, message) = (Severity::Info, "still running".to_owned());
        }
        let causes = if diagnostic.code() == Code::Import { std::mem::take(&mut foreign) } else { Vec::new() };
        message.extend(causes.first().map(|first| format!("\n{first}")));
        entries.push((severity, diagnostic.range(), diagnostic.code(), message, causes));
    }
    // A limit in an imported file is no error at the import, but it leaves this file with no verdict.
    if let Some(first) = foreign.first() {
        entries.push((Severity::Error, 0..0, first.code(), first.to_string(), foreign));
    }
    if entries.len() > MOST_DIAGNOSTICS {
        entries.sort_by_key(|(severity, ..)| *severity != Severity::Error);
        let (_, range, code, ..) = entries[MOST_DIAGNOSTICS].clone();
        let message = format!("{} more messages are not shown", entries.len() - MOST_DIAGNOSTICS);
        entries.splice(MOST_DIAGNOSTICS.., [(Severity::Info, range, code, message, Vec::new())]);
    }
    let related = |cause: &&Diagnostic| {
        let location = location(documents, cause.source(), cause.range()).ok()?;
        Some(json!({ "location": location, "message": shortened(cause.message()) }))
    };
    let translated = entries.into_iter().map(|(severity, range, code, message, causes)| {
        let mut entry = entry(document, range, severity, code.as_str(), &message);
        if !causes.is_empty() {
            entry["relatedInformation"] = causes.iter().take(MOST_RELATED).filter_map(related).collect();
        }
        entry
    });
    translated.collect()
}
