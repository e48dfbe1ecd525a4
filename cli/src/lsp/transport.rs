//! Messages on standard input and output. `lsp_server`'s own reader would end at the first malformed one, and
//! allocate whatever length a header names.

use std::io::{self, BufRead, Read, stdout};

use lsp_server::{ErrorCode, Message};
use munu_surface::raw::MAX_SOURCE_BYTES;
use serde_json::{Value, json};

/// Room for the largest source with its newlines escaped.
const LONGEST_MESSAGE: u64 = 4 * MAX_SOURCE_BYTES as u64;
const LONGEST_HEADER: u64 = 4096;

pub enum Input {
    Message(Message),
    /// A body that is no message, with the response that it gets.
    Malformed(Value),
    /// Where the next message starts can no longer be told.
    Unframed(String),
    End,
}

pub fn read(input: &mut impl BufRead) -> Input {
    let body = match read_body(input) {
        Ok(Some(body)) => body,
        Ok(None) => return Input::End,
        Err(error) => return Input::Unframed(format!("cannot read a message from the editor: {error}")),
    };
    let refuse = |id: &Value, code: ErrorCode, message: String| {
        Input::Malformed(json!({ "jsonrpc": "2.0", "id": id, "error": { "code": code as i32, "message": message } }))
    };
    match serde_json::from_slice::<Value>(&body) {
        Err(error) => refuse(&Value::Null, ErrorCode::ParseError, format!("the message is not JSON: {error}")),
        Ok(value) => {
            let id = value["id"].clone();
            match serde_json::from_value(value) {
                // A request whose id cannot be read would pass for a notification, and never be answered.
                Ok(message) if id.is_null() || !matches!(message, Message::Notification(_)) => Input::Message(message),
                _ => refuse(&id, ErrorCode::InvalidRequest, "this is no request, response or notification".to_owned()),
            }
        }
    }
}

fn read_body(input: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let mut length = None;
    loop {
        let mut line = String::new();
        if input.take(LONGEST_HEADER).read_line(&mut line)? == 0 {
            return Ok(None);
        }
        match line.trim().split_once(':').filter(|_| line.ends_with('\n') && line.starts_with(char::is_alphabetic)) {
            Some((name, value)) if name.eq_ignore_ascii_case("content-length") => {
                length = value.trim().parse::<u64>().ok()
            }
            Some(_) => {}
            None if line.trim().is_empty() => break,
            None => return Err(io::Error::other("expected a header such as `Content-Length: 52`")),
        }
    }
    let length = length.ok_or_else(|| io::Error::other("it has no valid `Content-Length` header"))?;
    if length > LONGEST_MESSAGE {
        return Err(io::Error::other(format!("it has {length} bytes, and the limit is {LONGEST_MESSAGE}")));
    }
    let mut body = Vec::new();
    let is_whole = input.take(length).read_to_end(&mut body)? as u64 == length;
    if is_whole { Ok(Some(body)) } else { Err(io::Error::other("the input ends inside it")) }
}

/// An editor that has stopped reading has also closed the input, which ends the server.
pub fn send(message: impl Into<Message>) {
    let _ = message.into().write(&mut stdout().lock());
}

pub fn send_value(message: &Value) {
    use io::Write;
    let (body, mut output) = (message.to_string(), stdout().lock());
    let _ = write!(output, "Content-Length: {}\r\n\r\n{body}", body.len()).and_then(|()| output.flush());
}
