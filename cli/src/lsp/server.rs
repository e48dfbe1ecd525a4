//! The state of a connection, and what each message does to it.

use std::ops::ControlFlow;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::mpsc::Sender;

use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::checks::{Checks, QUICK_STEPS};
use super::diagnostics::Report;
use super::document::{Document, Documents};
use super::files::path_of;
use super::transport::{Input, send, send_value};
use super::worker::{Ticket, Work, Worker};
use super::{completion, fixes, navigation};
use crate::options::Checking;

/// The steps that each declaration before the cursor may take while someone waits for an answer.
const REQUEST_STEPS: u64 = 20_000_000;

/// The result of a request, or why it failed.
pub type Answer = Result<Value, String>;

pub enum Event {
    Input(Input),
    Checked(Ticket, Result<Report, String>),
    Answered(Ticket, Answer),
}

#[derive(Clone, Copy)]
enum Phase {
    Starting,
    Serving { reads_markdown: bool, reads_trees: bool },
    ShutDown,
}

enum Reply {
    Now(Value),
    /// With the steps that a declaration may take.
    Later(u64, Work<Answer>),
}

type Refusal = (ErrorCode, String);

pub struct Server {
    phase: Phase,
    documents: Documents,
    checks: Checks,
    answers: Worker<Answer>,
    waiting: Vec<(RequestId, Ticket)>,
}

/// The parameter at a JSON pointer.
fn field<T: DeserializeOwned>(parameters: &Value, pointer: &str) -> Result<T, Refusal> {
    T::deserialize(parameters.pointer(pointer).unwrap_or(&Value::Null))
        .map_err(|error| (ErrorCode::InvalidParams, format!("bad parameter `{pointer}`: {error}")))
}

fn respond(id: RequestId, result: Result<Value, Refusal>) {
    send(match result {
        Ok(value) => Response::new_ok(id, value),
        Err((code, message)) => Response::new_err(id, code as i32, message),
    });
}

impl Server {
    pub fn new(checking: &Checking, events: &Sender<Event>) -> Server {
        let (checked, answered) = (events.clone(), events.clone());
        let checks = Worker::start(checking, move |ticket, report| drop(checked.send(Event::Checked(ticket, report))));
        let answers = Worker::start(checking, move |ticket, answer: Result<Answer, _>| {
            drop(answered.send(Event::Answered(ticket, answer.flatten())));
        });
        Server {
            phase: Phase::Starting,
            documents: Documents::new(),
            checks: Checks::new(checks),
            answers,
            waiting: Vec::new(),
        }
    }

    /// Breaks with the exit status, or with why the input cannot be read.
    pub fn handle(&mut self, event: Event) -> ControlFlow<Result<ExitCode, String>> {
        let status = if let Phase::ShutDown = self.phase { ExitCode::SUCCESS } else { ExitCode::FAILURE };
        match event {
            Event::Input(Input::End) => return ControlFlow::Break(Ok(status)),
            Event::Input(Input::Unframed(message)) => return ControlFlow::Break(Err(message)),
            Event::Input(Input::Malformed(response)) => send_value(&response),
            Event::Input(Input::Message(Message::Response(_))) => {}
            Event::Input(Input::Message(Message::Request(Request { id, method, params }))) => {
                match self.request(&method, &params) {
                    Ok(Reply::Later(steps, work)) => {
                        self.waiting.push((id, self.answers.submit(&self.documents, steps, work)))
                    }
                    Ok(Reply::Now(value)) => respond(id, Ok(value)),
                    Err(refusal) => respond(id, Err(refusal)),
                }
            }
            Event::Input(Input::Message(Message::Notification(Notification { method, params }))) => {
                if method == "exit" {
                    return ControlFlow::Break(Ok(status));
                }
                if let Phase::Serving { .. } = self.phase
                    && let Err((_, message)) = self.notification(&method, &params)
                {
                    let parameters = json!({ "type": 1, "message": format!("{method}: {message}") });
                    send(Notification::new("window/logMessage".to_owned(), parameters));
                }
            }
            Event::Checked(ticket, report) => self.checks.finished(&self.documents, &ticket, report),
            Event::Answered(ticket, answer) => {
                if let Some((id, _)) = self.waiting.extract_if(.., |(_, it)| *it == ticket).next() {
                    respond(id, answer.map_err(|message| (ErrorCode::RequestFailed, message)));
                }
            }
        }
        self.checks.start_next(&self.documents);
        ControlFlow::Continue(())
    }

    fn document(&self, parameters: &Value) -> Result<Arc<Document>, Refusal> {
        let uri: String = field(parameters, "/textDocument/uri")?;
        self.documents.get(&uri).cloned().ok_or_else(|| (ErrorCode::InvalidParams, format!("`{uri}` is not open")))
    }

    fn place(&self, parameters: &Value) -> Result<(Arc<Document>, usize), Refusal> {
        let document = self.document(parameters)?;
        let offset = document.text.offset(field(parameters, "/position")?);
        Ok((document, offset))
    }

    fn request(&mut self, method: &str, parameters: &Value) -> Result<Reply, Refusal> {
        let (reads_markdown, reads_trees) = match self.phase {
            Phase::Serving { reads_markdown, reads_trees } => (reads_markdown, reads_trees),
            Phase::Starting if method == "initialize" => return Ok(Reply::Now(self.initialize(parameters))),
            Phase::Starting => return Err((ErrorCode::ServerNotInitialized, "`initialize` comes first".to_owned())),
            Phase::ShutDown => return Err((ErrorCode::InvalidRequest, "the server has shut down".to_owned())),
        };
        Ok(match method {
            "initialize" => return Err((ErrorCode::InvalidRequest, "the server is initialized already".to_owned())),
            "shutdown" => {
                self.phase = Phase::ShutDown;
                self.abandon(ErrorCode::RequestCanceled, |_| true);
                Reply::Now(Value::Null)
            }
            "textDocument/hover" => {
                let (document, offset) = self.place(parameters)?;
                Reply::Later(
                    REQUEST_STEPS,
                    Box::new(move |bench| navigation::hover(bench, &document, offset, reads_markdown)),
                )
            }
            "textDocument/definition" => {
                let (document, offset) = self.place(parameters)?;
                Reply::Later(REQUEST_STEPS, Box::new(move |bench| navigation::definition(bench, &document, offset)))
            }
            "textDocument/completion" => {
                let (document, offset) = self.place(parameters)?;
                Reply::Later(REQUEST_STEPS, Box::new(move |bench| completion::complete(bench, &document, offset)))
            }
            "textDocument/documentSymbol" => Reply::Now(navigation::symbols(&*self.document(parameters)?, reads_trees)),
            "textDocument/codeAction" => self.code_action(parameters)?,
            _ => return Err((ErrorCode::MethodNotFound, format!("munu has no method `{method}`"))),
        })
    }

    fn initialize(&mut self, parameters: &Value) -> Value {
        let abilities = &parameters["capabilities"]["textDocument"];
        self.phase = Phase::Serving {
            reads_markdown: abilities["hover"]["contentFormat"][0] == "markdown",
            reads_trees: abilities["documentSymbol"]["hierarchicalDocumentSymbolSupport"] == true,
        };
        json!({
            "serverInfo": { "name": "munu", "version": env!("CARGO_PKG_VERSION") },
            "capabilities": {
                "textDocumentSync": { "openClose": true, "change": 2, "save": true },
                "hoverProvider": true,
                "definitionProvider": true,
                "documentSymbolProvider": true,
                "completionProvider": { "triggerCharacters": ["."] },
                "codeActionProvider": true,
            },
        })
    }

    fn code_action(&self, parameters: &Value) -> Result<Reply, Refusal> {
        let document = self.document(parameters)?;
        let selection = document.text.range(field(parameters, "/range")?);
        if let Some(known) = self.checks.fixes(&document.uri) {
            return Ok(Reply::Now(fixes::actions(&document, known, selection)));
        }
        let work: Work<Answer> = Box::new(move |bench| {
            bench.session.check(&document.source);
            Ok(fixes::actions(&document, bench.session.fixes(), selection))
        });
        Ok(Reply::Later(QUICK_STEPS, work))
    }

    fn notification(&mut self, method: &str, parameters: &Value) -> Result<(), Refusal> {
        let version = || field(parameters, "/textDocument/version");
        match method {
            "textDocument/didOpen" => {
                let (uri, text) = (field(parameters, "/textDocument/uri")?, field(parameters, "/textDocument/text")?);
                self.store(Document::new(uri, version()?, text));
            }
            "textDocument/didChange" => {
                let changed = self.document(parameters)?.changed(version()?, field(parameters, "/contentChanges")?);
                self.abandon(ErrorCode::ContentModified, |_| true);
                self.store(changed);
            }
            // Saving is also the way to have imports read again, in an editor that watches no files.
            "textDocument/didSave" => self.checks.edited(&*self.document(parameters)?),
            "textDocument/didClose" => {
                let document = self.document(parameters)?;
                self.documents.remove(&document.uri);
                self.checks.closed(&document);
            }
            "workspace/didChangeWatchedFiles" => {
                let changes: Vec<Value> = field(parameters, "/changes")?;
                changes
                    .iter()
                    .filter_map(|it| path_of(it["uri"].as_str()?))
                    .for_each(|it| self.checks.file_changed(&it));
            }
            "$/cancelRequest" => {
                let cancelled: RequestId = field(parameters, "/id")?;
                self.abandon(ErrorCode::RequestCanceled, |id| *id == cancelled);
            }
            _ => {}
        }
        Ok(())
    }

    fn store(&mut self, document: Document) {
        self.checks.edited(&document);
        self.documents.insert(document.uri.clone(), Arc::new(document));
    }

    /// Stops the work on some requests, and answers them with an error.
    fn abandon(&mut self, code: ErrorCode, is_meant: impl Fn(&RequestId) -> bool) {
        for (id, ticket) in self.waiting.extract_if(.., |(id, _)| is_meant(id)) {
            ticket.cancel();
            respond(id, Err((code, "the answer is no longer wanted".to_owned())));
        }
    }
}
