//! Kernel terms as text, with no elaborator in between.

mod read;
mod show;

pub use read::Reader;
pub use show::show;
