use super::*;

fn about(name: &str, text: &str, part: &str, message: &str) -> Diagnostic {
    let start = text.find(part).unwrap() as u32;
    let span = Span { start, end: start + part.len() as u32 };
    Diagnostic::new(&Source::new(name, text), span, Code::TypeMismatch, message.to_owned())
}

#[test]
fn each_format_shows_the_message_and_its_place() {
    let diagnostic = about("a.munu", "\r\ndef é := f x\r\n  y -- z\r\n", "f x\r\n  y", "wrong \"type\"\nexpected: Nat");
    let rendered = "\
error[type-mismatch]: wrong \"type\"
 --> a.munu:2:10
  |
2 | def é := f x
  |          ^^^
  expected: Nat";
    assert_eq!(diagnostic.render(false), rendered);
    assert!(diagnostic.render(true).contains('\u{1b}'));
    assert_eq!(diagnostic.to_string(), "a.munu:2:10: error[type-mismatch]: wrong \"type\"\nexpected: Nat");
    let expected = serde_json::json!({
        "severity": "error", "code": "type-mismatch", "message": "wrong \"type\"\nexpected: Nat", "file": "a.munu",
        "line": 2, "column": 10, "end_line": 3, "end_column": 4,
    });
    assert_eq!(serde_json::from_str::<serde_json::Value>(&diagnostic.to_json()).unwrap(), expected);
}

#[test]
fn control_characters_are_spelled_out() {
    let diagnostic = about("a\n\u{1b}[2J", "\u{202e}\u{9b} x \u{7}", "x", "b\u{1b}\nc\u{2066}\rd");
    for text in [diagnostic.render(false), diagnostic.to_string(), diagnostic.to_json()] {
        assert!(text.chars().all(|character| matches!(character, ' '..='~' | '\n')), "{text:?}");
    }
    assert!(diagnostic.render(false).contains("1 | \\u{202e}\\u{9b} x \\u{7}\n  |                ^\n"));
}

#[test]
fn a_huge_line_is_cut_short() {
    let text = format!("{} here {}", "é".repeat(1 << 16), "b".repeat(1 << 16));
    let rendered = about("a", &text, "here", "title").render(false);
    assert!(rendered.len() < 600 && rendered.contains("a:1:65538") && rendered.contains("é here b"), "{rendered}");
    assert!(about("a", &text, &text, "title").render(false).len() < 600);
}

#[test]
fn any_span_can_be_rendered() {
    for text in ["", "\n", "é\t\r\n\u{301}名"] {
        for (start, end) in (0..12).flat_map(|start| (0..12).map(move |end| (start, end))) {
            let diagnostic = Diagnostic::new(&Source::new("a", text), Span { start, end }, Code::Eval, "b".into());
            assert!(diagnostic.render(false).starts_with("info[eval]: b\n"));
        }
    }
}
