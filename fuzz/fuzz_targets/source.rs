//! Any bytes get diagnostics, and what is accepted of them verifies as a certificate.

#![no_main]

use std::num::NonZero;

use libfuzzer_sys::fuzz_target;
use munu_certificate::raw::write_declarations;
use munu_surface::{Arena, Options, Session, Source};

const STEPS: u64 = 100_000;

fuzz_target!(|bytes: &[u8]| {
    let Ok(source) = Source::decode("fuzz.munu", bytes) else { return };
    let (arena, mut options) = (Arena::default(), Options::default());
    options.max_steps = STEPS;
    let mut session = Session::new(&arena, options);
    for diagnostic in session.check(&source) {
        assert!(!diagnostic.render(false).contains('\u{1b}'));
    }

    let declarations = session.declarations();
    let (roots, mut certificate) = (declarations.iter().map(|it| it.1).collect::<Vec<_>>(), Vec::new());
    let name = |wanted| declarations.iter().find(|it| std::ptr::eq(it.1, wanted)).unwrap().0.clone();
    write_declarations(&mut certificate, &roots, |declaration| name(declaration)).unwrap();
    let mut options = munu_certificate::Options::default();
    (options.max_steps, options.jobs) = (STEPS, NonZero::new(1));
    options.allow_axioms = declarations.iter().map(|it| it.0.clone()).collect();
    if let Err(error) = munu_certificate::verify(&certificate[..], &options) {
        assert_eq!(error.code(), "limit", "{error}");
    }
});
