//! What `munu-verify` prints, and its exit statuses.

use std::process::{Command, Stdio};

use serde_json::{Value, json};

use crate::{BINARY, SAMPLE, munu_verify};

const SAMPLE_PATH: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/samples/version-1.cert");

#[test]
fn it_says_what_was_proved() {
    let outcome = munu_verify(&[SAMPLE_PATH, "--allow-axiom", "café", "--print", "copy_is", "--print", "second"], "");
    let expected = r#"verified 10 declarations: 7 definitions, 2 theorems, 1 axiom
def Nat : Type := mu X with | zero : X | succ : X -> X end
def Is : Nat -> Nat -> Type := fun n => mu X : Nat -> Type with | refl : X n end
def copy : Nat -> Nat := fun n => rec n return Nat with | zero => zero | succ y => succ y end
theorem copy_is : (n : Nat) -> Is (copy n) n
def Stream : Type := nu X with | head : X -> Nat | tail : X -> X end
axiom "caf\u{e9}" : Nat
def from : Nat -> Stream := fun n => corec n carrier Nat with | head n1 => n1 | tail n1 => succ n1 end
def start : Stream := let one := (succ zero : Nat) in primcorec "caf\u{e9}" carrier Nat with | head n => n | tail n => done (from one) end
theorem second : Is (start).tail.head (succ zero)
axioms used by copy_is: none
axioms used by second: "caf\u{e9}"
"#;
    assert_eq!((outcome.status, outcome.stdout.as_str(), outcome.stderr.as_str()), (Some(0), expected, ""));
}

#[test]
fn each_failure_has_its_status_and_prints_no_report() {
    let allowed = |more: &[&'static str]| [&["-", "--allow-axiom", "café"], more].concat();
    for (arguments, status, message) in [
        (vec!["-"], 1, r#"error[axiom]: in `"caf\u{e9}"`: this axiom is not allowed"#),
        (vec!["-", "--allow-axiom", "cafe"], 1, "error[axiom]"),
        (allowed(&["--paper"]), 1, "error[extension]: in `copy_is`: `ind` is not in the paper's calculus"),
        (allowed(&["--print", "third"]), 2, "the certificate has no declaration `third` to print"),
        (allowed(&["--jobs", "0"]), 2, "--jobs"),
        (allowed(&["--max-steps", "2"]), 3, "error[limit]: in `Empty`: the limit of 2 evaluation steps was reached"),
        (vec!["missing.cert"], 2, "missing.cert: error[usage]: cannot read the certificate: "),
        (vec!["."], 2, ".: error[usage]: cannot read the certificate: "),
    ] {
        let outcome = munu_verify(&arguments, SAMPLE);
        assert_eq!((outcome.status, outcome.stdout.as_str()), (Some(status), ""), "{outcome:?}");
        assert!(outcome.stderr.contains(message), "{outcome:?}");
    }
}

#[test]
fn json_is_one_object_on_standard_output() {
    let outcome = munu_verify(&["-", "--message-format", "json"], SAMPLE.replace("\"version\":1", "\"version\":2"));
    let expected = json!({
        "severity": "error", "code": "syntax", "file": "<stdin>", "line": 1, "column": 1, "end_line": 1, "end_column": 1,
        "message": "the format version is 2, and this verifier knows only version 1",
    });
    assert_eq!(serde_json::from_str::<Value>(&outcome.stdout).unwrap(), expected);
    assert_eq!((outcome.status, outcome.stderr.as_str()), (Some(1), ""));
    let outcome = munu_verify(&["-", "--message-format", "json", "--allow-axiom", "café"], SAMPLE);
    assert_eq!(serde_json::from_str::<Value>(&outcome.stdout).unwrap()["code"], "verified");
}

#[test]
fn closed_pipes_leave_the_verdict() {
    for (axiom, status) in [("café", 0), ("other", 1)] {
        let closed = || Stdio::from(std::io::pipe().unwrap().1);
        let mut command = Command::new(BINARY);
        command.args([SAMPLE_PATH, "--allow-axiom", axiom]).stdout(closed()).stderr(closed());
        assert_eq!(command.status().unwrap().code(), Some(status));
    }
}

#[test]
fn the_example_in_the_manual_proves_what_it_says() {
    let page = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/certificates.md")).unwrap();
    let example = page.split("```").find_map(|block| block.strip_prefix("jsonl")).unwrap();
    let expected =
        "verified 1 declaration: 0 definitions, 1 theorem, 0 axioms\ntheorem identity : (A : Type) -> A -> A\n";
    assert_eq!(munu_verify(&["-", "--print", "identity"], example).stdout, expected);
}
