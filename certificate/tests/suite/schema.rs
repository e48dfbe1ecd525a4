//! The JSON Schema and the reader agree on the shape of each line.

use boon::{Compiler, Schemas};
use serde_json::{Value, json};

use crate::{SAMPLE, verdict};

fn schema() -> Value {
    serde_json::from_str(include_str!("../../schema.json")).unwrap()
}

/// Every value that differs from this one in one place.
fn neighbours(value: &Value) -> Vec<Value> {
    let simple = json!([null, true, -1, 0, 0.5, 4294967295u32, 4294967296u64, "", "a\u{7}", "a\u{2066}", [], {}]);
    let mut found = simple.as_array().unwrap().clone();
    match value {
        Value::Object(members) => {
            found.push(members.values().cloned().collect());
            let mut changed = |key: &str, new: Option<Value>| {
                let mut members = members.clone();
                members.remove(key);
                members.extend(new.map(|new| (key.to_owned(), new)));
                found.push(members.into());
            };
            ["id", "universe", "result", "hint"].into_iter().for_each(|key| changed(key, Some(json!(0))));
            for (key, member) in members {
                changed(key, None);
                neighbours(member).into_iter().for_each(|new| changed(key, Some(new)));
            }
        }
        Value::Array(items) => found.extend(items.iter().flat_map(neighbours).map(|item| json!([item]))),
        _ => {}
    }
    found
}

#[test]
fn the_schema_allows_a_line_just_when_the_reader_finds_it_well_formed() {
    let (mut compiler, mut schemas) = (Compiler::new(), Schemas::new());
    compiler.add_resource("urn:certificate", schema()).unwrap();
    let index = compiler.compile("urn:certificate", &mut schemas).unwrap();
    let (header, mut counts) = (SAMPLE.lines().next().unwrap(), [0, 0]);
    for (number, line) in SAMPLE.lines().enumerate() {
        let record: Value = serde_json::from_str(line).unwrap();
        assert!(schemas.validate(&record, index).is_ok(), "{line}");
        for changed in neighbours(&record) {
            let text = if number == 0 { changed.to_string() } else { format!("{header}\n{changed}") };
            let message = verdict(text, |_| {}).err().map(|error| error.to_string()).unwrap_or_default();
            let well_formed = if number == 0 { message.contains("cut short") } else { !message.contains("malformed") };
            assert_eq!(schemas.validate(&changed, index).is_ok(), well_formed, "{changed}: {message}");
            counts[usize::from(well_formed)] += 1;
        }
    }
    assert!(counts.iter().all(|&count| count > 300), "{counts:?}");
}

#[test]
fn the_sample_has_every_kind_of_record_that_the_schema_and_the_reader_know() {
    let schema = schema();
    let kinds = ["term", "declaration", "end"].map(|it| schema["$defs"][it]["properties"].as_object().unwrap().keys());
    let mut kinds: Vec<_> = kinds.into_iter().flatten().filter(|key| *key != "id").collect();
    let records: Vec<Value> = SAMPLE.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    for kind in &kinds {
        assert!(records.iter().any(|record| record.get(kind).is_some()), "{kind}");
    }
    let message = crate::refusal(SAMPLE.replacen("universe", "unknown", 1)).to_string();
    let mut known: Vec<_> = message.split_once("expected one of").unwrap().1.split('`').skip(1).step_by(2).collect();
    kinds.sort();
    known.sort();
    assert_eq!(known, kinds);
}
