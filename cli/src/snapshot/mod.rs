//! `munu test`

mod format;
mod search;

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use munu_certificate::raw::write_atomically;
use munu_surface::Source;
use munu_surface::raw::MAX_SOURCE_BYTES;
use similar::TextDiff;

use crate::checker::{Turn, check_quietly, in_session, read_bytes, read_source};
use crate::console::{Console, MessageFormat, Notice, Reporting, quoted};
use crate::options::{Checking, Printing};
use crate::status::Status;
use format::{Fresh, Settings, Stored};

pub const EXAMPLES: &str = "\
Examples:
  munu test examples
  munu test streams.munu --bless
  munu test streams.munu --bless --observe 3";

/// After this, the diff is still right, but may be longer than it need be.
const DIFF_PATIENCE: Duration = Duration::from_secs(1);

#[derive(clap::Args)]
pub struct Arguments {
    /// Files, and folders to search for `.munu` files
    #[arg(value_name = "PATH", required = true)]
    places: Vec<PathBuf>,
    /// Write the snapshots that are missing or differ
    #[arg(long)]
    bless: bool,
    #[command(flatten)]
    printing: Printing,
    #[command(flatten)]
    checking: Checking,
    #[command(flatten)]
    reporting: Reporting,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Success {
    Passed,
    Blessed,
}

/// The cause has been reported.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Failed;

pub fn run(arguments: &Arguments) -> ExitCode {
    let mut console = Console::new(arguments.reporting.message_format);
    let files = search::sources(&arguments.places, &mut console);
    let test = |(file, turn): (&PathBuf, _)| Test::new(file, arguments, &mut console).run(turn);
    let outcomes: Vec<_> = Turn::of_each(&files).map(test).collect();
    if arguments.reporting.message_format == MessageFormat::Human && !files.is_empty() {
        let [passed, failed, blessed] = [Ok(Success::Passed), Err(Failed), Ok(Success::Blessed)]
            .map(|kind| outcomes.iter().filter(|outcome| **outcome == kind).count());
        let blessed = if arguments.bless { format!(", {blessed} blessed") } else { String::new() };
        console.line(&format!("{passed} passed, {failed} failed{blessed}"));
    }
    console.finish()
}

struct Test<'t> {
    file: &'t Path,
    snapshot: PathBuf,
    arguments: &'t Arguments,
    console: &'t mut Console,
}

impl<'t> Test<'t> {
    fn new(file: &'t Path, arguments: &'t Arguments, console: &'t mut Console) -> Self {
        Test { file, snapshot: file.with_added_extension("snap"), arguments, console }
    }

    fn run(mut self, turn: Turn) -> Result<Success, Failed> {
        let source = read_source(self.file, self.console).ok_or(Failed)?;
        let stored = self.stored()?;
        let fresh = self.fresh(&source, stored.as_ref().map(|it| it.settings).unwrap_or_default(), turn)?;
        let complaint = match &stored {
            Some(stored) if stored.matches(fresh.text()) => return Ok(Success::Passed),
            None if !fresh.has_output() => return Ok(Success::Passed),
            _ if self.arguments.bless => return self.bless(&fresh),
            None => "is missing\nhint: `--bless` writes it".to_owned(),
            Some(stored) => {
                let diff = TextDiff::configure().timeout(DIFF_PATIENCE).diff_lines(stored.text(), fresh.text());
                let mut diff = diff.unified_diff();
                format!("differs\n{}hint: `--bless` accepts the new output", diff.header("snapshot", "output"))
            }
        };
        Err(self.fail(Status::Rejected, "snapshot", &complaint))
    }

    /// An empty file counts as none. One that cannot be understood is never replaced.
    fn stored(&mut self) -> Result<Option<Stored>, Failed> {
        let name = self.snapshot.to_string_lossy().into_owned();
        let bytes = match read_bytes(&self.snapshot) {
            Ok(bytes) => bytes,
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
            Err(error) => {
                self.console.input_output("read", &name, &error);
                return Err(Failed);
            }
        };
        let saved = Source::decode(name, &bytes).map_err(|diagnostic| {
            self.console.diagnostic(&diagnostic);
            Failed
        })?;
        if saved.text().trim().is_empty() {
            return Ok(None);
        }
        let advice = "hint: to start again, delete it and run with `--bless`";
        let refuse = |cause| self.fail(Status::Unusable, "usage", &format!("cannot be read: {cause}\n{advice}"));
        Stored::parse(saved.text()).map(Some).map_err(refuse)
    }

    fn fresh(&mut self, source: &Source, pinned: Settings, turn: Turn) -> Result<Fresh, Failed> {
        let Arguments { checking, printing, .. } = self.arguments;
        let mut options = checking.options();
        pinned.apply(&mut options);
        printing.apply(&mut options);
        let mut fresh = Fresh::new(Settings::of(&options));
        let is_accepted = in_session(options, checking.memory(), turn, |session| {
            check_quietly(session, source, self.console, |output| fresh.add(&output))
        });
        if fresh.text().len() > MAX_SOURCE_BYTES {
            let complaint = format!("would be larger than the limit of {} MiB", MAX_SOURCE_BYTES >> 20);
            return Err(self.fail(Status::Limit, "limit", &complaint));
        }
        if is_accepted { Ok(fresh) } else { Err(Failed) }
    }

    fn bless(&mut self, fresh: &Fresh) -> Result<Success, Failed> {
        if let Err(error) = write_atomically(&self.snapshot, |output| output.write_all(fresh.text().as_bytes())) {
            self.console.input_output("write", &self.snapshot.to_string_lossy(), &error);
            return Err(Failed);
        }
        self.report(Status::Accepted, "snapshot", "is written");
        Ok(Success::Blessed)
    }

    fn fail(&mut self, status: Status, code: &'static str, predicate: &str) -> Failed {
        self.report(status, code, predicate);
        Failed
    }

    fn report(&mut self, status: Status, code: &'static str, predicate: &str) {
        let file = &self.snapshot.to_string_lossy();
        let message = format!("the snapshot {} {predicate}", quoted(file));
        self.console.notice(Notice { status, code, file, message });
    }
}
