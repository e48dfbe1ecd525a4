//! The project's own munu files.

use std::path::{Path, PathBuf};

use crate::Source;
use crate::syntax::{SyntaxArena, parse_file};

fn files(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let paths = paths.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] });
    paths.filter(|path| path.extension().is_some_and(|extension| extension == "munu")).collect()
}

#[test]
fn conformance_files_fail_only_where_marked() {
    let paths = files(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/conformance"));
    assert!(!paths.is_empty());
    for path in paths {
        let source = Source::decode("file", &std::fs::read(&path).unwrap()).unwrap();
        let arena = SyntaxArena::default();
        let lines: Vec<_> = source.text().lines().collect();
        for problem in parse_file(&arena, source.text()).1 {
            let line = source.position(problem.span.start as usize).0;
            let mark = lines[..line].iter().rfind(|line| line.starts_with("-- error:"));
            assert!(mark.is_some_and(|mark| mark.contains(problem.code.as_str())), "{path:?}:{line}: {problem:?}");
        }
    }
}
