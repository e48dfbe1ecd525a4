//! The trusted kernel of munu: a type checker for Basold and Geuvers' dependent inductive and coinductive types.
//!
//! ```
//! use munu_kernel::{ErrorKind, Kernel, Kind, Terms};
//!
//! let terms = Terms::new();
//! let mut kernel = Kernel::new(&terms);
//!
//! // def Nat : Type := mu X with | zero : X | succ : X -> X end
//! let nat = terms.mu("X", 0, |_| {}, |x| {
//!     let succ = terms.constructor("succ", |fields| {
//!         fields.bind("n", x);
//!         vec![]
//!     });
//!     vec![terms.constructor("zero", |_| vec![]), succ]
//! });
//! let nat = kernel.define("Nat", terms.universe(0), nat)?;
//! let zero = terms.construct("zero", &[]);
//! let succ = |n| terms.construct("succ", &[n]);
//!
//! // def double : Nat -> Nat := fun n => rec n return Nat with | zero => zero | succ y => succ (succ y) end
//! let double = terms.lambda("n", |n| {
//!     let branches = [("zero", zero.into()), ("succ", terms.abstraction(&["y"], |y| succ(succ(y[0]))))];
//!     terms.scheme(Kind::Rec, n, nat.into(), &branches)
//! });
//! let double = kernel.define("double", terms.arrow(nat, nat), double)?;
//!
//! assert_eq!(kernel.normalise(double.apply(&[succ(zero)]))?.to_string(), "succ (succ zero)");
//! assert_eq!(kernel.infer(double.apply(&[nat])).unwrap_err().kind(), ErrorKind::TypeMismatch);
//! # Ok::<(), munu_kernel::Error>(())
//! ```
//!
//! [`Terms`] builds terms, [`Kernel`] checks and runs them, and [`Term::view`] takes results apart.
//! The module `api` behind these only builds and shows terms, so the checker does not trust it.

#![forbid(unsafe_code)]

mod action;
mod api;
mod check;
mod convert;
mod declaration;
mod error;
mod evaluate;
mod family;
mod fold;
mod hypothesis;
mod machine;
mod parts;
mod positivity;
mod quote;
mod store;
mod term;
mod value;

pub use api::{Abstraction, Entry, Error, ErrorKind, Kernel, Telescope, Term, Terms, View};
pub use term::{Kind, Polarity};

/// The kernel's insides, for the other crates of munu, which pin its exact version. They may change in any release.
/// Nothing here can forge a declaration.
#[doc(hidden)]
pub mod raw {
    pub use crate::action::{Header, marker};
    pub use crate::api::{escape, show_declarations};
    pub use crate::convert::Relation;
    pub use crate::declaration::{Body, Declaration};
    pub use crate::error::*;
    pub use crate::family::*;
    pub use crate::fold::evaluate;
    pub use crate::machine::*;
    pub use crate::parts::*;
    pub use crate::positivity::{Place, Violation};
    pub use crate::store::Store;
    pub use crate::term::*;
    pub use crate::value::{Form, Identity, Level, List, Value};
}
