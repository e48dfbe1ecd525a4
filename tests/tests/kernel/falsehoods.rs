//! The attempts at a proof of false in `tests/false`, given to the kernel with no elaborator in between.

use munu_kernel::raw::{Body, Fault, Store, Term};
use munu_tests::marks::{Marked, declarations, programs};
use munu_tests::reference::conversion::convertible;
use munu_tests::reference::term as reference;
use munu_tests::reference::typing::Judge;
use munu_tests::text::Reader;

use crate::harness::{Kernel, describe};

/// Each program that needs no elaborator, with the place of its one marked declaration.
fn attempts() -> impl Iterator<Item = (String, Vec<Marked>, usize)> {
    programs("false").into_iter().filter(|path| path.parent().is_some_and(|it| it.ends_with("false"))).map(|path| {
        let program = declarations(&std::fs::read_to_string(&path).expect("a program"));
        let marked: Vec<_> = (0..program.len()).filter(|&place| !program[place].errors.is_empty()).collect();
        assert_eq!(marked.len(), 1, "{path:?}");
        (path.display().to_string(), program, marked[0])
    })
}

#[test]
fn the_kernel_alone_refuses_the_marked_declaration() {
    for (path, program, marked) in attempts() {
        let store = Store::default();
        let mut kernel = Kernel::new(&store, false);
        program[..marked].iter().for_each(|declaration| _ = kernel.declare(&declaration.text));
        let fault = kernel.try_declare(&program[marked].text).expect_err(&path).fault;
        let code = match fault {
            Fault::Positivity(_) => "positivity",
            Fault::Universe { .. } | Fault::LargeEntry { .. } | Fault::LargeFamily { .. } => "universe",
            Fault::Mismatch { .. } | Fault::Polarity { .. } => "type-mismatch",
            Fault::Branches { .. } => "coverage",
            _ => "",
        };
        assert!(program[marked].errors.iter().any(|it| it == code), "{path}: {}", describe(&fault));
    }
}

/// The reference takes a marked theorem on trust, and checks a marked definition without the premise that fails.
#[test]
fn each_would_prove_the_empty_type_if_that_were_accepted() {
    for (path, program, marked) in attempts() {
        let store = Store::default();
        let (mut reader, mut judge) = (Reader::new(&store), Judge::new(false));
        for (place, declaration) in program.iter().enumerate() {
            let (name, statement, body) = reader.declaration(&declaration.text);
            let (Body::Definition(term) | Body::Theorem(term)) = body else { panic!("{path}: an axiom") };
            let (annotated, opaque) = (Term::Annotated(term, statement), matches!(body, Body::Theorem(_)));
            let mut verdict = judge.infer(&annotated);
            if place == marked {
                judge.waived = Some(verdict.err().expect("the reference refuses it too"));
                verdict = if opaque {
                    judge.infer(statement).map(|(it, _)| (it.clone(), it))
                } else {
                    judge.infer(&annotated)
                };
                judge.waived = None;
            }
            let (value, has_type) = verdict.unwrap_or_else(|premise| panic!("{path}: {name} lacks {premise}"));
            judge.context.push((if opaque { reference::Term::fresh() } else { value }, has_type));
            reader.scope.push(name);
        }
        let (_, proved) = judge.context.last().expect("a declaration");
        assert!(convertible(proved, &reference::Term::sum(&[]), true), "{path}");
    }
}
