//! The surface language of munu.

#![allow(dead_code, unused_imports)]

mod diagnostic;
mod source;
mod syntax;

pub use diagnostic::{Code, Diagnostic, Severity};
pub use source::Source;
