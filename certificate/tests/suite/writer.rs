//! Certificates of declarations that were built with the kernel's API.

use std::io;

use munu_certificate::raw::write_atomically;
use munu_certificate::write;
use munu_kernel::{Kernel, Kind, Term, Terms};

use crate::{SAMPLE, verdict};

/// The declarations of the sample, which use every kind of record.
fn development<'a>(terms: &'a Terms<'a>) -> Result<Vec<Term<'a>>, munu_kernel::Error> {
    let (mut kernel, set) = (Kernel::new(terms), terms.universe(0));
    let empty = kernel.define("Empty", set, terms.mu("X", 0, |_| {}, |_| vec![]))?;
    let field = |label, domain| {
        terms.constructor(label, |fields| {
            fields.bind("n", domain);
            vec![]
        })
    };
    let nat = terms.mu("X", 0, |_| {}, |x| vec![terms.constructor("zero", |_| vec![]), field("succ", x)]);
    let nat = kernel.define("Nat", set, nat)?;
    let (zero, succ) = (terms.construct("zero", &[]), |n| terms.construct("succ", &[n]));
    let is = terms.lambda("n", |n| {
        terms.mu("X", 0, |indices| _ = indices.bind("m", nat), |_| vec![terms.constructor("refl", |_| vec![n])])
    });
    let is = kernel.define("Is", terms.arrow(nat, terms.arrow(nat, set)), is)?;
    let refl = terms.construct("refl", &[]);

    let copy = terms.lambda("n", |n| {
        let branches = [("zero", zero.into()), ("succ", terms.abstraction(&["y"], |y| succ(y[0])))];
        terms.scheme(Kind::Rec, n, nat.into(), &branches)
    });
    let copy = kernel.define("copy", terms.arrow(nat, nat), copy)?;
    let copied = |n| is.apply(&[copy.apply(&[n]), n]);
    let step = terms.abstraction(&["m", "hypothesis"], |bound| {
        let motive = terms.abstraction(&["k"], |k| is.apply(&[succ(copy.apply(&bound[..1])), succ(k[0])]));
        terms.scheme(Kind::Rec, bound[1], motive, &[("refl", refl.into())])
    });
    let motive = terms.abstraction(&["n"], |n| copied(n[0]));
    let proof = terms.lambda("n", |n| terms.scheme(Kind::Ind, n, motive, &[("zero", refl.into()), ("succ", step)]));
    let copy_is = kernel.theorem("copy_is", terms.pi("n", nat, copied), proof)?;

    let destructors = |x| vec![terms.destructor("head", |_| (vec![], nat)), terms.destructor("tail", |_| (vec![], x))];
    let stream = kernel.define("Stream", set, terms.nu("X", 0, |_| {}, destructors))?;
    let unfold = |kind, seed, tail: &dyn Fn(Term<'a>) -> Term<'a>| {
        let branches =
            [("head", terms.abstraction(&["n"], |n| n[0])), ("tail", terms.abstraction(&["n"], |n| tail(n[0])))];
        terms.scheme(kind, seed, nat.into(), &branches)
    };
    let from = kernel.define("from", terms.arrow(nat, stream), terms.lambda("n", |n| unfold(Kind::Corec, n, &succ)))?;
    let assumed = kernel.axiom("café", nat)?;
    let start = terms.let_in("one", succ(zero).annotate(nat), |one| {
        unfold(Kind::Primcorec, assumed, &|_| terms.construct("done", &[from.apply(&[one])]))
    });
    let start = kernel.define("start", stream, start)?;
    let second = start.observe("tail", &[]).observe("head", &[]);
    Ok(vec![empty, copy_is, kernel.theorem("second", is.apply(&[second, succ(zero)]), refl)?])
}

fn written(declarations: &[Term]) -> io::Result<String> {
    let mut bytes = Vec::new();
    write(&mut bytes, declarations).map(|()| String::from_utf8(bytes).unwrap())
}

#[test]
fn what_is_written_says_what_the_stored_sample_says() {
    let report = |certificate: &str| {
        verdict(certificate, |options| options.print = ["Empty", "copy_is", "second"].map(String::from).into()).unwrap()
    };
    let certificate = written(&development(&Terms::new()).unwrap()).unwrap();
    assert_eq!(report(&certificate).to_string(), report(SAMPLE).to_string());
    assert_eq!(certificate, written(&development(&Terms::new()).unwrap()).unwrap());
}

#[test]
fn only_what_the_roots_need_is_written() {
    let terms = Terms::new();
    let copy_is = development(&terms).unwrap()[1];
    let report = verdict(written(&[copy_is, copy_is]).unwrap(), |_| {}).unwrap();
    assert_eq!(report.declarations(), ["Nat", "Is", "copy", "copy_is"]);
    assert!(report.axioms().is_empty());
}

#[test]
fn equal_terms_are_written_once() {
    let terms = Terms::new();
    let mut kernel = Kernel::new(&terms);
    let mut axiom = |name| kernel.axiom(name, terms.arrow(terms.universe(0), terms.universe(0))).unwrap();
    let expected = r#"{"format":"munu-certificate","version":1}
{"id":0,"universe":0}
{"id":1,"arrow":{"name":"_","domain":0,"codomain":0}}
{"axiom":{"name":"F","type":1}}
{"axiom":{"name":"G","type":1}}
{"end":{"terms":2,"declarations":2}}
"#;
    assert_eq!(written(&[axiom("F"), axiom("G")]).unwrap(), expected);
}

#[test]
fn deep_terms_and_long_chains_of_declarations_round_trip() {
    let terms = Terms::new();
    let mut kernel = Kernel::new(&terms);
    let set = kernel.axiom("café", terms.universe(0)).unwrap();
    let deep = (0..50_000).fold(set, |codomain, _| terms.arrow(set, codomain));
    let last =
        (0..20_000).fold(deep, |last, number| kernel.define(&format!("T{number}"), terms.universe(0), last).unwrap());
    assert_eq!(verdict(written(&[last]).unwrap(), |_| {}).unwrap().declarations().len(), 20_001);
}

#[test]
fn names_that_the_reader_would_refuse_are_not_written() {
    let terms = Terms::new();
    let mut kernel = Kernel::new(&terms);
    let mut axiom = |name| kernel.axiom(name, terms.universe(0)).unwrap();
    for (declarations, message) in [
        (vec![axiom("\u{e9}"), axiom("e\u{301}")], r#"two declarations are named `"\u{e9}"`"#),
        (vec![axiom("a\nb")], r#"the control character U+000A is in the name "a\nb""#),
        (vec![terms.universe(0)], "`Type` is not a declaration"),
    ] {
        let error = written(&declarations).unwrap_err();
        assert_eq!((error.kind(), error.to_string().as_str()), (io::ErrorKind::InvalidInput, message));
    }
}

#[test]
fn a_failed_write_leaves_the_file_as_it_was() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.cert");
    write_atomically(&path, |output| output.write_all(b"old")).unwrap();
    write_atomically(&path, |output| output.write_all(&[0; 100_000]).and(Err(io::Error::other("full")))).unwrap_err();
    assert_eq!(std::fs::read(&path).unwrap(), b"old");
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn a_write_follows_links_and_keeps_permissions() {
    use std::fs;
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let [file, link] = ["file", "link"].map(|name| folder.path().join(name));
    fs::write(&file, "old").unwrap();
    fs::set_permissions(&file, PermissionsExt::from_mode(0o640)).unwrap();
    symlink(&file, &link).unwrap();
    write_atomically(&link, |output| output.write_all(b"new")).unwrap();
    assert!(link.is_symlink());
    assert_eq!(fs::read(&file).unwrap(), b"new");
    assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o640);
}
