//! The surface language of munu.

mod syntax;
