//! A simply typed language in the style of Hagino's categorical data types, with munu's kernel as its checker.

mod syntax;
mod translate;

use std::io::{Write, stdout};
use std::process::ExitCode;

use munu_kernel::Terms;

use crate::syntax::Parser;
use crate::translate::Translator;

fn main() -> ExitCode {
    let Some(path) = std::env::args_os().nth(1) else {
        eprintln!("usage: hagino FILE");
        return ExitCode::from(2);
    };
    let source = match std::fs::read_to_string(&path) {
        Ok(source) => source,
        Err(error) => {
            eprintln!("{}: {error}", path.display());
            return ExitCode::from(2);
        }
    };
    // A closed pipe loses the output but not the verdict.
    let Err((line, cause)) = run(&source, |result| drop(writeln!(stdout(), "{result}"))) else {
        return ExitCode::SUCCESS;
    };
    eprintln!("{}:{line}: {cause}", path.display());
    ExitCode::FAILURE
}

/// Stops at the first error, and gives its line and cause.
fn run(source: &str, mut print: impl FnMut(String)) -> Result<(), (usize, String)> {
    let terms = Terms::new();
    let (mut parser, mut translator) = (Parser::new(source), Translator::new(&terms));
    loop {
        let start = parser.line;
        let Some(item) = parser.item().map_err(|cause| (parser.line, cause))? else { return Ok(()) };
        translator.item(&item).map_err(|error| (start, error.to_string()))?.into_iter().for_each(&mut print);
    }
}

#[cfg(test)]
mod tests {
    use super::run;

    const PROGRAM: &str = include_str!("../streams.hagino");

    #[test]
    fn the_kernel_runs_the_example() {
        let mut results = Vec::new();
        run(PROGRAM, |result| results.push(result)).unwrap();
        let prefix = "cons(0, cons(1, cons(1, cons(2, cons(3, cons(5, cons(8, nil))))))) : List(Nat)";
        assert_eq!(results, ["42 : Nat", prefix, "4 : Nat", "unfold … : Stream(Nat)"]);
    }

    #[test]
    fn faults_are_reported_at_their_line() {
        let deep = format!("run {}", "succ(".repeat(100_000));
        for (item, cause) in [
            ("def bad: Nat = fibonacci", "type mismatch\n  expected: Nat\n  found:    Stream Nat"),
            ("left Bad { wrap(Map(Bad, Nat)) }", "the type being defined occurs in an argument, under `wrap`, `at`"),
            ("def bad(n: Nat): Nat = fold n to Nat { zero => 0 }", "the next branch must be `succ`"),
            ("run fold fibonacci to Nat { }", "the type here must be a `mu`"),
            ("run prefix(99).at(fibonacci)", "the limit on evaluation steps"),
            ("def loop(n: Nat): Nat = loop(n)", "expected a known value or a number up to 65535, found `loop`"),
            ("def bad(n: Nat): n = n", "expected a known type, found `n`"),
            (&deep, "the nesting is deeper than 200"),
        ] {
            let (line, found) = run(&format!("{PROGRAM}{item}"), drop).unwrap_err();
            assert!(found.starts_with(cause), "{found}");
            assert_eq!(line, PROGRAM.lines().count() + 1, "{found}");
        }
    }
}
