//! `munu export` and `munu verify`

use crate::folder::Folder;
use crate::{NAT, STREAMS};

#[test]
fn a_certificate_holds_the_imports_and_is_the_same_each_time() {
    let folder = Folder::with("import B def two := (from 2).head");
    folder.write("B.munu", STREAMS);
    assert_eq!(folder.run("export a.munu -o a.cert").accepted(), "");
    assert_eq!(folder.run("export a.munu -o -").accepted(), folder.read("a.cert"));
    assert!(folder.run("verify a.cert").accepted().starts_with("verified 4 declarations"));
}

#[test]
fn only_keeps_what_the_names_need() {
    let folder = Folder::with(format!("{STREAMS}axiom wish : Nat def caf\u{e9} : Nat := 1"));
    let verify = |flags| folder.feed("verify -", folder.run(&format!("export a.munu -o - {flags}")).accepted());
    verify("").fails(1, "wish");
    assert!(verify("--only cafe\u{301}").accepted().starts_with("verified 2 declarations"));
    assert!(verify("--only caf\u{e9} --only from").accepted().starts_with("verified 4 declarations"));
    folder.run("export a.munu -o - --only form").fails(2, "no declaration is named `form`");
}

#[test]
fn a_hidden_name_is_exported_with_its_module() {
    let folder = Folder::with("import B def one := succ B.one");
    folder.write("B.munu", format!("{NAT}def one := 0"));
    folder.run("export a.munu -o a.cert --only one").accepted();
    assert!(folder.run("verify a.cert --print one").accepted().contains("def B.one"));
}

#[test]
fn a_file_that_is_not_accepted_leaves_the_old_certificate() {
    for (fault, status, code) in [
        ("def a : Nat := Nat", 1, "type-mismatch"),
        ("def a : Nat := ?goal", 1, "hole"),
        ("import Missing", 1, "import"),
        ("def a : Nat := 99999999999", 3, "limit"),
    ] {
        let folder = Folder::with(format!("{NAT}{fault}"));
        folder.write("a.cert", "old");
        folder.run("export a.munu -o a.cert").fails(status, code);
        assert_eq!((folder.read("a.cert"), folder.names().len()), ("old".to_owned(), 2));
    }
}

#[test]
fn an_unfit_output_is_refused() {
    let folder = Folder::with(NAT);
    folder.write("plain", NAT);
    folder.run("export plain -o ./plain").fails(2, "source file");
    folder.run("export plain -o a.munu").fails(2, "source file");
    assert_eq!([folder.read("plain"), folder.read("a.munu")], [NAT; 2]);
    folder.run("export a.munu -o missing/a.cert").fails(2, "cannot write `missing/a.cert`");
    assert_eq!(folder.run("export a.munu -o - --message-format json").codes(), ["usage"]);
}
