//! The promises of the standard library.

use munu_kernel::raw::Body;
use munu_surface::{Arena, Options, Session, Source};

use crate::program::{Program, root};

fn imported<'a>(arena: &'a Arena<'a>, module: &str) -> Session<'a> {
    let mut session = Session::new(arena, Options::default());
    let diagnostics = session.check(&Source::new("user.munu", format!("import {module}")));
    assert!(diagnostics.is_empty(), "{diagnostics:?}");
    session
}

/// The names that a module's text declares, each with whether a doc comment stands above it.
fn declared(module: &Program) -> Vec<(&str, bool)> {
    let declarations = module.text.lines().zip(module.text.lines().skip(1)).filter_map(|(above, line)| {
        let (keyword, rest) = line.split_once(' ')?;
        let is_named = ["data", "codata", "def", "theorem"].contains(&keyword);
        Some((rest.split(' ').next()?, above.starts_with("--- "))).filter(|_| is_named)
    });
    declarations.collect()
}

#[test]
fn there_is_no_axiom() {
    let arena = Arena::default();
    let declarations = imported(&arena, "Std").declarations();
    let in_modules: usize = Program::all_in("surface/std/Std").iter().map(|module| declared(module).len()).sum();
    assert_eq!(declarations.len(), in_modules + declared(&Program::all_in("surface/std")[0]).len());
    for (name, declaration) in declarations {
        assert!(!matches!(declaration.body(), Body::Axiom), "{name} is an axiom");
    }
}

#[test]
fn each_module_can_be_imported_alone() {
    for module in Program::all_in("surface/std/Std") {
        imported(&Arena::default(), &format!("Std.{}", module.stem()));
    }
}

#[test]
fn after_one_import_a_plain_name_means_what_the_index_says() {
    let (arena, modules) = (Arena::default(), Program::all_in("surface/std/Std"));
    let mut session = imported(&arena, "Std");
    let homes = |name| modules.iter().filter(move |it| declared(it).iter().any(|(other, _)| *other == name));
    for module in &modules {
        for (name, _) in declared(module) {
            let home = match name {
                _ if homes(name).count() == 1 => module.stem(),
                "take" => "Stream",
                "bind" => "Option",
                _ => "List",
            };
            let qualified = session.infer(&format!("Std.{home}.{name}")).expect("a qualified name");
            let plain = session.infer(name).expect("a plain name");
            // The type of a law mentions functions, which it may call by either of their names.
            assert_eq!(plain.replace("List.", ""), qualified.replace("List.", ""), "{name}");
        }
    }
}

#[test]
fn each_name_has_a_doc_comment_and_is_in_the_index() {
    let index = std::fs::read_to_string(root().join("docs/library.md")).expect("the index");
    for module in Program::all_in("surface/std/Std") {
        let start = format!("| `Std.{}` |", module.stem());
        let row = index.lines().find_map(|line| line.strip_prefix(&start)).expect("a row for each module");
        let (mut names, documented): (Vec<_>, Vec<_>) = declared(&module).into_iter().unzip();
        assert!(!documented.contains(&false), "a name in {} has no doc comment", module.stem());
        let mut listed: Vec<_> = row.split('`').skip(1).step_by(2).collect();
        listed.sort_unstable();
        names.sort_unstable();
        assert_eq!(listed, names);
    }
}
