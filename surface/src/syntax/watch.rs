//! Lets the caller stop the lexer and the parser, as when memory runs out.

use std::cell::Cell;

use super::Span;
use crate::diagnostic::{Code, Problem};

/// The steps between two questions. Each may take kilobytes of stack.
const STRIDE: u32 = 1 << 10;

pub struct Watch<'w> {
    goes_on: &'w dyn Fn() -> bool,
    steps: Cell<u32>,
    stop: Cell<Option<Span>>,
}

impl<'w> Watch<'w> {
    pub fn new(goes_on: &'w dyn Fn() -> bool) -> Self {
        Watch { goes_on, steps: Cell::new(0), stop: Cell::new(None) }
    }

    pub fn none() -> Self {
        Watch::new(&|| true)
    }

    /// Counts a step at `span`. The problem only unwinds the parser: the caller knows the reason, and reports it.
    #[inline]
    pub fn step(&self, span: Span) -> Result<(), Box<Problem>> {
        self.steps.set(self.steps.get().wrapping_add(1));
        if self.steps.get().is_multiple_of(STRIDE) { self.ask(span) } else { Ok(()) }
    }

    #[cold]
    fn ask(&self, span: Span) -> Result<(), Box<Problem>> {
        if (self.goes_on)() {
            return Ok(());
        }
        self.stop.set(Some(span));
        Err(Box::new(Problem { code: Code::Limit, span, message: String::new() }))
    }

    /// Where the work was stopped, if it was.
    pub fn stop(&self) -> Option<Span> {
        self.stop.get()
    }
}
