//! The surface language of munu: parser, elaborator, printer, modules and the standard library.
//!
//! Nothing here is trusted. Each declaration is elaborated to a term of `munu-kernel` and checked there.
//!
//! ```
//! use munu_surface::{Arena, Options, Session, Source};
//!
//! let source = Source::new(
//!     "streams.munu",
//!     "data Nat where | zero : Nat | succ : Nat -> Nat
//!      codata Stream where | head : Stream -> Nat | tail : Stream -> Stream
//!      def from (n : Nat) : Stream | .head => n | .tail => from (succ n)",
//! );
//! let arena = Arena::default();
//! let mut session = Session::new(&arena, Options::default());
//! assert!(session.check(&source).is_empty());
//! assert_eq!(session.evaluate("(from 0).tail.tail").unwrap(), "from 2");
//! ```

mod clauses;
mod context;
mod diagnostic;
mod elaborate;
mod elaborator;
mod failure;
mod infer;
mod namespace;
mod outline;
mod print;
mod session;
mod source;
mod stack;
mod step;
mod syntax;

pub use diagnostic::{Code, Diagnostic, Severity};
pub use session::{Arena, Options, Session};
pub use source::Source;

/// For munu's own commands, which pin this crate's exact version. It may change in any release.
#[doc(hidden)]
pub mod raw {
    pub use crate::elaborate::Insight;
    pub use crate::outline::{
        DECLARATION_KEYWORDS, EXPRESSION_KEYWORDS, Heading, HeadingKind, Typed, is_declarations, name_around, outline,
        typed,
    };
    pub use crate::session::{Fix, Symbol, Watcher};
    pub use crate::step::{Rule, TooLarge};
    pub use crate::syntax::MAX_SOURCE_BYTES;
}
