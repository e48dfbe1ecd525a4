//! A damaged certificate is refused, or else it still proves nothing false.

use std::num::NonZero;

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed};
use serde_json::{Value, json};

use crate::{SAMPLE, refusal, verdict};

#[test]
fn every_truncation_is_refused() {
    for length in 0..SAMPLE.trim_end().len() {
        assert_eq!(refusal(&SAMPLE.as_bytes()[..length]).code(), "syntax", "{length}");
    }
}

#[test]
fn every_lost_or_repeated_line_is_refused() {
    let lines: Vec<_> = SAMPLE.lines().collect();
    for place in 0..lines.len() {
        for kept in [place, place + 2] {
            let damaged = lines.iter().take(place).chain(vec![&lines[place]; kept - place]).chain(&lines[place + 1..]);
            assert!(refusal(damaged.map(|line| format!("{line}\n")).collect::<String>()).line().is_some());
        }
    }
}

/// The numbers of a record, other than its id.
fn numbers(value: &mut Value) -> Vec<&mut Value> {
    match value {
        Value::Number(_) => vec![value],
        Value::Array(items) => items.iter_mut().flat_map(numbers).collect(),
        Value::Object(members) => members.iter_mut().filter(|it| it.0 != "id").flat_map(|it| numbers(it.1)).collect(),
        _ => Vec::new(),
    }
}

fn text(records: &[Value]) -> String {
    records.iter().map(|record| format!("{record}\n")).collect()
}

proptest! {
    #![proptest_config(Config { cases: 1500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn changed_references_never_prove_the_empty_type(changes: [(Index, Index); 2], count in 1..=2usize) {
        let mut records: Vec<Value> = SAMPLE.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        let mut end = records.pop().unwrap();
        let terms = end["end"]["terms"].as_u64().unwrap();
        // The first four lines declare `Empty`, and stay as they are.
        let mut numbers: Vec<_> = records[4..].iter_mut().flat_map(numbers).collect();
        for (place, new) in &changes[..count] {
            let number = place.get_mut(&mut numbers);
            **number = new.index(number.as_u64().unwrap() as usize + 3).into();
        }
        let damaged = text(&records) + &end.to_string();
        let [alone, together] = [1, 3].map(|jobs| {
            verdict(&damaged, |options| options.jobs = NonZero::new(jobs)).map(|it| it.to_string()).map_err(|it| it.to_string())
        });
        prop_assert_eq!(&alone, &together);
        // An axiom may have become one of the empty type, so that is left out.
        if alone.is_ok_and(|report| report.ends_with(" : Nat")) {
            end["end"] = json!({"terms": terms, "declarations": 11});
            for proof in 0..terms {
                let theorem = json!({"theorem": {"name": "false", "type": 1, "proof": proof}});
                let error = refusal(format!("{}{theorem}\n{end}", text(&records)));
                prop_assert_eq!(error.declaration(), Some("false"));
            }
        }
    }

    #[test]
    fn changed_bytes_get_a_printable_verdict(place: Index, byte: u8) {
        let mut bytes = SAMPLE.as_bytes().to_vec();
        *place.get_mut(&mut bytes) = byte;
        let said = verdict(bytes, |_| {}).map_or_else(|error| error.to_string(), |report| report.to_string());
        prop_assert!(said.chars().all(|character| matches!(character, ' '..='~' | '\n' | '…')), "{}", said);
    }
}
