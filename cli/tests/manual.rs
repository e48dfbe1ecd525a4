//! Runs every sample in the README and the manual's pages on the language, and compares what they show as output.
//!
//! The blocks of a page run in order, in a fresh folder that holds a copy of `examples/`. A block's fence starts its
//! line, and the words after the backticks say what it is:
//!
//! | Fence | Meaning |
//! | --- | --- |
//! | `munu` | A whole file, `sample.munu`, that `munu check` accepts. A first line `-- flags: …` gives it flags. |
//! | `munu file=PATH` | The same under another name. A file of `examples/` must be quoted exactly. |
//! | `munu continued` | More text for the last file that was accepted, after a blank line. |
//! | `munu refused` | `munu check` rejects it. With `continued`, the file stays as it was before. |
//! | `output` | All that checking the block before prints; for `continued`, all that is new. With none, it prints nothing. |
//! | `console` | Lines `$ munu …` or `$ munu-verify …`, each with all it prints. The only shell syntax is `'…'`. |
//!
//! Any other block is not run. `MUNU_BLESS=1` rewrites the `output` and `console` blocks in place of comparing them.

use std::fs;
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::Command;

use walkdir::WalkDir;

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("the workspace")
}

struct Block<'p> {
    words: Vec<&'p str>,
    line: usize,
    body: Range<usize>,
}

fn blocks(page: &str) -> Vec<Block<'_>> {
    let (mut found, mut open, mut offset) = (Vec::new(), None::<Block>, 0);
    for (text, line) in page.split_inclusive('\n').zip(1..) {
        let next = offset + text.len();
        assert!(!text.starts_with(' ') || !text.trim().starts_with("```munu"), "line {line}: an indented sample");
        if let Some(words) = text.strip_prefix("```") {
            match open.take() {
                Some(block) => found.push(Block { body: block.body.start..offset, ..block }),
                None => open = Some(Block { words: words.split_whitespace().collect(), line, body: next..next }),
            }
        }
        offset = next;
    }
    assert!(open.is_none(), "a fence is never closed");
    found
}

#[derive(Clone, Default)]
struct Sample {
    name: String,
    text: String,
    printed: String,
}

/// The folder of someone who follows a page.
struct Reader {
    folder: PathBuf,
    accepted: Sample,
}

impl Reader {
    fn new(page: &Path) -> Reader {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("manual").join(page.file_stem().expect("a name"));
        if folder.exists() {
            fs::remove_dir_all(&folder).expect("a removable folder");
        }
        for entry in WalkDir::new(root().join("examples")).into_iter().map(|entry| entry.expect("an example")) {
            let copy = folder.join(entry.path().strip_prefix(root()).expect("a path in the workspace"));
            let copied = if entry.file_type().is_dir() {
                fs::create_dir_all(copy)
            } else {
                fs::copy(entry.path(), copy).map(drop)
            };
            copied.expect("a copy");
        }
        Reader { folder, accepted: Sample::default() }
    }

    /// The exit status, and both output streams as a terminal would mix them.
    fn munu<'w>(&self, arguments: impl IntoIterator<Item = &'w str>) -> (Option<i32>, String) {
        let (mut pipe, writer) = std::io::pipe().expect("a pipe");
        let mut child = Command::new(env!("CARGO_BIN_EXE_munu"))
            .args(arguments)
            .current_dir(&self.folder)
            .stdin(std::process::Stdio::null())
            .stdout(writer.try_clone().expect("a pipe"))
            .stderr(writer)
            .spawn()
            .expect("munu starts");
        let mut printed = String::new();
        pipe.read_to_string(&mut printed).expect("text");
        (child.wait().expect("munu ends").code(), printed)
    }

    /// What checking a `munu` block prints anew.
    fn sample(&mut self, words: &[&str], body: &str, place: &str) -> String {
        let (mut sample, mut is_refused) = (Sample { name: "sample.munu".into(), ..Sample::default() }, false);
        for word in words {
            match (*word, word.strip_prefix("file=")) {
                ("continued", _) => {
                    sample = Sample { text: format!("{}\n", self.accepted.text), ..self.accepted.clone() }
                }
                ("refused", _) => is_refused = true,
                (_, Some(name)) => sample.name = name.into(),
                _ => panic!("{place}: unknown word `{word}` in a fence"),
            }
        }
        let (path, text) = (self.folder.join(&sample.name), sample.text + body);
        if sample.name.starts_with("examples/") {
            assert_eq!(text, fs::read_to_string(&path).expect("an example"), "{place}: not the example's text");
        }
        fs::write(&path, &text).expect("a writable folder");
        let flags = text.lines().next().and_then(|line| line.strip_prefix("-- flags:")).unwrap_or_default();
        let (status, printed) = self.munu(["check", &sample.name].into_iter().chain(flags.split_whitespace()));
        assert_eq!(status, Some(is_refused.into()), "{place}: the wrong verdict\n{printed}");
        let new = printed.strip_prefix(&sample.printed).expect("the earlier output again").to_owned();
        if !is_refused {
            self.accepted = Sample { name: sample.name, text, printed };
        } else if sample.name == self.accepted.name {
            fs::write(&path, &self.accepted.text).expect("a writable folder");
        }
        new
    }

    /// A `console` block with the output that its commands really have.
    fn console(&self, body: &str, place: &str) -> String {
        let run = |command: &str| {
            let pieces = command.split('\'').zip([false, true].into_iter().cycle());
            let mut words: Vec<_> = pieces
                .flat_map(|(piece, is_quoted)| if is_quoted { vec![piece] } else { piece.split_whitespace().collect() })
                .collect();
            match words[0] {
                "munu" => drop(words.remove(0)),
                "munu-verify" => words[0] = "verify",
                other => panic!("{place}: cannot run `{other}`; put it in a block of `sh`"),
            }
            format!("$ {command}\n{}", self.munu(words).1)
        };
        body.lines().filter_map(|line| line.strip_prefix("$ ")).map(run).collect()
    }
}

fn check_page(path: &Path) {
    let page = fs::read_to_string(path).expect("a page");
    let (mut reader, mut blessed, mut differences) = (Reader::new(path), Vec::new(), Vec::new());
    let (mut blocks, mut runs) = (blocks(&page).into_iter().peekable(), 0);
    while let Some(block) = blocks.next() {
        let (place, body) = (format!("{}:{}", path.display(), block.line), &page[block.body.clone()]);
        let (printed, shown) = match block.words[..] {
            ["munu", ref words @ ..] => {
                (reader.sample(words, body, &place), blocks.next_if(|it| it.words == ["output"]).map(|it| it.body))
            }
            ["console"] => (reader.console(body, &place), Some(block.body)),
            ["output"] => panic!("{place}: output with no sample before it"),
            _ => continue,
        };
        runs += 1;
        let Some(shown) = shown else {
            assert!(printed.is_empty(), "{place}: no `output` block shows\n{printed}");
            continue;
        };
        if printed.trim_end() != page[shown.clone()].trim_end() {
            differences.push(format!("{place}: the page shows\n{}but munu prints\n{printed}", &page[shown.clone()]));
            blessed.push((shown, format!("{}\n", printed.trim_end())));
        }
    }
    assert!(runs > 0, "{} has no sample", path.display());
    if std::env::var_os("MUNU_BLESS").is_none() {
        return assert!(differences.is_empty(), "{}", differences.join("\n"));
    }
    let mut page = page.clone();
    blessed.into_iter().rev().for_each(|(shown, printed)| page.replace_range(shown, &printed));
    fs::write(path, page).expect("a writable page");
}

#[test]
fn the_readme_shows_what_munu_does() {
    check_page(&root().join("README.md"));
}

#[test]
fn the_tutorial_shows_what_munu_does() {
    check_page(&root().join("docs/tutorial.md"));
}

#[test]
fn the_reference_shows_what_munu_does() {
    check_page(&root().join("docs/language.md"));
}

#[test]
fn the_index_of_the_library_shows_what_munu_does() {
    check_page(&root().join("docs/library.md"));
}
