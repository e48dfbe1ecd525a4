//! Finds the sources to test.

use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use crate::checker::is_standard_stream;
use crate::console::{Console, quoted};

/// The files named, and the sources in the folders named, by name.
pub fn sources(paths: &[PathBuf], console: &mut Console) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for path in paths {
        let name = path.to_string_lossy();
        if is_standard_stream(path) {
            console.usage("<stdin>", "standard input has no place for a snapshot; name a file".to_owned());
        } else if !path.is_dir() {
            found.push(path.clone());
        } else if let inside @ [_, ..] = &in_folder(path, console)[..] {
            found.extend_from_slice(inside);
        } else {
            // Otherwise a mistyped folder would pass for ever.
            console.usage(&name, format!("there is no `.munu` file in {}", quoted(&name)));
        }
    }
    found
}

fn in_folder(folder: &Path, console: &mut Console) -> Vec<PathBuf> {
    let is_shown = |entry: &DirEntry| entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".");
    let entries = WalkDir::new(folder).sort_by_file_name().into_iter().filter_entry(is_shown);
    let mut report = |error: walkdir::Error| {
        let name = error.path().unwrap_or(folder).to_string_lossy().into_owned();
        error.into_io_error().inspect(|error| console.input_output("read", &name, error));
    };
    let paths = entries.filter_map(|entry| entry.map_err(&mut report).ok()).map(DirEntry::into_path);
    paths.filter(|path| path.extension().is_some_and(|it| it == "munu") && path.is_file()).collect()
}
