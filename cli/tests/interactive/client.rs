//! The editor's side of the protocol.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::PATIENCE;

pub struct Client {
    pub folder: TempDir,
    server: Child,
    incoming: Receiver<Value>,
    unread: VecDeque<Value>,
    /// The last request's id, or the last version.
    number: i64,
}

/// The position of the first `needle` in the text.
pub fn position(text: &str, needle: &str) -> Value {
    let before = &text[..text.find(needle).unwrap_or_else(|| panic!("no `{needle}`"))];
    json!({ "line": before.matches('\n').count(), "character": before.rsplit('\n').next().unwrap().encode_utf16().count() })
}

pub fn codes(diagnostics: &[Value]) -> Vec<&str> {
    diagnostics.iter().map(|it| it["code"].as_str().unwrap()).collect()
}

fn read_message(output: &mut impl BufRead) -> Option<Value> {
    let mut header = String::new();
    while !header.ends_with("\r\n\r\n") {
        output.read_line(&mut header).ok().filter(|count| *count > 0)?;
    }
    let length = header.trim().strip_prefix("Content-Length: ").unwrap().parse().unwrap();
    serde_json::from_reader(output.take(length)).ok()
}

impl Client {
    /// A server that is not initialized, in a folder that holds `Base.munu` and whose name needs escaping.
    pub fn spawn(flags: &[&str]) -> Client {
        let folder = tempfile::Builder::new().prefix("é x").tempdir().unwrap();
        std::fs::write(folder.path().join("Base.munu"), crate::BASE).unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_munu"));
        command.arg("lsp").args(flags).env("XDG_CACHE_HOME", folder.path().join("cache"));
        let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let (mut output, (sender, incoming)) = (BufReader::new(server.stdout.take().unwrap()), channel());
        std::thread::spawn(move || std::iter::from_fn(|| read_message(&mut output)).try_for_each(|it| sender.send(it)));
        Client { folder, server, incoming, unread: VecDeque::new(), number: 0 }
    }

    pub fn start(flags: &[&str]) -> Client {
        let mut client = Client::spawn(flags);
        let abilities = json!({
            "hover": { "contentFormat": ["markdown"] }, "documentSymbol": { "hierarchicalDocumentSymbolSupport": true },
        });
        client.request("initialize", json!({ "capabilities": { "textDocument": abilities } }));
        client.notify("initialized", json!({}));
        client
    }

    pub fn uri(&self, name: &str) -> String {
        format!("file://{}/{name}", self.folder.path().display()).replace("é x", "%C3%A9%20x")
    }

    pub fn write(&mut self, bytes: &str) {
        self.server.stdin.as_mut().unwrap().write_all(bytes.as_bytes()).unwrap();
    }

    pub fn send(&mut self, body: &str) {
        self.write(&format!("Content-Length: {}\r\n\r\n{body}", body.len()));
    }

    pub fn notify(&mut self, method: &str, parameters: Value) {
        self.send(&json!({ "jsonrpc": "2.0", "method": method, "params": parameters }).to_string());
    }

    /// The first message that passes the test. Others are kept for later.
    pub fn receive(&mut self, test: impl Fn(&Value) -> bool) -> Value {
        loop {
            if let Some(index) = self.unread.iter().position(&test) {
                return self.unread.remove(index).unwrap();
            }
            let message = self.incoming.recv_timeout(PATIENCE);
            self.unread.push_back(message.unwrap_or_else(|error| panic!("{error}, after {:?}", self.unread)));
        }
    }

    /// The whole response.
    pub fn request(&mut self, method: &str, parameters: Value) -> Value {
        self.number += 1;
        let id = self.number;
        self.send(&json!({ "jsonrpc": "2.0", "id": id, "method": method, "params": parameters }).to_string());
        self.receive(|message| message["id"] == id)
    }

    /// The result of a request about a document.
    pub fn ask(&mut self, method: &str, name: &str, mut parameters: Value) -> Value {
        parameters["textDocument"] = json!({ "uri": self.uri(name) });
        let response = self.request(&format!("textDocument/{method}"), parameters);
        response.get("result").unwrap_or_else(|| panic!("{response}")).clone()
    }

    /// The next diagnostics of a document.
    pub fn diagnostics(&mut self, name: &str) -> Vec<Value> {
        let uri = self.uri(name);
        self.receive(|it| it["params"]["uri"] == uri)["params"]["diagnostics"].as_array().unwrap().clone()
    }

    fn update(&mut self, method: &str, name: &str, mut parameters: Value) -> Vec<Value> {
        self.number += 1;
        let version = self.number;
        (parameters["textDocument"]["uri"], parameters["textDocument"]["version"]) =
            (self.uri(name).into(), version.into());
        self.notify(method, parameters);
        self.receive(|it| it["params"]["version"] == version)["params"]["diagnostics"].as_array().unwrap().clone()
    }

    /// Gives the first diagnostics of that text.
    pub fn open(&mut self, name: &str, text: &str) -> Vec<Value> {
        self.update("textDocument/didOpen", name, json!({ "textDocument": { "text": text, "languageId": "munu" } }))
    }

    pub fn change(&mut self, name: &str, changes: Value) -> Vec<Value> {
        self.update("textDocument/didChange", name, json!({ "contentChanges": changes }))
    }

    /// Closes the input, and gives the exit status and standard error.
    pub fn finish(&mut self) -> (Option<i32>, String) {
        let (status, mut errors) = (self.server.wait().unwrap(), String::new());
        self.server.stderr.take().unwrap().read_to_string(&mut errors).unwrap();
        (status.code(), errors)
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let _ = self.server.kill().and_then(|()| self.server.wait());
    }
}
