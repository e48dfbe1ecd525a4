//! Inference: unknowns, unification, and turning values back into terms.

mod agenda;
mod read_back;
mod solve;
mod substitute;
mod support;
mod typing;
mod unify;
mod unknowns;

pub use agenda::{Agenda, Claim, Task};
pub use unknowns::{Purpose, UnknownNumber, Unknowns, subject_of};
