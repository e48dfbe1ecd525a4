//! What the elaborator accepts, the verifier accepts from a certificate.

#![cfg(feature = "surface")]

use std::collections::HashMap;
use std::fs;

use munu_certificate::raw::write_declarations;
use munu_kernel::raw::{Body, Declaration};
use munu_surface::{Arena, Options, Session, Severity, Source};
use munu_tests::marks::programs;

fn sources(folder: &str) -> Vec<Source> {
    programs(folder).iter().map(|path| Source::new(path.to_str().unwrap(), fs::read_to_string(path).unwrap())).collect()
}

struct Export {
    certificate: Vec<u8>,
    names: Vec<String>,
    axioms: Vec<String>,
    errors: Vec<String>,
}

fn is_paper(source: &Source) -> bool {
    source.text().starts_with("-- flags: --paper")
}

/// A declaration that fails is exported as an axiom.
fn export(source: &Source) -> Export {
    let (arena, mut options) = (Arena::default(), Options::default());
    options.paper = is_paper(source);
    let mut session = Session::new(&arena, options);
    let errors = session.check(source).into_iter().filter(|it| it.severity() == Severity::Error);
    let (errors, declarations) = (errors.map(|error| error.render(false)).collect(), session.declarations());
    let names: HashMap<*const Declaration, _> = declarations.iter().map(|(name, it)| (&raw const **it, name)).collect();
    let (roots, mut certificate) = (declarations.iter().map(|it| it.1).collect::<Vec<_>>(), Vec::new());
    write_declarations(&mut certificate, &roots, |it| names[&&raw const *it].clone()).unwrap();
    let axioms = declarations.iter().filter(|it| matches!(it.1.body(), Body::Axiom)).map(|it| it.0.clone()).collect();
    Export { certificate, names: declarations.into_iter().map(|it| it.0).collect(), axioms, errors }
}

fn round_trip(source: &Source) -> Export {
    let (exported, mut options) = (export(source), munu_certificate::Options::default());
    (options.paper, options.allow_axioms) = (is_paper(source), exported.axioms.clone());
    let report = munu_certificate::verify(&exported.certificate[..], &options);
    let report = report.unwrap_or_else(|error| panic!("{}: {error}", source.name()));
    assert_eq!(report.declarations(), exported.names, "{}", source.name());
    assert!(exported.certificate == export(source).certificate, "{} exports differently each time", source.name());
    exported
}

#[test]
fn every_example_round_trips() {
    for source in sources("../examples") {
        assert_eq!(round_trip(&source).errors, [""; 0]);
    }
}

#[test]
fn the_standard_library_round_trips_with_no_axiom() {
    let exported = round_trip(&Source::new("user.munu", "import Std"));
    assert_eq!((exported.errors, exported.axioms), (vec![], vec![]));
    assert!(exported.names.contains(&"Nat".to_owned()));
}

#[test]
fn what_is_accepted_of_the_conformance_cases_round_trips() {
    for source in sources("conformance") {
        round_trip(&source);
    }
}

#[test]
fn what_the_verifier_prints_is_munu() {
    let sample = include_str!("../../certificate/tests/samples/version-1.cert").replace("café", "assumed");
    let mut options = munu_certificate::Options::default();
    options.allow_axioms.push("assumed".into());
    options.print = ["Empty", "copy", "start"].map(String::from).into();
    let report = munu_certificate::verify(sample.as_bytes(), &options).unwrap().to_string();
    let text: Vec<_> = report.lines().filter(|line| line.starts_with("def ") || line.starts_with("axiom ")).collect();
    let again = round_trip(&Source::new("printed.munu", text.join("\n")));
    assert_eq!(again.errors, [""; 0]);
    assert_eq!(again.names, ["Empty", "Nat", "copy", "Stream", "assumed", "from", "start"]);
}
