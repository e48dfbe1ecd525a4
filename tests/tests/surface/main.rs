//! Tests that go through the elaborator and the printer.

mod programs;
mod round_trip;
