//! Verification from start to end: read, refuse axioms, check, report.

use std::io::Read;
use std::num::NonZero;
use std::thread::available_parallelism;

use hashbrown::HashSet;
use munu_kernel::raw::{DEFAULT_STEP_LIMIT, Store, escape};

use crate::check::check;
use crate::error::{Code, Error};
use crate::memory::{DEFAULT_MEMORY_LIMIT, MemoryLimit};
use crate::progress::Progress;
use crate::read::{Certificate, Evidence, read};
use crate::report::Report;
use crate::translate::Translation;

const MOST_JOBS: usize = 256;

/// How to verify. The fields are the flags of `munu-verify`, and `Options::default()` has their defaults.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The names of the axioms that the certificate may declare.
    pub allow_axioms: Vec<String>,
    /// Whether to allow only the paper's calculus.
    pub paper: bool,
    /// The declarations whose statements the report shows, with the definitions that those rest on.
    pub print: Vec<String>,
    /// The most threads to use. With none, there is one for each core.
    pub jobs: Option<NonZero<usize>>,
    /// The evaluation steps that one declaration may take.
    pub max_steps: u64,
    /// The resident memory that the whole process may use, in megabytes.
    pub max_memory: u64,
}

impl Default for Options {
    fn default() -> Self {
        Options {
            allow_axioms: Vec::new(),
            paper: false,
            print: Vec::new(),
            jobs: None,
            max_steps: DEFAULT_STEP_LIMIT,
            max_memory: DEFAULT_MEMORY_LIMIT,
        }
    }
}

/// Reads a certificate and has the kernel check each declaration in it.
pub fn verify(input: impl Read, options: &Options) -> Result<Report, Error> {
    verify_watched(input, options, &Progress::default())
}

pub(crate) fn verify_watched(input: impl Read, options: &Options, progress: &Progress) -> Result<Report, Error> {
    let memory = MemoryLimit::new(options.max_memory);
    let certificate = read(input, memory, progress)?;
    let printed = options.print.iter().map(|name| {
        let missing =
            || Error::new(Code::Usage, format!("the certificate has no declaration `{}` to print", escape(name)));
        certificate.find(name).ok_or_else(missing)
    });
    let printed = printed.collect::<Result<Vec<_>, _>>()?;
    refuse_axioms(&certificate, &options.allow_axioms)?;

    let jobs = options.jobs.or_else(|| available_parallelism().ok()).map_or(1, NonZero::get);
    let jobs = jobs.min(certificate.claims.len()).min(memory.room_for_threads()).clamp(1, MOST_JOBS);
    let mut stores: Vec<_> = (0..jobs).map(|_| Store::default()).collect();
    progress.checking(0, certificate.claims.len());
    let declarations = check(&Translation::new(&certificate), &mut stores, options, memory, progress)?;
    Report::new(&certificate, &declarations, &printed, options.paper)
}

fn refuse_axioms(certificate: &Certificate, allowed: &[String]) -> Result<(), Error> {
    let allowed: HashSet<usize> = allowed.iter().filter_map(|name| certificate.find(name)).collect();
    for (place, claim) in certificate.claims.iter().enumerate() {
        if claim.evidence == Evidence::Assumed && !allowed.contains(&place) {
            let cause = "this axiom is not allowed; to assume it, name it with --allow-axiom";
            return Err(Error::new(Code::Axiom, cause).at(claim.line).within(&claim.name));
        }
    }
    Ok(())
}
