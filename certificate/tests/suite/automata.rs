//! The frontend in Python.

use std::process::Command;

use crate::{Outcome, munu_verify, pipe};

fn equivalence(arguments: &[&str]) -> Outcome {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/frontends/automata");
    pipe(Command::new("python3").current_dir(folder).args(["-B", "equivalence.py"]).args(arguments), "")
}

#[test]
fn equivalent_automata_get_a_proof_in_the_papers_calculus() {
    let proof = equivalence(&["even.json", "even_by_fours.json"]);
    assert_eq!((proof.status, proof.stderr.as_str()), (Some(0), ""));
    let outcome = munu_verify(&["-", "--paper", "--print", "equivalent"], proof.stdout);
    assert_eq!(outcome.status, Some(0), "{outcome:?}");
    assert!(outcome.stdout.ends_with("theorem equivalent : Bisimilar (left even) (right r0)\n"), "{outcome:?}");
}

#[test]
fn inequivalent_automata_get_a_word_and_a_forged_proof_is_refused() {
    let stderr = "not equivalent: just one accepts [\"a\", \"a\"]\n".to_owned();
    assert_eq!(equivalence(&["even.json", "fours.json"]), Outcome { status: Some(1), stdout: String::new(), stderr });
    let outcome = munu_verify(&["-"], equivalence(&["even.json", "fours.json", "--forge"]).stdout);
    assert_eq!(outcome.status, Some(1));
    assert!(outcome.stderr.contains("in `equivalent`: type mismatch\n  expected: Equal true false"), "{outcome:?}");
}

#[test]
fn a_file_that_is_no_automaton_is_a_usage_error() {
    let outcome = equivalence(&["even.json", "certificate.py"]);
    assert_eq!(outcome.status, Some(2));
    assert!(outcome.stderr.contains("error: certificate.py: "), "{outcome:?}");
}
