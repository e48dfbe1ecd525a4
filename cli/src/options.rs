//! The flags that several commands share.

use std::path::PathBuf;

use clap::Args;
use munu_certificate::raw::{DEFAULT_MEMORY_LIMIT, MemoryLimit};
use munu_kernel::raw::DEFAULT_STEP_LIMIT;
use munu_surface::Options;

/// How sources are checked.
#[derive(Args, Clone, Debug)]
pub struct Checking {
    /// Allow only the paper's calculus
    #[arg(long)]
    pub paper: bool,
    /// Also look for imports in this folder
    #[arg(long = "path", value_name = "FOLDER")]
    pub paths: Vec<PathBuf>,
    /// The evaluation steps that one declaration may take
    #[arg(long, value_name = "N", default_value_t = DEFAULT_STEP_LIMIT)]
    pub max_steps: u64,
    /// The memory that the process may use, in megabytes
    #[arg(long, value_name = "MB", default_value_t = DEFAULT_MEMORY_LIMIT)]
    pub max_memory: u64,
}

impl Checking {
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        (options.paper, options.paths, options.max_steps) = (self.paper, self.paths.clone(), self.max_steps);
        options
    }

    pub fn memory(&self) -> MemoryLimit {
        MemoryLimit::new(self.max_memory)
    }
}

/// How terms are printed.
#[derive(Args, Clone, Copy, Debug, Default)]
pub struct Printing {
    /// Print kernel terms
    #[arg(long)]
    pub core: bool,
    /// Show codata as a tree of observations this deep
    #[arg(long, value_name = "N")]
    pub observe: Option<u32>,
}

impl Printing {
    /// Leaves alone what no flag asks for.
    pub fn apply(self, options: &mut Options) {
        options.core |= self.core;
        options.observe = self.observe.unwrap_or(options.observe);
    }
}
