//! Which document to check next, and how hard.
//!
//! A document is first checked with few steps for each declaration, so that a slow one does not hold back the
//! errors after it. If that was too few, it is checked in full once no other document waits.

use std::collections::{BTreeMap, HashSet};
use std::path::Path;

use lsp_server::Notification;
use munu_surface::raw::Fix;
use serde_json::{Value, json};

use super::diagnostics::{Report, check, failure};
use super::document::{Document, Documents};
use super::transport::send;
use super::worker::{Ticket, Worker};

pub const QUICK_STEPS: u64 = 1_000_000;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Pass {
    Full,
    Quick,
}

#[derive(Default)]
struct State {
    due: Option<Pass>,
    /// The number of its last edit.
    edited: u64,
    /// The file stems of all that it imports, directly or not.
    imports: HashSet<String>,
    fixes: Vec<Fix>,
}

pub struct Checks {
    worker: Worker<Report>,
    /// By URI.
    states: BTreeMap<String, State>,
    running: Option<(String, Pass, Ticket)>,
    edits: u64,
}

fn publish(uri: &str, version: Option<i64>, diagnostics: Vec<Value>) {
    let mut parameters = json!({ "uri": uri, "diagnostics": diagnostics });
    if let Some(version) = version {
        parameters["version"] = version.into();
    }
    send(Notification::new("textDocument/publishDiagnostics".to_owned(), parameters));
}

impl Checks {
    pub fn new(worker: Worker<Report>) -> Checks {
        Checks { worker, states: BTreeMap::new(), running: None, edits: 0 }
    }

    pub fn edited(&mut self, document: &Document) {
        self.edits += 1;
        let state = self.states.entry(document.uri.clone()).or_default();
        (state.due, state.edited) = (Some(Pass::Quick), self.edits);
        self.file_changed(document.source.name());
    }

    pub fn closed(&mut self, document: &Document) {
        self.states.remove(&document.uri);
        publish(&document.uri, None, Vec::new());
        self.file_changed(document.source.name());
    }

    /// Stops the running check, which may have read the file, and makes the file's importers due.
    pub fn file_changed(&mut self, path: &str) {
        let stem = Path::new(path).file_stem().unwrap_or_default().to_string_lossy();
        for state in self.states.values_mut().filter(|state| state.imports.contains(&*stem)) {
            state.due = Some(Pass::Quick);
        }
        if let Some((.., ticket)) = self.running.take() {
            ticket.cancel();
        }
    }

    /// None unless they are those of the present text.
    pub fn fixes(&self, uri: &str) -> Option<&[Fix]> {
        self.states.get(uri).filter(|state| state.due != Some(Pass::Quick)).map(|state| &state.fixes[..])
    }

    pub fn start_next(&mut self, documents: &Documents) {
        let due = self.states.iter().filter_map(|(uri, state)| Some((state.due?, state.edited, uri)));
        let Some((pass, _, uri)) = due.max().filter(|_| self.running.is_none()) else { return };
        let (document, steps) = (documents[uri].clone(), if pass == Pass::Quick { QUICK_STEPS } else { u64::MAX });
        let ticket = self.worker.submit(documents, steps, Box::new(move |bench| check(bench, &document, pass)));
        self.running = Some((uri.clone(), pass, ticket));
    }

    pub fn finished(&mut self, documents: &Documents, ticket: &Ticket, result: Result<Report, String>) {
        let Some((uri, pass, _)) = self.running.take_if(|(.., running)| running == ticket) else { return };
        let (Some(state), Some(document)) = (self.states.get_mut(&uri), documents.get(&uri)) else { return };
        let report =
            result.unwrap_or_else(|message| Report { imports: state.imports.clone(), ..failure(document, &message) });
        state.due = (pass == Pass::Quick && report.is_cut_short).then_some(Pass::Full);
        (state.imports, state.fixes) = (report.imports, report.fixes);
        publish(&uri, Some(document.version), report.diagnostics);
    }
}
