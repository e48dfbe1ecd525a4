//! Certificates: files of munu declarations that the kernel alone can check.
//!
//! ```
//! use munu_certificate::{Options, verify, write};
//! use munu_kernel::{Kernel, Terms};
//!
//! let terms = Terms::new();
//! let statement = terms.pi("A", terms.universe(0), |a| terms.arrow(a, a));
//! let proof = terms.lambda("A", |_| terms.lambda("a", |a| a));
//! let identity = Kernel::new(&terms).theorem("identity", statement, proof)?;
//!
//! let mut certificate = Vec::new();
//! write(&mut certificate, &[identity])?;
//!
//! let mut options = Options::default();
//! options.print.push("identity".into());
//! let report = verify(&certificate[..], &options)?;
//! assert_eq!(report.declarations(), ["identity"]);
//! assert!(report.to_string().contains("theorem identity : (A : Type) -> A -> A"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The format is described in `docs/certificates.md`, and its JSON Schema is `schema.json` in this crate.

mod atomic;
mod check;
mod command;
mod error;
mod lines;
mod memory;
mod progress;
mod read;
mod record;
mod report;
mod translate;
mod verify;
mod write;

pub use error::Error;
pub use report::Report;
pub use verify::{Options, verify};
pub use write::write;

/// For the other crates of munu, which pin this one's exact version. It may change in any release.
#[doc(hidden)]
pub mod raw {
    pub use crate::atomic::write_atomically;
    pub use crate::command::{VerifyArguments, run};
    pub use crate::memory::{DEFAULT_MEMORY_LIMIT, MemoryLimit};
    pub use crate::progress::with_progress;
    pub use crate::write::write_declarations;
}
