//! Runs a property on seeded random cases, and reports what they covered.

use std::cell::RefCell;

use proptest::prelude::{Strategy, any};
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

use crate::case::{Coverage, bounded, tally};
use crate::generator::Generator;

/// The most term nodes that the reference may build for one case.
const WORK: u64 = 150_000;

pub struct Case {
    pub seed: u64,
    pub size: u32,
    /// Whether the case stays within the paper's calculus.
    pub paper: bool,
}

impl Case {
    pub fn generator(&self, closed: bool) -> Generator {
        Generator::new(self.seed, self.paper, closed)
    }
}

fn setting(name: &str) -> Option<u64> {
    std::env::var(name).ok().map(|text| text.parse().unwrap_or_else(|_| panic!("{name} must be a number")))
}

/// Runs `cases` cases, times `MUNU_EFFORT` percent, from the seed `MUNU_SEED`. Fails if more than one in five is
/// abandoned as too large, or if one of the `required` features never occurs in a run of full effort.
pub fn for_all(cases: u64, required: &[String], property: impl Fn(&Case)) {
    let effort = setting("MUNU_EFFORT").unwrap_or(100);
    let cases = (cases * effort).div_ceil(100);
    let seed = [setting("MUNU_SEED").unwrap_or(0).to_le_bytes(); 4].concat();
    let config = Config { cases: cases as u32, failure_persistence: None, max_shrink_iters: 8, ..Config::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRng::from_seed(RngAlgorithm::ChaCha, &seed));
    let total = RefCell::new(Coverage::new());
    let outcome = runner.run(&(any::<u64>().no_shrink(), 2..30_u32), |(seed, size)| {
        let case = Case { seed, size, paper: seed % 4 == 0 };
        let coverage = stacker::grow(64 << 20, || {
            bounded(WORK, || {
                property(&case);
                tally("cases completed");
            })
        });
        for (feature, count) in coverage.unwrap_or_default() {
            *total.borrow_mut().entry(feature).or_default() += count;
        }
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
    let total = total.into_inner();
    let count = |feature: &str| total.get(feature).copied().unwrap_or(0);
    let report: String = required.iter().map(|feature| format!("{:>9}  {feature}\n", count(feature))).collect();
    println!("{:>9}  cases completed, of {cases}\n{report}", count("cases completed"));
    assert!(count("cases completed") * 5 >= cases * 4, "too many cases were abandoned");
    let starved: Vec<_> = required.iter().filter(|feature| count(feature) == 0).collect();
    assert!(effort < 100 || starved.is_empty(), "starved: {starved:?}");
}
