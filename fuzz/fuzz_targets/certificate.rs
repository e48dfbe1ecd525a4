//! Any bytes get a verdict that is safe to print.

#![no_main]

use std::num::NonZero;

use libfuzzer_sys::{fuzz_mutator, fuzz_target, fuzzer_mutate};
use munu_certificate::{Options, verify};

fuzz_target!(|bytes: &[u8]| {
    let mut options = Options::default();
    (options.allow_axioms, options.max_steps, options.jobs) = (vec!["café".into()], 200_000, NonZero::new(1));
    let verdict = verify(bytes, &options).and_then(|report| {
        options.print = report.declarations().last().cloned().into_iter().collect();
        verify(bytes, &options)
    });
    let said = verdict.map_or_else(|error| error.to_string(), |report| report.to_string());
    assert!(said.chars().all(|character| matches!(character, ' '..='~' | '\n' | '…')), "{said:?}");
    assert!(!said.contains("a bug in the kernel"), "{said}");
});

// Most changes to bytes stop at the JSON reader. Changing one digit keeps the shape, and reaches the kernel.
fuzz_mutator!(|bytes: &mut [u8], size: usize, most: usize, seed: u32| {
    let seed = seed as usize;
    let digits: Vec<_> = (0..size).filter(|&place| bytes[place].is_ascii_digit()).collect();
    if seed.is_multiple_of(3) || digits.is_empty() {
        return fuzzer_mutate(bytes, size, most);
    }
    bytes[digits[seed / 30 % digits.len()]] = b'0' + (seed / 3 % 10) as u8;
    size
});
