//! Tests that go through the elaborator and the printer.

mod clauses;
mod programs;
mod round_trip;
