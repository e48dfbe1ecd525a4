//! The kernel cannot tell a wrong translation that is well typed, so compiled clauses are held against an interpreter.

mod language;
mod random;

use munu_surface::{Arena, Options, Session, Severity, Source};
use munu_tests::property::for_all;

use language::{PRELUDE, Term};
use random::Random;

#[test]
fn compiled_clauses_compute_by_first_match() {
    for_all(150, &["recursive calls", "corecursive calls", "matches"].map(String::from), |case| {
        let mut random = Random::new(case.seed);
        let definition = random.definition();
        let mut program = format!("{PRELUDE}{definition}\n");
        for tails in (0..4).cycle().take(12) {
            let call = Term::Call(definition.sorts.iter().map(|sort| random.value(*sort, 4)).collect());
            let observations =
                if definition.is_stream { [vec!["tail"; tails], vec!["head"]].concat() } else { Vec::new() };
            let dots: String = observations.iter().map(|label| format!(".{label}")).collect();
            program += &format!("#assert {call}{dots} == {}\n", definition.value(&call, &Vec::new(), &observations));
        }
        let arena = Arena::default();
        let diagnostics = Session::new(&arena, Options::default()).check(&Source::new("random.munu", &program));
        if let Some(error) = diagnostics.iter().find(|it| it.severity() == Severity::Error) {
            panic!("{definition}\n{}", error.render(false));
        }
    });
}
