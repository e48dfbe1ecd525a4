//! Past a limit there is no verdict, and nothing crashes.

use std::io::Read;
use std::num::NonZero;

use munu_certificate::{Options, verify};
use serde_json::json;

use crate::draft::Draft;
use crate::{Outcome, munu_verify, verdict};

/// Checking `hungry` rebuilds a type of 2^60 nodes.
fn hungry() -> String {
    let mut draft = Draft::default();
    let (trees, universe) = (draft.trees(), draft.term(json!({"universe": 0})));
    // Each level has both halves under a binder of its own, where nothing checked so far can be used again.
    let doubled = (0..60).fold(trees, |half, _| {
        let inner = draft.term(json!({"arrow": {"name": "_", "domain": trees, "codomain": half}}));
        draft.term(json!({"arrow": {"name": "_", "domain": inner, "codomain": half}}))
    });
    draft.define("hungry", universe, doubled);
    draft.finish()
}

fn assert_limit(outcome: Outcome, message: &str) {
    assert!(outcome.status == Some(3) && outcome.stderr.contains(message), "{outcome:?}");
}

#[test]
fn sharing_that_expands_exponentially_is_checked_in_few_steps() {
    let mut draft = Draft::default();
    let (trees, huge) = (draft.trees(), draft.full_tree(200));
    draft.define("huge", trees, huge);
    verdict(draft.finish(), |options| options.max_steps = 20_000).unwrap();
    let error = verdict(draft.finish(), |options| options.print.push("huge".into())).unwrap_err();
    assert_eq!(
        (error.code(), error.to_string().as_str()),
        ("limit", "the statements to print pass the limit of 1000000 nodes")
    );
}

#[test]
fn the_step_limit_falls_at_the_same_place_on_any_number_of_threads() {
    let mut draft = Draft::default();
    let (trees, leaf, universe) = (draft.trees(), draft.construct("leaf", &[]), draft.term(json!({"universe": 0})));
    let slow = draft.slow_type(trees, 8);
    let slow = draft.define("Slow", universe, slow);
    draft.define("unfolds", slow, leaf);
    // With the value of `Slow` kept from the declaration before, this one would take fewer steps.
    let tree = draft.full_tree(100);
    draft.define("longer", slow, tree);
    let passes = |steps, jobs| {
        verdict(draft.finish(), |options| (options.max_steps, options.jobs) = (steps, NonZero::new(jobs))).map(drop)
    };
    let needed = (0..100_000).collect::<Vec<_>>().partition_point(|&steps| passes(steps, 1).is_err()) as u64;
    for jobs in [1, 2, 4] {
        passes(needed, jobs).unwrap();
        let error = passes(needed - 1, jobs).unwrap_err();
        assert_eq!((error.code(), error.declaration()), ("limit", Some("longer")));
    }
}

#[test]
fn the_memory_limit_names_the_declaration() {
    assert_limit(munu_verify(&["-", "--max-memory", "64"], hungry()), "in `hungry`: the memory limit of 64 MB");
}

#[cfg(target_os = "linux")]
#[test]
fn a_limit_on_address_space_is_met_before_an_allocation_fails() {
    let mut draft = Draft::default();
    let (trees, universe) = (draft.trees(), draft.term(json!({"universe": 0})));
    let deep =
        (0..100_000).fold(trees, |it, _| draft.term(json!({"arrow": {"name": "_", "domain": it, "codomain": trees}})));
    draft.define("hungry", universe, deep);
    // The first fills the heap and the second the stack. At 1100 MB the allocator's reserve leaves little for stack.
    for certificate in [hungry(), draft.finish()] {
        for megabytes in [100, 400, 1100] {
            let script = format!("ulimit -v {} && exec \"$0\" -", megabytes * 1024);
            let outcome =
                crate::pipe(std::process::Command::new("sh").args(["-c", &script, crate::BINARY]), &certificate);
            assert_limit(outcome, &format!("the memory limit was reached: `ulimit` allows {megabytes} MB"));
        }
    }
}

#[test]
fn an_endless_line_is_refused() {
    for start in [&b"{"[..], b"\xff\xfe"] {
        let error = verify(start.chain(std::io::repeat(b' ')), &Options::default()).unwrap_err();
        assert_eq!(error.to_string(), "line 1: the line is longer than the limit of 16 MiB");
    }
}

#[test]
fn deeply_nested_json_is_a_syntax_error() {
    let nested = "[".repeat(1_000_000);
    let header = r#"{"format":"munu-certificate","version":1"#;
    for text in [format!("{header},\"x\":{nested}"), format!("{header}}}\n{{\"id\":0,\"x\":{nested}")] {
        assert_eq!(crate::refusal(text).code(), "syntax");
    }
}
