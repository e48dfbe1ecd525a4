//! Sources, imports, snapshots and certificates as people save them.

use unicode_normalization::UnicodeNormalization;

use crate::folder::Folder;
use crate::{NAT, STREAMS};

fn source() -> String {
    format!("{STREAMS}def caf\u{e9} : Nat -> Nat := succ\n#check caf\u{e9} 1\n#eval fun (\u{e9} : Nat) => \u{e9}\n")
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

/// Tabs take the place of `spaces`.
fn forms(text: &str, spaces: &str) -> [(&'static str, Vec<u8>); 9] {
    let marked = format!("\u{feff}{text}");
    [
        ("UTF-16LE with CRLF", utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes)),
        ("UTF-16BE", utf16(&marked, u16::to_be_bytes)),
        ("byte-order mark", marked.into()),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("tabs", text.replace(spaces, "\t").into()),
        ("no-break spaces", text.replace(' ', "\u{a0}").into()),
        ("no last newline", text.trim_end().into()),
        ("decomposed", text.nfd().collect::<String>().into()),
    ]
}

fn other_encodings(text: &str) -> [(&'static str, Vec<u8>); 3] {
    [
        ("Latin-1", text.chars().map(|character| character as u8).collect()),
        ("UTF-32", format!("\u{feff}{text}").chars().flat_map(|it| u32::from(it).to_le_bytes()).collect()),
        ("UTF-16 with no byte-order mark", utf16(text, u16::to_le_bytes)),
    ]
}

#[test]
fn each_form_of_a_source_gives_the_same_messages_at_the_same_columns() {
    let (text, check) = (source() + "#eval caf\u{e9} th\u{e9}\n", "check a.munu --message-format json");
    let clean = Folder::with(&text).run(check);
    let error = clean.objects().pop().unwrap();
    assert_eq!([&error["line"], &error["column"], &error["end_column"]], [10, 12, 15]);
    for (form, bytes) in forms(&text, " ") {
        assert_eq!(Folder::with(bytes).run(check), clean, "{form}");
    }
}

#[test]
fn each_form_of_an_import_gives_the_same_certificate() {
    let export = |bytes: &[u8]| Folder::with(bytes).feed("export - -o -", "import a def b := caf\u{e9}").accepted();
    for (form, bytes) in forms(&source(), " ") {
        assert_eq!(export(&bytes), export(source().as_bytes()), "{form}");
    }
}

#[test]
fn each_form_of_a_source_or_its_snapshot_passes() {
    let folder = Folder::with(source());
    folder.run("test a.munu --bless --observe 3").accepted();
    let snapshot = folder.read("a.munu.snap");
    let sources = forms(&source(), " ").map(|(form, bytes)| (form, "a.munu", bytes));
    let snapshots = ["  ", "    "].into_iter().flat_map(|spaces| forms(&snapshot, spaces));
    for (form, name, bytes) in snapshots.map(|(form, bytes)| (form, "a.munu.snap", bytes)).chain(sources) {
        folder.write(name, bytes);
        assert_eq!(folder.run("test a.munu").stdout, "1 passed, 0 failed\n", "{form} of {name}");
    }
}

#[test]
fn each_form_of_a_certificate_gives_the_same_report() {
    let folder = Folder::with(source());
    let certificate = folder.run("export a.munu -o -").accepted().replace(',', ", ");
    let verify = |bytes: &[u8]| folder.feed("verify - --print caf\u{e9}", bytes).accepted();
    for (form, bytes) in forms(&certificate, " ") {
        assert_eq!(verify(&bytes), verify(certificate.as_bytes()), "{form}");
    }
}

#[test]
fn an_empty_source_is_accepted_and_an_empty_snapshot_is_missing() {
    for bytes in [&b""[..], b"\xef\xbb\xbf", b"\xff\xfe", b"\r\n"] {
        let folder = Folder::with(bytes);
        assert_eq!(folder.run("check a.munu").accepted(), "");
        let certificate = folder.run("export a.munu -o -").accepted();
        assert!(folder.feed("verify -", certificate).accepted().starts_with("verified 0 declarations"));
        folder.feed("verify -", bytes).fails(1, "error[syntax]");
        folder.write("a.munu", STREAMS);
        folder.write("a.munu.snap", bytes);
        folder.run("test a.munu").fails(1, "is missing");
    }
}

#[test]
fn another_encoding_is_named() {
    let clean = Folder::with(source());
    clean.run("test a.munu --bless").accepted();
    for (cause, bytes) in other_encodings(&source()) {
        let folder = Folder::with(bytes);
        folder.run("check a.munu").fails(1, cause);
        folder.feed("check -", "import a").fails(1, cause);
    }
    for (cause, bytes) in other_encodings(&clean.run("export a.munu -o -").accepted()) {
        clean.feed("verify -", bytes).fails(1, cause);
    }
    for (cause, bytes) in other_encodings(&clean.read("a.munu.snap")) {
        clean.write("a.munu.snap", bytes);
        clean.run("test a.munu").fails(1, cause);
    }
}

#[test]
fn a_deceptive_character_is_named() {
    for (line, cause) in [
        ("def f : Nat \u{2013}> Nat := succ", "typographic dash"),
        ("def f\u{2019} := 1", "typographic quote"),
        ("def f := 1 \u{202e}", "bidirectional control character U+202E"),
        ("-- \u{2066} in a comment", "bidirectional control character U+2066"),
        ("def f\u{200b} := 1", "invisible"),
    ] {
        Folder::with(format!("{NAT}{line}")).run("check a.munu").fails(1, cause);
    }
}
