//! The state that evaluation needs, and the budget that bounds all work.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use crate::declaration::Declaration;
use crate::evaluate::Frame;
use crate::store::Store;
use crate::term::Signature;
use crate::value::{Identity, List, Pool, Value};

/// The most term nodes that one declaration may check or quote.
pub const NODE_LIMIT: u64 = 10_000_000;
pub const DEFAULT_STEP_LIMIT: u64 = 500_000_000;
/// The steps between two calls of the monitor. Each may take kilobytes of stack.
const SLICE: u64 = 1 << 12;
/// After so many steps, the values of definitions may be too large to keep for the next declaration.
const HEAVY: u64 = 1 << 20;

/// Why work stopped with no verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u64)] // As wide as a form's payload, so that a result is moved in whole words.
pub enum Halt {
    Steps,
    Nodes,
    Universes,
    Interrupted,
    /// Evaluation met an ill-typed term. The checker evaluates only what it has checked, so only others see this.
    Malformed,
}

/// Is told the steps taken so far, and says whether to go on.
pub type Monitor = Arc<dyn Fn(u64) -> bool + Send + Sync>;

pub struct Machine<'a> {
    pub store: &'a Store<'a>,
    pub step_limit: u64,
    pub monitor: Option<Monitor>,
    paper: bool,
    /// Steps granted so far, of which `fuel` are still to be taken.
    granted: u64,
    fuel: u64,
    pub(crate) nodes_left: u64,
    pub(crate) pool: Pool<'a>,
    pub(crate) frames: Vec<Frame<'a>>,
    /// Each definition with no argument, so that it is evaluated once.
    pub(crate) globals: HashMap<*const Declaration<'a>, Value<'a>>,
    /// Calls that hold their unfoldings, since the last time that those were forgotten.
    pub(crate) unfolded: Vec<(&'a Declaration<'a>, List<'a>)>,
    /// Pairs that were costly to find convertible.
    pub(crate) convertible: HashSet<(Identity<'a>, Identity<'a>)>,
    pub(crate) positions: HashMap<*const Signature<'a>, HashMap<&'a str, usize>>,
    halted: bool,
}

impl<'a> Machine<'a> {
    pub fn new(store: &'a Store<'a>, paper: bool) -> Self {
        Machine {
            store,
            step_limit: DEFAULT_STEP_LIMIT,
            monitor: None,
            paper,
            granted: 0,
            fuel: 0,
            nodes_left: NODE_LIMIT,
            pool: Pool::default(),
            frames: Vec::new(),
            globals: HashMap::new(),
            unfolded: Vec::new(),
            convertible: HashSet::new(),
            positions: HashMap::new(),
            halted: false,
        }
    }

    /// Whether only the paper's calculus is allowed.
    pub fn paper(&self) -> bool {
        self.paper
    }

    pub fn steps(&self) -> u64 {
        self.granted - self.fuel
    }

    /// Grants a fresh budget. Values from before a halt must not be used again.
    pub fn restart(&mut self) {
        if self.halted || self.steps() > HEAVY {
            self.globals.clear();
            self.frames = Vec::new();
        }
        self.unfolded.clear();
        if !self.convertible.is_empty() {
            self.convertible = HashSet::new();
        }
        (self.granted, self.fuel, self.nodes_left, self.halted) = (0, 0, NODE_LIMIT, false);
    }

    #[inline]
    pub fn tick(&mut self) -> Result<(), Halt> {
        if self.fuel == 0 {
            self.refuel()?;
        }
        self.fuel -= 1;
        Ok(())
    }

    /// Pays for one term node.
    pub fn spend_node(&mut self) -> Result<(), Halt> {
        self.nodes_left = self.nodes_left.checked_sub(1).ok_or(Halt::Nodes)?;
        self.tick()
    }

    #[cold]
    fn refuel(&mut self) -> Result<(), Halt> {
        // Cells from elsewhere end up in the pool too, so it would otherwise grow with the steps taken.
        self.pool = Pool::default();
        // Each time that the work doubles, so that computing them again costs at most a like amount.
        if self.granted >= HEAVY && self.granted.is_power_of_two() {
            self.forget_unfoldings();
        }
        let slice = SLICE.min(self.step_limit.saturating_sub(self.granted));
        if slice == 0 || self.granted > 0 && self.monitor.as_ref().is_some_and(|monitor| !monitor(self.granted)) {
            self.halted = true;
            return Err(if slice == 0 { Halt::Steps } else { Halt::Interrupted });
        }
        (self.granted, self.fuel) = (self.granted + slice, slice);
        Ok(())
    }
}

/// Runs a recursive step, on a new stretch of stack if this one is nearly used.
#[inline]
pub fn deeper<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, step)
}
