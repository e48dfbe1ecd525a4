//! A second implementation of the theory: named variables, substitution, and one contraction at a time.
//!
//! As in the paper, there is no primitive function, and each constructor and scheme carries its fixed point.
//! Of the kernel it uses only the syntax that `typing` reads, and none of the derived fields.

pub mod action;
pub mod conversion;
pub mod lifting;
pub mod reduction;
pub mod signature;
pub mod term;
pub mod typing;
