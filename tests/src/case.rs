//! One random case: its bound on work, its supply of names, and a tally of what it exercised.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

/// How often each feature occurred.
pub type Coverage = BTreeMap<String, u64>;

thread_local! {
    static WORK_LEFT: Cell<u64> = const { Cell::new(u64::MAX) };
    static NEXT_NAME: Cell<u32> = const { Cell::new(0) };
    static COVERAGE: RefCell<Coverage> = const { RefCell::new(Coverage::new()) };
}

struct TooLarge;

/// Runs a case and gives its coverage, or none if it needs more than `work` term nodes. Substitution has no sharing,
/// so a few random terms grow past any bound.
pub fn bounded(work: u64, case: impl FnOnce()) -> Option<Coverage> {
    WORK_LEFT.set(work);
    NEXT_NAME.set(0);
    let outcome = catch_unwind(AssertUnwindSafe(case));
    let coverage = COVERAGE.take();
    match outcome {
        Ok(()) => Some(coverage),
        Err(payload) if payload.is::<TooLarge>() => None,
        Err(payload) => resume_unwind(payload),
    }
}

/// Pays for one term node, or abandons the case.
pub fn spend() {
    WORK_LEFT.set(WORK_LEFT.get().checked_sub(1).unwrap_or_else(|| resume_unwind(Box::new(TooLarge))));
}

pub fn fresh() -> u32 {
    NEXT_NAME.replace(NEXT_NAME.get() + 1)
}

pub fn tally(feature: impl Into<String>) {
    COVERAGE.with_borrow_mut(|coverage| *coverage.entry(feature.into()).or_default() += 1);
}

/// Runs a step whose tallies do not count.
pub fn untallied<T>(step: impl FnOnce() -> T) -> T {
    let before = COVERAGE.take();
    let result = step();
    COVERAGE.set(before);
    result
}
