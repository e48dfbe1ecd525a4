//! Hover, definitions, symbols, completion and code actions.

use serde_json::{Value, json};

use crate::BASE;
use crate::client::{Client, codes, position};

/// Opens a text and asks about the place that `¦` marks.
fn ask_at(client: &mut Client, method: &str, marked: &str) -> Value {
    let place = position(marked, "¦");
    client.open("a.munu", &marked.replace('¦', ""));
    client.ask(method, "a.munu", json!({ "position": place, "range": { "start": place, "end": place } }))
}

#[test]
fn hover_shows_types_documentation_and_goals() {
    let mut client = Client::start(&[]);
    let from = "```munu\nfrom : Nat -> Stream\n```\n\n```text\nCounts upward.\n```";
    for (text, expected) in [
        ("def s := fr¦om 0", from),
        ("def s := (fr¦om 0", from),
        ("def f (𝔸 : Type) (é : 𝔸) : 𝔸 := ¦é", "```munu\né : 𝔸\n```"),
        ("def f (s : Stream) := s.¦head", "```munu\nhead : Stream -> Nat\n```"),
        ("def f : Stream | .¦head => 0 | .tail => f", "```munu\nhead : Stream -> Nat\n```"),
        ("def f : Nat -> Nat | zero => 0 | succ n => ¦n", "```munu\nn : Nat\n```"),
        ("--- ``` <b>\ndef ¦f := Nat", "```munu\nf : Type\n```\n\n````text\n``` <b>\n````"),
        (
            "def f (n : Nat) : Stream := ?n¦ext",
            "```text\nthe hole `?next` is still open\ngoal: Stream\ncontext:\n  n : Nat\n```",
        ),
    ] {
        assert_eq!(
            ask_at(&mut client, "hover", &format!("import Base\n{text}"))["contents"]["value"],
            expected,
            "{text}"
        );
    }
    assert_eq!(ask_at(&mut client, "hover", "import Base\ndef s := from 0\n-- fr¦om"), Value::Null);
}

#[test]
fn a_name_leads_to_its_binder_declaration_or_entry() {
    let mut client = Client::start(&[]);
    for (text, needle) in [
        ("import Base\n#eval ¦from 0", "from (n"),
        ("import Base\n#eval (from 0).¦tail", "tail :"),
        ("import Base\ndef f : Nat -> Nat | ¦succ n => n | _ => 0", "succ :"),
        ("import ¦Base", "---"),
    ] {
        let found = ask_at(&mut client, "definition", text);
        assert_eq!(
            (&found["uri"], &found["range"]["start"]),
            (&json!(client.uri("Base.munu")), &position(BASE, needle)),
            "{text}"
        );
    }
    let text = "#check Type {- é -} def f (𝔸 : Type) (x : 𝔸) := ¦x";
    assert_eq!(ask_at(&mut client, "definition", text)["range"]["start"], position(text, "x :"));
}

#[test]
fn a_standard_name_leads_to_a_file_that_opens_without_errors() {
    let mut client = Client::start(&[]);
    let found = ask_at(&mut client, "definition", "import Std\n#check ¦iterate");
    let name = concat!("cache/munu/", env!("CARGO_PKG_VERSION"), "/Std/Stream.munu");
    assert_eq!(found["uri"], client.uri(name));
    let text = std::fs::read_to_string(client.folder.path().join(name)).unwrap();
    assert_eq!(found["range"]["start"], position(&text, "iterate {"));
    assert_eq!(client.open(name, &text), [] as [Value; 0]);
}

#[test]
fn symbols_list_declarations_with_their_entries() {
    let mut client = Client::start(&[]);
    let found = ask_at(&mut client, "documentSymbol", &format!("¦{BASE}def broken := (\n#check Nat"));
    let names = |list: &Value| list.as_array().unwrap().iter().map(|it| it["name"].clone()).collect::<Vec<_>>();
    assert_eq!(names(&found), ["Nat", "Stream", "from", "spin", "broken"]);
    assert_eq!(names(&found[1]["children"]), ["head", "tail"]);
    assert_eq!(found[2]["selectionRange"]["start"], position(BASE, "from (n"));
}

#[test]
fn an_editor_with_no_abilities_gets_plain_text_and_flat_symbols() {
    let mut client = Client::spawn(&[]);
    client.request("initialize", json!({ "capabilities": {} }));
    assert_eq!(
        ask_at(&mut client, "hover", "def ¦T := Type")["contents"],
        json!({ "kind": "plaintext", "value": "T : Type 1" })
    );
    assert_eq!(
        ask_at(&mut client, "documentSymbol", "¦data T where | t : T")[1]["location"]["uri"],
        client.uri("a.munu")
    );
}

#[test]
fn completion_offers_what_is_in_scope_and_the_destructors_of_the_subject() {
    let mut client = Client::start(&[]);
    let mut labels = |text: &str| {
        let found =
            ask_at(&mut client, "completion", &format!("import Base\ncodata Box where | open : Box -> Nat\n{text}"));
        found.as_array().unwrap().iter().map(|it| it["label"].as_str().unwrap().to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(labels("def f (s : Stream) : Nat := s.¦"), ["head", "tail"]);
    assert_eq!(labels("def f (s : Stream) : Nat := succ (succ (s.tail.he¦\ndef g := 1"), ["head", "tail"]);
    assert_eq!(labels("def f (b : Box) : Nat := b.¦"), ["open"]);
    assert_eq!(labels("#eval Nat.¦"), ["succ", "zero"]);
    assert_eq!(labels("#eval Base.¦"), ["Nat", "Stream", "from", "spin"]);
    assert!(labels("-- A sentence.¦").is_empty());
    let names = labels("def f (count : Nat) : Nat := let other := count in succ (in¦)\ndef later := Nat");
    assert_eq!(names[..2], ["other", "count"]);
    let offers = |name: &str| names.iter().any(|it| it == name);
    assert!(
        ["from", "succ", "Box", "f", "match"].into_iter().all(offers) && !offers("later") && !offers("head"),
        "{names:?}"
    );
}

#[test]
fn the_code_action_adds_clauses_that_complete_the_cover() {
    let mut client = Client::start(&[]);
    for (text, expected) in [
        (
            "def ¦f : Nat -> Nat\n    | zero => (0) -- é",
            "def f : Nat -> Nat\n    | zero => (0) -- é\n    | succ _ => ?todo",
        ),
        (
            "def ¦f : Nat -> Nat | 0 => ((0 -- )\n) {- {- -} ) -} )",
            "def f : Nat -> Nat | 0 => ((0 -- )\n) {- {- -} ) -} )\n  | succ _ => ?todo",
        ),
        ("def f : Stream\r\n  | .he¦ad => 0\r\n", "def f : Stream\r\n  | .head => 0\r\n  | .tail => ?todo\r\n"),
        (
            "def ¦f : Nat -> Stream | zero, .head => 0",
            "def f : Nat -> Stream | zero, .head => 0\n  | succ _, .head => ?todo\n  | _, .tail => ?todo",
        ),
        (
            "def f (n : Nat) : Nat := ¦match n with | succ k => k end",
            "def f (n : Nat) : Nat := match n with | succ k => k\n  | zero => ?todo end",
        ),
    ] {
        let (marked, expected) = (format!("import Base\n{text}"), format!("import Base\n{expected}"));
        let actions = ask_at(&mut client, "codeAction", &marked);
        let edit = actions[0]["edit"]["changes"][client.uri("a.munu")][0].clone();
        let (new, mut result) = (edit["newText"].as_str().unwrap(), marked.replace('¦', ""));
        assert_eq!(edit["range"]["start"], position(&expected, new), "{text}");
        result.insert_str(expected.find(new).unwrap(), new);
        assert_eq!(result, expected);
        let found = client.change("a.munu", json!([{ "range": edit["range"], "text": new }]));
        assert!(!found.is_empty() && codes(&found).iter().all(|code| *code == "hole"), "{found:?}");
    }
    assert_eq!(ask_at(&mut client, "codeAction", "¦import Base\ndef f : Nat -> Nat | zero => 0"), json!([]));
}
