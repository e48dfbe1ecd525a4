//! What an entry at the prompt asks for.

use std::path::Path;

use munu_surface::raw::is_declarations;

use crate::console::quoted;

pub const HELP: &str = "\
EXPR               print the normal form
DECLARATION        add an import, data, codata, def, theorem, axiom or operator
:type EXPR         print the type
:core EXPR         print the normal form as a kernel term
:observe [N] EXPR  show codata as a tree of observations, N deep (3)
:step EXPR         show the contractions one at a time; `:step` alone goes on
:load FILE         start afresh from a file
:reload            read the file and imports again, and keep what was typed
:help              print this
:quit              leave, as Ctrl-D does

A command's first letter is enough. Tab completes. An empty line ends a list of
clauses. Ctrl-C stops a computation and keeps all definitions.";

/// Sorted. No two share a first letter.
pub const NAMES: [&str; 8] = ["core", "help", "load", "observe", "quit", "reload", "step", "type"];
const USUAL_DEPTH: u32 = 3;

#[derive(Debug, PartialEq, Eq)]
pub enum Command<'t> {
    Declare(&'t str),
    Evaluate {
        expression: &'t str,
        core: bool,
        observe: u32,
    },
    Type(&'t str),
    /// With no expression, it goes on from the last step.
    Step(Option<&'t str>),
    Load(&'t Path),
    Reload,
    Help,
    Quit,
}

fn first_word(text: &str) -> (&str, &str) {
    let (word, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    (word, rest.trim())
}

impl<'t> Command<'t> {
    pub fn parse(entry: &'t str) -> Result<Command<'t>, String> {
        let plain = |expression| Command::Evaluate { expression, core: false, observe: 0 };
        let Some((word, rest)) = entry.trim_start().strip_prefix(':').map(first_word) else {
            return Ok(if is_declarations(entry) { Command::Declare(entry) } else { plain(entry) });
        };
        let Some(name) = NAMES.into_iter().find(|name| !word.is_empty() && name.starts_with(word)) else {
            return Err(format!("there is no command {}\nhint: `:help` lists them", quoted(&format!(":{word}"))));
        };
        Ok(match (name, rest) {
            ("help", _) => Command::Help,
            ("quit", "") => Command::Quit,
            ("reload", "") => Command::Reload,
            ("quit" | "reload", _) => return Err(format!("`:{name}` takes no argument")),
            ("step", _) => Command::Step(Some(rest).filter(|rest| !rest.is_empty())),
            ("load", "") => return Err("`:load` needs a file".to_owned()),
            ("load", _) => Command::Load(Path::new(rest)),
            (_, "") => return Err(format!("`:{name}` needs an expression")),
            ("type", _) => Command::Type(rest),
            ("core", _) => Command::Evaluate { expression: rest, core: true, observe: 0 },
            _ => match first_word(rest) {
                (depth, expression) if depth.bytes().all(|it| it.is_ascii_digit()) && !expression.is_empty() => {
                    let observe = depth.parse().map_err(|_| format!("the depth {depth} is too large"))?;
                    Command::Evaluate { expression, core: false, observe }
                }
                _ => Command::Evaluate { expression: rest, core: false, observe: USUAL_DEPTH },
            },
        })
    }

    /// The munu text in it, which may go on for several lines.
    pub fn text(&self) -> Option<&'t str> {
        match *self {
            Command::Declare(text) | Command::Evaluate { expression: text, .. } | Command::Type(text) => Some(text),
            Command::Step(text) => text,
            _ => None,
        }
    }
}
