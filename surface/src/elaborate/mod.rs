//! Bidirectional elaboration of named syntax to kernel terms.

mod application;
mod binders;
mod commands;
mod declaration;
mod expression;
mod fixpoint;
mod focus;
mod labels;
mod literals;
mod messages;
mod scheme;
mod scope;
mod suggestions;

pub use application::Cursor;
pub use expression::{Position, is_application};
pub use fixpoint::OwnType;
pub use focus::{Focus, Insight, Sight};
pub use labels::{Saturated, labels_of};
pub use scope::Head;
pub use suggestions::nearest;
