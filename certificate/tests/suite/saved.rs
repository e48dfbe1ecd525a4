//! Files as people save them.

use crate::{SAMPLE, refusal, verdict};

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn forms(text: &str) -> Vec<Vec<u8>> {
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let mut forms = vec![utf16(&windows, u16::to_le_bytes), utf16(&windows, u16::to_be_bytes)];
    let texts = [
        windows,
        text.replace('\n', "\r"),
        text.trim_end().to_owned(),
        format!("{text}\n \n"),
        text.replace(',', ",\t"),
        text.replace("\":", "\":\u{a0}"),
        text.replacen('é', "e\u{301}", 1),
        text.replace('é', "\\u00e9"),
    ];
    forms.extend(texts.map(String::into_bytes));
    forms
}

#[test]
fn each_form_gives_the_same_report_and_the_same_error() {
    let report = |bytes: &[u8]| verdict(bytes, |options| options.print.push("second".into())).unwrap().to_string();
    for form in forms(SAMPLE) {
        assert_eq!(report(&form), report(SAMPLE.as_bytes()));
    }
    let wrong = SAMPLE.replace("\"done\"", "\"more\"");
    for form in forms(&wrong) {
        assert_eq!(refusal(form).to_string(), refusal(&wrong).to_string());
    }
    verdict(SAMPLE, |options| options.allow_axioms = vec!["cafe\u{301}".into()]).unwrap();
}

#[test]
fn other_encodings_are_named() {
    let latin1: Vec<u8> = SAMPLE.chars().map(|character| character as u8).collect();
    let utf32 = format!("\u{feff}{SAMPLE}").chars().flat_map(|character| u32::from(character).to_le_bytes()).collect();
    for (bytes, cause) in [
        (latin1, "byte 0xE9 is not valid UTF-8; the encoding may be Latin-1"),
        (utf32, "the file's encoding is UTF-32"),
        (utf16(SAMPLE, u16::to_le_bytes), "UTF-16 with no byte-order mark"),
        (b"\xff\xfe\x00\xd8".into(), "not valid UTF-16"),
        (b"\xff\xfe{".into(), "not valid UTF-16"),
        (b"\x1f\x8b\x08".into(), "compressed with gzip"),
    ] {
        let error = refusal(bytes);
        assert!(error.code() == "syntax" && error.to_string().contains(cause), "{error}");
    }
}
