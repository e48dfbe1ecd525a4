use serde_json::json;

use crate::BASE;
use crate::client::{Client, codes, position};

#[test]
fn edits_and_errors_are_placed_in_utf16_units() {
    let mut client = Client::start(&[]);
    let text = "import Base\r\ndef 𝔸é : Nat := nope -- 𝔸\r\n#eval 𝔸é";
    let range = json!({ "start": { "line": 1, "character": 17 }, "end": { "line": 1, "character": 21 } });
    let found = client.open("a.munu", text);
    assert_eq!((codes(&found), &found[0]["range"], &found[0]["severity"]), (vec!["scope"], &range, &json!(1)));
    let start = json!({ "start": range["start"], "end": range["start"] });
    let found = client.change("a.munu", json!([{ "range": range, "text": "2" }, { "range": start, "text": "succ " }]));
    assert_eq!((codes(&found), &found[0]["message"], &found[0]["severity"]), (vec!["eval"], &json!("3"), &json!(3)));
}

#[test]
fn an_importer_follows_the_unsaved_text_of_what_it_imports() {
    let mut client = Client::start(&[]);
    std::fs::write(client.folder.path().join("Middle.munu"), "import Base").unwrap();
    assert_eq!(codes(&client.open("a.munu", "import Middle\n#eval extra")), ["scope"]);
    client.open("Base.munu", &format!("{BASE}def extra : Nat := 4"));
    assert_eq!(client.diagnostics("a.munu")[0]["message"], "4");

    let broken = format!("{BASE}def extra : Nat := Type");
    client.change("Base.munu", json!([{ "text": broken }]));
    let found = client.diagnostics("a.munu");
    assert_eq!(codes(&found), ["import"]);
    let cause = &found[0]["relatedInformation"][0]["location"];
    assert_eq!(
        (&cause["uri"], &cause["range"]["start"]),
        (&json!(client.uri("Base.munu")), &position(&broken, "Type"))
    );

    client.notify("textDocument/didClose", json!({ "textDocument": { "uri": client.uri("Base.munu") } }));
    assert!(client.diagnostics("Base.munu").is_empty());
    assert_eq!(codes(&client.diagnostics("a.munu")), ["scope"]);
}

#[test]
fn a_missing_import_is_found_once_it_exists() {
    let mut client = Client::start(&[]);
    assert_eq!(codes(&client.open("a.munu", "import Unsaved\nimport Saved")), ["import", "import"]);
    client.open("Unsaved.munu", "");
    assert_eq!(codes(&client.diagnostics("a.munu")), ["import"]);
    std::fs::write(client.folder.path().join("Saved.munu"), "").unwrap();
    client.notify(
        "workspace/didChangeWatchedFiles",
        json!({ "changes": [{ "uri": client.uri("Saved.munu"), "type": 1 }] }),
    );
    assert!(client.diagnostics("a.munu").is_empty());
}

#[test]
fn an_endless_evaluation_holds_nothing_back() {
    let mut client = Client::start(&["--max-steps", "1000000000000000"]);
    let text = "import Base\n#eval spin 60 0\n#assert spin 60 0 == 0\ndef wrong : Nat := from 0";
    let found = client.open("a.munu", text);
    assert_eq!(
        (codes(&found), &found[0]["message"]),
        (vec!["limit", "limit", "type-mismatch"], &json!("still running"))
    );
    for (needle, expected) in [("spin", "spin : "), ("spin 60 0 ==", "spin : "), ("from", "from : ")] {
        let hover = client.ask("hover", "a.munu", json!({ "position": position(text, needle) }));
        assert!(hover["contents"]["value"].as_str().unwrap().contains(expected));
    }
    assert_eq!(codes(&client.open("b.munu", "#check Type")), ["check"]);
    assert_eq!(codes(&client.change("a.munu", json!([{ "text": "import Base\n#eval 1" }]))), ["eval"]);
}

#[test]
fn a_slow_declaration_gets_its_verdict_after_the_quick_ones() {
    let mut client = Client::start(&["--max-steps", "30000000"]);
    let found = client.open("a.munu", "import Base\n#eval spin 19 0\n#eval spin 60 0");
    assert!(found.len() == 2 && found.iter().all(|it| it["message"] == "still running"), "{found:?}");
    let found = client.diagnostics("a.munu");
    assert_eq!(
        (codes(&found), &found[0]["message"], &found[1]["severity"]),
        (vec!["eval", "limit"], &json!("0"), &json!(1))
    );
}

#[test]
fn a_limit_in_an_import_is_an_error_of_the_importer() {
    let mut client = Client::start(&["--max-steps", "100000"]);
    std::fs::write(client.folder.path().join("Slow.munu"), "import Base\n#assert spin 60 0 == 0").unwrap();
    client.open("a.munu", "import Slow");
    let found = client.diagnostics("a.munu");
    assert!(found[0]["severity"] == 1 && found[0]["message"].as_str().unwrap().contains("Slow.munu:2:1"), "{found:?}");
}

#[test]
fn a_flood_of_output_does_not_hide_an_error() {
    let mut client = Client::start(&[]);
    let found = client.open("a.munu", &("#check Type\n".repeat(1200) + "#check nope"));
    assert_eq!((found.len(), codes(&found)[0]), (1001, "scope"));
    assert_eq!(found[1000]["message"], "201 more messages are not shown");
}
