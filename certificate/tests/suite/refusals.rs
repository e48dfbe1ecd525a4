//! Each kind of fault gets its line, its declaration and its cause.

use std::num::NonZero;

use serde_json::json;

use crate::draft::Draft;
use crate::{refusal, verdict};

const SMALL: &str = r#"{"format":"munu-certificate","version":1}
{"id":0,"universe":0}
{"id":1,"universe":1}
{"definition":{"name":"Set","type":1,"value":0}}
{"id":2,"global":"Set"}
{"definition":{"name":"Again","type":1,"value":2}}
{"end":{"terms":3,"declarations":2}}
"#;

#[test]
fn faults_name_their_line_and_declaration() {
    assert_eq!(verdict(SMALL, |_| {}).unwrap().declarations(), ["Set", "Again"]);
    let global = r#""global":"Set""#;
    for (from, to, code, message) in [
        (SMALL, "", "syntax", "line 1: the file is empty, so it is not a certificate"),
        ("munu-", "other-", "syntax", "line 1: this is not a certificate"),
        (":1}\n{\"id\":0", ":7,\"new\":0}\n{\"id\":0", "syntax", "line 1: the format version is 7"),
        (global, r#""global":"Again""#, "scope", "line 5: in `Again`: no earlier declaration is named `Again`"),
        (global, r#""lambda":{"name":"x","body":2}"#, "scope", "line 5: in `Again`: no earlier record has the id 2"),
        (global, r#""variable":0"#, "scope", "line 6: in `Again`: a variable has no binder"),
        (global, r#""global":"Set","global":"Set""#, "syntax", "line 5: in `Again`: malformed record at column"),
        (
            global,
            r#""\u001b[2J":0"#,
            "syntax",
            r"line 5: in `Again`: malformed record at column 19: unknown variant `\u{1b}[2J`",
        ),
        (global, r#""universe":4294967295"#, "limit", "line 6: in `Again`: the limit on universe levels"),
        (r#""value":2"#, r#""value":9"#, "scope", "line 6: in `Again`: no earlier record has the id 9"),
        (
            r#""value":2"#,
            r#""value":2,"value":0"#,
            "syntax",
            "line 6: in `Again`: malformed record at column 56: duplicate field",
        ),
        (r#""value":2"#, r#""value":1"#, "universe", "line 6: in `Again`: a universe is too high"),
        (r#""id":2"#, r#""id":3"#, "syntax", "line 5: in `Again`: this term record must have the id 2"),
        ("Again", "Set", "duplicate", "line 6: in `Set`: the name is already declared on line 4"),
        (
            "Again",
            "a\\u202eb",
            "syntax",
            "line 6: malformed record at column 32: the bidirectional control character U+202E",
        ),
        ("\"Again\"", "“Again”", "syntax", "line 6: malformed record at column 23: the typographic quote U+201C"),
        ("\"terms\":3", "\"terms\":4", "syntax", "line 7: the `end` record counts 4 terms and 2 declarations"),
        ("{\"end\":{\"terms\":3,\"declarations\":2}}", "", "syntax", "line 7: the file is cut short"),
        ("ns\":2}}\n", "ns\":2}}\n{}", "syntax", "line 8: text follows the `end` record"),
    ] {
        let error = refusal(SMALL.replace(from, to));
        assert!(error.code() == code && error.to_string().starts_with(message), "{}: {error}", error.code());
    }
}

#[test]
fn an_ill_typed_term_is_shown_with_its_id() {
    let mut draft = Draft::default();
    let (trees, leaf) = (draft.trees(), draft.construct("leaf", &[]));
    let wrong = draft.construct("node", &[leaf, trees]);
    draft.define("wrong", trees, wrong);
    let error = refusal(draft.finish());
    assert_eq!((error.line(), error.declaration()), (Some(10), Some("wrong")));
    let expected =
        "line 10: in `wrong`: type mismatch\n  expected: Tree\n  found:    Type\n  in:       Tree\n  term id:  4";
    assert_eq!(error.to_string(), expected);
}

#[test]
fn the_first_fault_in_the_file_is_reported_however_many_threads_run() {
    let mut draft = Draft::default();
    let (trees, leaf) = (draft.trees(), draft.construct("leaf", &[]));
    let slow = draft.slow_type(trees, 14);
    let waits = (0..50).fold(draft.define("slow", slow, leaf), |last, it| draft.define(&format!("d{it}"), trees, last));
    draft.define("first", waits, leaf);
    let endless = draft.slow_type(trees, 60);
    draft.define("endless", endless, leaf);
    let unbound = draft.term(json!({"variable": 9}));
    draft.define("quick", trees, unbound);
    for jobs in [1, 2, 3, 8] {
        let error = verdict(draft.finish(), |options| options.jobs = NonZero::new(jobs)).unwrap_err();
        assert_eq!((error.declaration(), error.code()), (Some("first"), "type-mismatch"));
    }
}
