//! The text of a snapshot file.

use std::fmt::Write;

use munu_surface::{Diagnostic, Options};
use unicode_normalization::UnicodeNormalization;

use crate::console::{printable, quoted};

const MAGIC: &str = "munu snapshot ";
const VERSION: u32 = 1;
/// Part of the format: at another width, every long term would differ.
const WIDTH: usize = 80;
/// The columns that a tab may stand for, if an editor has put tabs in the indentation.
const TAB_WIDTHS: [usize; 3] = [2, 4, 8];

/// The flags that decide what is printed, which a snapshot remembers.
#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    observe: u32,
    core: bool,
    paper: bool,
}

impl Settings {
    pub fn of(options: &Options) -> Settings {
        Settings { observe: options.observe, core: options.core, paper: options.paper }
    }

    /// A `--paper` that is already set stays.
    pub fn apply(self, options: &mut Options) {
        (options.observe, options.core, options.width) = (self.observe, self.core, WIDTH);
        options.paper |= self.paper;
    }
}

/// A snapshot as it was found.
pub struct Stored {
    pub settings: Settings,
    /// Without what an editor may have changed, but for tabs.
    text: String,
}

impl Stored {
    pub fn parse(saved: &str) -> Result<Stored, String> {
        let saved: String = saved.replace("\r\n", "\n").replace('\r', "\n").nfc().collect();
        let lines = saved.trim_end().lines().map(|line| line.trim_end().replace(['\u{a0}', '\u{202f}'], " ") + "\n");
        let text: String = lines.collect();
        let mut header = text.lines().take_while(|line| !line.is_empty()).zip(1..);
        match header.next().and_then(|(line, _)| line.strip_prefix(MAGIC)) {
            Some(version) if version.parse() == Ok(VERSION) => {}
            Some(version) => return Err(format!("its version is {}, and this munu reads {VERSION}", quoted(version))),
            None => return Err(format!("its first line is not `{MAGIC}{VERSION}`")),
        }
        let mut settings = Settings::default();
        for (line, number) in header {
            match (line, line.strip_prefix("observe ").map(str::parse)) {
                (_, Some(Ok(depth))) => settings.observe = depth,
                ("core", _) => settings.core = true,
                ("paper", _) => settings.paper = true,
                _ => return Err(format!("line {number} is not `observe N`, `core`, `paper` or empty")),
            }
        }
        Ok(Stored { settings, text })
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn matches(&self, fresh: &str) -> bool {
        self.text == fresh || TAB_WIDTHS.iter().any(|&width| self.text.replace('\t', &" ".repeat(width)) == fresh)
    }
}

/// A snapshot as the commands of a file make it now.
pub struct Fresh {
    text: String,
    has_output: bool,
}

impl Fresh {
    pub fn new(Settings { observe, core, paper }: Settings) -> Fresh {
        let mut text = format!("{MAGIC}{VERSION}\n");
        text.extend((observe > 0).then(|| format!("observe {observe}\n")));
        text.extend(core.then_some("core\n"));
        text.extend(paper.then_some("paper\n"));
        Fresh { text, has_output: false }
    }

    /// Adds a command, on one line, and below it what it printed.
    pub fn add(&mut self, output: &Diagnostic) {
        let command = output.source().text()[output.range()].split_whitespace().collect::<Vec<_>>().join(" ");
        let _ = writeln!(self.text, "\n{}", printable(&command).nfc());
        for line in printable(output.message()).lines() {
            let _ = writeln!(self.text, "  {}", line.trim_end().nfc());
        }
        self.has_output = true;
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn has_output(&self) -> bool {
        self.has_output
    }
}
