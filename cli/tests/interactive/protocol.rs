//! The life of a connection, and messages that are wrong.

use serde_json::{Value, json};

use crate::client::{Client, codes};

#[test]
fn requests_are_served_between_initialize_and_shutdown() {
    let mut client = Client::spawn(&["--stdio"]);
    assert_eq!(client.request("shutdown", Value::Null)["error"]["code"], -32002);
    assert_eq!(client.request("initialize", json!({}))["result"]["capabilities"]["hoverProvider"], true);
    assert_eq!(client.request("shutdown", Value::Null).get("result"), Some(&Value::Null));
    assert_eq!(client.request("textDocument/hover", json!({}))["error"]["code"], -32600);
    client.notify("exit", Value::Null);
    assert_eq!(client.finish(), (Some(0), String::new()));
}

#[test]
fn an_editor_that_vanishes_ends_the_server_even_in_a_check() {
    let mut client = Client::start(&["--max-steps", "1000000000000000"]);
    client.open("a.munu", "import Base\n#eval spin 60 0");
    assert_eq!(client.finish(), (Some(1), String::new()));
}

#[test]
fn a_wrong_message_gets_an_error_and_the_server_goes_on() {
    let mut client = Client::start(&[]);
    for (body, code) in [("{", -32700), ("7", -32600), (r#"{"id":1.5,"method":"shutdown"}"#, -32600)] {
        client.send(body);
        assert_eq!(client.receive(|it| it.get("error").is_some())["error"]["code"], code, "{body}");
    }
    assert_eq!(client.request("textDocument/rename", json!({}))["error"]["code"], -32601);
    let error = &client.request("textDocument/hover", json!({ "textDocument": { "uri": "file:///a" } }))["error"];
    assert_eq!(error, &json!({ "code": -32602, "message": "`file:///a` is not open" }));
    client.notify("textDocument/didOpen", json!({ "textDocument": { "uri": 3 } }));
    let logged = client.receive(|it| it["method"] == "window/logMessage");
    assert!(logged["params"]["message"].as_str().unwrap().contains("/textDocument/uri"));
    assert_eq!(codes(&client.open("a.munu", "#check Type")), ["check"]);
}

#[test]
fn a_broken_frame_ends_the_server_with_its_cause() {
    for (bytes, cause) in [
        ("Content-Length: 99999999999999\r\n\r\n", "the limit is 268435456"),
        ("Content-Length: x\r\n\r\n", "no valid `Content-Length`"),
        ("Content-Length: 9\r\n\r\n{}", "ends inside it"),
        ("{\"id\": 1}\n", "expected a header"),
    ] {
        let mut client = Client::spawn(&[]);
        client.write(bytes);
        let (status, errors) = client.finish();
        assert!(status == Some(2) && errors.contains(cause), "{status:?} {errors}");
    }
}

#[test]
fn every_request_is_answered_at_every_place_of_a_half_written_text() {
    let mut client = Client::start(&["--paper"]);
    let text = "\u{feff}data 𝔸 where | a : 𝔸 {- é -}\r\n#assert a == ?h\rdef f (x : 𝔸) := (x.\nimport ";
    client.open("a.munu", text);
    for (line, character) in (0..5).flat_map(|line| (0..32).map(move |character| (line, character))) {
        let position = json!({ "line": line, "character": character });
        for method in ["hover", "definition", "completion", "codeAction"] {
            client.ask(
                method,
                "a.munu",
                json!({ "position": position, "range": { "start": position, "end": position } }),
            );
        }
    }
    let found = client.ask("definition", "a.munu", json!({ "position": { "line": 2, "character": 11 } }));
    assert_eq!(found["range"]["start"], json!({ "line": 0, "character": 6 }));
}
