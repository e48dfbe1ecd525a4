//! Reading entries of one line or several, with history and completion.

use std::io::{self, IsTerminal, stdin};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use munu_surface::Session;
use munu_surface::raw::{DECLARATION_KEYWORDS, EXPRESSION_KEYWORDS, Typed, name_around, typed};
use rustyline::completion::{Completer, FilenameCompleter};
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Context, Editor};

use super::command::{Command, NAMES};

const HISTORY_ENTRIES: usize = 1000;

pub struct Prompt {
    editor: Editor<Names, FileHistory>,
    history: Option<PathBuf>,
    /// A line that ended the entry before it, and starts the next.
    held: Option<String>,
}

#[derive(Default)]
struct Names {
    /// Each name in scope, with its type's if it is a label, and whether it is a destructor.
    symbols: Vec<(String, Option<String>, bool)>,
}

fn history_file() -> Option<PathBuf> {
    let state = std::env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|folder| folder.is_absolute());
    let folder = state.or_else(|| Some(std::env::home_dir()?.join(".local/state")))?.join("munu");
    std::fs::create_dir_all(&folder).ok().map(|()| folder.join("history"))
}

fn progress(entry: &str) -> Typed {
    Command::parse(entry).ok().and_then(|command| command.text()).map_or(Typed::Finished, typed)
}

impl Prompt {
    /// On a terminal, Ctrl-C sets `stop`. A script ends at Ctrl-C like any other program.
    pub fn new(stop: &Arc<AtomicBool>) -> io::Result<Prompt> {
        let config = Config::builder().completion_type(CompletionType::List).max_history_size(HISTORY_ENTRIES);
        let mut editor = config.and_then(|it| Editor::with_config(it.build())).map_err(io::Error::other)?;
        let history = stdin().is_terminal().then(history_file).flatten();
        // There is none the first time, and the prompt works without.
        let _ = history.as_ref().map(|file| editor.load_history(file));
        let prompt = Prompt { editor, history, held: None };
        if prompt.is_interactive() {
            signal_hook::flag::register(signal_hook::consts::SIGINT, stop.clone())?;
        }
        Ok(prompt)
    }

    pub fn is_interactive(&self) -> bool {
        stdin().is_terminal()
    }

    /// None at the end of the input.
    pub fn read(&mut self, session: &Session) -> io::Result<Option<String>> {
        if self.is_interactive() {
            let symbols = session
                .symbols()
                .into_iter()
                .map(|it| (it.name.to_owned(), it.owner.map(str::to_owned), it.is_destructor));
            self.editor.set_helper(Some(Names { symbols: symbols.collect() }));
        }
        let (mut entry, mut state) = (String::new(), Typed::Unfinished);
        while state != Typed::Finished {
            let sign = match (self.is_interactive(), entry.is_empty()) {
                (false, _) => "",
                (true, true) => "munu> ",
                (true, false) => "  ... ",
            };
            let line = match self.held.take().map_or_else(|| self.editor.readline(sign), Ok) {
                Ok(line) => line,
                Err(ReadlineError::Interrupted) => {
                    (entry, state) = (String::new(), Typed::Unfinished);
                    continue;
                }
                Err(ReadlineError::Eof) if entry.is_empty() => return Ok(None),
                Err(ReadlineError::Eof) => break,
                Err(ReadlineError::Io(error)) => return Err(error),
                Err(error) => return Err(io::Error::other(error)),
            };
            if line.trim().is_empty() {
                break;
            }
            let goes_on = line.starts_with([' ', '\t', '|']) || line.starts_with("--") && !line.starts_with("---");
            let is_command = line.strip_prefix(':').is_some_and(|rest| rest.starts_with(char::is_alphabetic));
            if state == Typed::Extensible && !goes_on || is_command && !entry.is_empty() {
                self.held = Some(line);
                break;
            }
            entry = if entry.is_empty() { line } else { format!("{entry}\n{line}") };
            state = progress(&entry);
        }
        let _ = self.editor.add_history_entry(&entry);
        let _ = self.history.as_ref().map(|file| self.editor.append_history(file));
        Ok(Some(entry))
    }
}

impl Names {
    /// Where the word before the cursor starts, and the words that it may become.
    fn candidates(&self, typed: &str) -> (usize, Vec<String>) {
        let start = name_around(typed, typed.len()).start;
        let (before, word) = typed.split_at(start);
        let named = |test: &dyn Fn(Option<&str>, bool) -> bool| {
            let fitting =
                self.symbols.iter().filter(|(_, owner, is_destructor)| test(owner.as_deref(), *is_destructor));
            fitting.map(|(name, ..)| name.as_str()).collect::<Vec<_>>()
        };
        let mut words = match before.strip_suffix('.').map(|it| &it[name_around(it, it.len())]) {
            Some(subject) => Some(named(&|owner, _| owner == Some(subject)))
                .filter(|labels| !labels.is_empty())
                .unwrap_or_else(|| named(&|_, is_destructor| is_destructor)),
            None if before.trim_start() == ":" => NAMES.to_vec(),
            None => {
                [&named(&|_, is_destructor| !is_destructor)[..], &DECLARATION_KEYWORDS, &EXPRESSION_KEYWORDS].concat()
            }
        };
        words.retain(|it| it.starts_with(word));
        words.sort_unstable();
        words.dedup();
        (start, words.into_iter().map(str::to_owned).collect())
    }
}

impl Completer for Names {
    type Candidate = String;

    fn complete(&self, line: &str, cursor: usize, _: &Context) -> rustyline::Result<(usize, Vec<String>)> {
        if !matches!(Command::parse(&format!("{}.", &line[..cursor])), Ok(Command::Load(_))) {
            return Ok(self.candidates(&line[..cursor]));
        }
        let (start, files) = FilenameCompleter::new().complete_path(line, cursor)?;
        Ok((start, files.into_iter().map(|file| file.replacement).collect()))
    }
}

impl rustyline::hint::Hinter for Names {
    type Hint = String;
}

impl rustyline::highlight::Highlighter for Names {}

impl rustyline::validate::Validator for Names {}

impl rustyline::Helper for Names {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn completion_depends_on_what_stands_before_the_word() {
        let symbols = [("take", None, false), ("tail", Some("Stream"), true), ("tag", Some("Tree"), false)];
        let names =
            Names { symbols: symbols.map(|(name, owner, flag)| (name.into(), owner.map(Into::into), flag)).into() };
        assert_eq!(names.candidates("λ x => ta"), (8, vec!["tag".into(), "take".into()]));
        assert_eq!(names.candidates("s.ta"), (2, vec!["tail".into()]));
        assert_eq!(names.candidates("Tree."), (5, vec!["tag".into()]));
        assert_eq!(names.candidates(":t"), (1, vec!["type".into()]));
    }
}
