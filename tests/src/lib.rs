//! What the tests of the kernel share: a second implementation of the theory, and random terms to try both on.

pub mod case;
pub mod damage;
pub mod generator;
pub mod lowering;
pub mod marks;
pub mod property;
pub mod reference;
pub mod text;
