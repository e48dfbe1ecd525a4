//! The trusted kernel of munu.

#![forbid(unsafe_code)]

mod action;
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

/// The kernel's insides, for the other crates of munu, which pin its exact version. They may change in any release.
/// Nothing here can forge a declaration.
#[doc(hidden)]
pub mod raw {
    pub use crate::action::Header;
    pub use crate::convert::Relation;
    pub use crate::declaration::{Body, Declaration};
    pub use crate::error::*;
    pub use crate::evaluate::repeat;
    pub use crate::family::*;
    pub use crate::fold::evaluate;
    pub use crate::machine::*;
    pub use crate::parts::*;
    pub use crate::positivity::{Place, Violation};
    pub use crate::store::Store;
    pub use crate::term::*;
    pub use crate::value::{Form, Identity, Level, List, Value};
}
