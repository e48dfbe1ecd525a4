//! Programs with their expected verdicts. A mark is a comment on a line above a declaration:
//!
//! ```text
//! -- error: CODE …    the declaration is refused with one of these codes
//! -- prints: TEXT     the command prints exactly this
//! -- says: TEXT       one of the declaration's messages holds this
//! -- flags: --paper   on the first line only
//! ```

use std::ops::Range;
use std::path::{Path, PathBuf};

#[derive(Default)]
pub struct Marked {
    /// Counted from 1. They run up to the next declaration.
    pub lines: Range<usize>,
    pub text: String,
    pub errors: Vec<String>,
    pub prints: Vec<String>,
    pub says: Vec<String>,
}

const STARTS: &[&str] =
    &["import", "data", "codata", "def", "theorem", "axiom", "infix", "infixl", "infixr", "#check", "#eval", "#assert"];

/// Splits a program at each line that starts with a declaration's keyword.
pub fn declarations(program: &str) -> Vec<Marked> {
    let (mut found, mut next) = (Vec::<Marked>::new(), Marked::default());
    for (line, number) in program.lines().zip(1..) {
        match line.split_once(": ") {
            Some(("-- error", codes)) => next.errors.extend(codes.split_whitespace().map(String::from)),
            Some(("-- prints", text)) => next.prints.push(text.into()),
            Some(("-- says", text)) => next.says.push(text.into()),
            _ if line.split(' ').next().is_some_and(|word| STARTS.contains(&word)) => {
                found.push(Marked { lines: number..number, ..std::mem::take(&mut next) });
            }
            _ => {}
        }
        if let Some(last) = found.last_mut() {
            last.lines.end = number + 1;
            last.text.extend([line, "\n"]);
        }
    }
    found
}

/// The programs in a folder of this crate and below it, but for those in a `lib`, which are there to be imported.
pub fn programs(folder: &str) -> Vec<PathBuf> {
    let (mut pending, mut found) = (vec![Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)], Vec::new());
    while let Some(path) = pending.pop() {
        if path.is_dir() && !path.ends_with("lib") {
            pending.extend(path.read_dir().expect("a folder").map(|entry| entry.expect("an entry").path()));
        } else if path.extension().is_some_and(|extension| extension == "munu") {
            found.push(path);
        }
    }
    assert!(!found.is_empty(), "no program in {folder}");
    found.sort();
    found
}
