use unicode_normalization::UnicodeNormalization;

use super::*;
use crate::syntax::{DeclarationKind, SyntaxArena, parse_file};

const CLEAN: &str = "--- Doc.\ndef café := 0\n\ndef 한글𝔸 := café ≠ )\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect()
}

#[test]
fn every_way_of_saving_reads_like_the_clean_file() {
    let forms = [
        CLEAN.into(),
        format!("\u{feff}{CLEAN}").into(),
        CLEAN.replace('\n', "\r\n").into(),
        CLEAN.replace('\n', "\r").into(),
        CLEAN.replace(' ', "\t").into(),
        CLEAN.replace(' ', "\u{a0}").into(),
        CLEAN.trim_end().into(),
        CLEAN.nfd().collect::<String>().into(),
        utf16(CLEAN, u16::to_le_bytes),
        utf16(CLEAN, u16::to_be_bytes),
    ];
    for bytes in forms {
        let source = Source::decode("file", &bytes).unwrap();
        let arena = SyntaxArena::default();
        let (declarations, problems) = parse_file(&arena, source.text());
        assert_eq!(declarations[0].documentation, Some("Doc."));
        assert!(matches!(declarations[0].kind, DeclarationKind::Definition { name, .. } if name.text == "café"));
        assert!(matches!(declarations[1].kind, DeclarationKind::Broken(Some(name), _) if name.text == "한글𝔸"));
        let places: Vec<_> = problems.iter().map(|problem| source.position(problem.span.start as usize)).collect();
        assert_eq!(places, [(4, 19)], "{:?}", source.text());
    }
    assert_eq!(Source::decode("file", b"").unwrap().position(9), (1, 1));
}

#[test]
fn other_encodings_are_refused_with_cause_and_place() {
    let cases: [(&[u8], _, _); 7] = [
        (b"\xef\xbb\xbfa\r\ncaf\xe9", (2, 4), "byte 0xE9 is not valid UTF-8"),
        (b"ab\0", (1, 3), "NUL byte"),
        (b"d\0e\0", (1, 1), "UTF-16 with no byte-order mark"),
        (b"\0d\0e", (1, 1), "UTF-16 with no byte-order mark"),
        (b"\xff\xfe\0\0d\0\0\0", (1, 1), "UTF-32"),
        (b"\xff\xfed\0\x00\xd8e\0", (1, 2), "surrogate 0xD800"),
        (b"\xff\xfed\0e", (1, 2), "middle of a UTF-16 character"),
    ];
    for (bytes, place, says) in cases {
        let error = Source::decode("file", bytes).unwrap_err();
        assert_eq!((error.code(), (error.line(), error.column())), (Code::Syntax, place));
        assert!(error.message().contains(says), "{error}");
    }
    assert_eq!(Source::decode("file", &vec![0; MAX_SOURCE_BYTES + 1]).unwrap_err().code(), Code::Limit);
}

#[test]
fn positions_stay_right_far_into_a_text() {
    let (unit, count) = ("e\u{301}\u{1112}\u{1161}\u{11ab}", 300);
    let line = unit.repeat(count) + "\r\n";
    let source = Source::new("file", line.repeat(5));
    for row in 0..5 {
        for index in 0..=count {
            assert_eq!(source.position(row * line.len() + index * unit.len()), (row + 1, 2 * index + 1));
        }
    }
    assert_eq!(Source::new("file", "a\r\n".repeat(1000)).position(3000), (1001, 1));
}
