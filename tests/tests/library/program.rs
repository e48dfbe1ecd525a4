//! Programs in the repository. A first line such as `-- flags: --paper` gives a program its options.

use std::path::{Path, PathBuf};

use munu_surface::{Arena, Diagnostic, Options, Session, Source};

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("the workspace")
}

pub struct Program {
    pub path: PathBuf,
    pub text: String,
}

impl Program {
    /// Those directly in a folder of the workspace. The ones below it are there to be imported.
    pub fn all_in(folder: &str) -> Vec<Program> {
        let entries = root().join(folder).read_dir().expect("a folder");
        let mut paths: Vec<_> = entries.map(|entry| entry.expect("an entry").path()).collect();
        paths.retain(|path| path.extension().is_some_and(|extension| extension == "munu"));
        paths.sort();
        assert!(!paths.is_empty(), "no program in {folder}");
        let read = |path: PathBuf| Program { text: std::fs::read_to_string(&path).expect("a program"), path };
        paths.into_iter().map(read).collect()
    }

    pub fn stem(&self) -> &str {
        self.path.file_stem().and_then(|stem| stem.to_str()).expect("a name")
    }

    pub fn options(&self) -> Options {
        let flags = self.text.lines().next().and_then(|line| line.strip_prefix("-- flags:")).unwrap_or_default();
        let mut options = Options::default();
        match flags.split_whitespace().collect::<Vec<_>>()[..] {
            [] => {}
            ["--paper"] => options.paper = true,
            ["--core"] => options.core = true,
            ["--observe", depth] => options.observe = depth.parse().expect("a depth"),
            ["--max-steps", steps] => options.max_steps = steps.parse().expect("a number of steps"),
            _ => panic!("{}: unknown flags{flags}", self.path.display()),
        }
        options
    }

    pub fn check(&self) -> Vec<Diagnostic> {
        let arena = Arena::default();
        Session::new(&arena, self.options()).check(&Source::new(self.path.to_string_lossy(), &self.text))
    }
}
