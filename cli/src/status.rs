//! Exit statuses.

use std::process::ExitCode;

use munu_surface::{Code, Diagnostic, Severity};

/// A run ends with the greatest that it met. A rejection outranks a limit, since no higher limit would mend it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Accepted,
    Limit,
    Rejected,
    /// Wrong usage, or a file that cannot be read or written.
    Unusable,
}

impl Status {
    pub fn of(diagnostic: &Diagnostic) -> Status {
        match (diagnostic.severity(), diagnostic.code()) {
            (_, Code::Limit) => Status::Limit,
            (Severity::Error, _) => Status::Rejected,
            _ => Status::Accepted,
        }
    }
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> ExitCode {
        ExitCode::from(match status {
            Status::Accepted => 0,
            Status::Rejected => 1,
            Status::Unusable => 2,
            Status::Limit => 3,
        })
    }
}
