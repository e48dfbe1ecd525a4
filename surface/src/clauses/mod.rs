//! Compiling clauses and `match` to `ind`, `corec` and `primcorec`.
//!
//! `tree` turns rows of patterns into a case tree, over the arguments or the `subjects` of a `match`. `split` makes
//! each node an `ind` whose motive inverts the indices. `plan` tries the ways to translate recursive calls: `recursion`
//! and `table` for structural ones, `corecursion` and `guard` for guarded ones. `descent` says why none works.

mod copatterns;
mod corecursion;
mod coverage;
mod descent;
mod guard;
mod inversion;
mod plan;
mod recursion;
mod refinement;
mod rows;
mod site;
mod split;
mod subjects;
mod table;
mod tree;

pub use coverage::Reach;
pub use inversion::Leaf;
pub use plan::Recursion;
pub use site::{Site, Step};
pub use table::RESULT;
