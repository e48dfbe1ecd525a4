//! Every marked program, held against its marks.

use std::path::Path;

use munu_kernel::raw::Term;
use munu_surface::{Arena, Diagnostic, Options, Session, Severity, Source};
use munu_tests::marks::{Marked, declarations, programs};
use munu_tests::reference::typing::Judge;

/// How the diagnostics for one declaration differ from its marks.
fn differences(declaration: &Marked, diagnostics: &[&Diagnostic]) -> Vec<String> {
    let errors = diagnostics.iter().filter(|it| it.severity() == Severity::Error);
    let codes: Vec<_> = errors.map(|error| error.code().as_str()).collect();
    let texts: Vec<_> =
        diagnostics.iter().map(|it| it.message().split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    let mut found = Vec::new();
    let as_marked = match &declaration.errors[..] {
        [] => codes.is_empty(),
        wanted => wanted.iter().any(|code| codes.contains(&code.as_str())),
    };
    if !as_marked {
        found.push(format!("expected the errors {:?}, got {codes:?}: {texts:?}", declaration.errors));
    }
    let unprinted = declaration.prints.iter().filter(|wanted| !texts.contains(wanted));
    let unsaid = declaration.says.iter().filter(|wanted| !texts.iter().any(|text| text.contains(*wanted)));
    found.extend(unprinted.chain(unsaid).map(|wanted| format!("expected `{wanted}`, got {texts:?}")));
    found
}

fn faults(path: &Path) -> Vec<String> {
    let (name, text) = (path.display().to_string(), std::fs::read_to_string(path).expect("a program"));
    let (arena, mut options) = (Arena::default(), Options::default());
    options.paper = text.starts_with("-- flags: --paper\n");
    options.paths.push(Path::new(env!("CARGO_MANIFEST_DIR")).join("conformance/surface"));
    assert!(options.paper || !text.starts_with("-- flags:"), "{name}: unknown flags");
    let (mut judge, mut session) = (Judge::new(options.paper), Session::new(&arena, options));
    let (diagnostics, mut found) = (session.check(&Source::new(&name, &text)), Vec::new());
    let mut rest: Vec<&Diagnostic> = diagnostics.iter().collect();
    for declaration in declarations(&text) {
        let is_own = |it: &mut &Diagnostic| it.source().name() == name && declaration.lines.contains(&it.line());
        let own: Vec<_> = rest.extract_if(.., is_own).collect();
        found.extend(
            differences(&declaration, &own).iter().map(|it| format!("{name}:{}: {it}", declaration.lines.start)),
        );
    }
    found.extend(rest.iter().filter(|it| it.severity() == Severity::Error).map(|it| it.render(false)));
    for (global, declaration) in session.declarations() {
        let verdict = judge.infer(&Term::Global(declaration));
        found.extend(verdict.err().map(|premise| format!("{name}: the reference finds that {global} lacks {premise}")));
    }
    found
}

fn assert_as_marked(folder: &str) {
    let found: Vec<String> = programs(folder).iter().flat_map(|path| faults(path)).collect();
    assert!(found.is_empty(), "{}", found.join("\n"));
}

#[test]
fn the_conformance_programs_get_their_verdicts() {
    assert_as_marked("conformance");
}

#[test]
fn the_further_cases_get_their_verdicts() {
    assert_as_marked("cases");
}

#[test]
fn each_attempt_at_false_is_refused_at_its_mark_and_nowhere_else() {
    assert_as_marked("false");
}
