//! The REPL on a terminal.

use std::fs::File;
use std::io::{Read, Write};
use std::path::Path;
use std::process::{Child, Command};
use std::sync::mpsc::{Receiver, channel};

use rustix::fs::{Mode, OFlags};
use rustix::process::{Pid, Signal, kill_process};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};

use crate::PATIENCE;

struct Terminal {
    repl: Child,
    keyboard: File,
    screen: Receiver<u8>,
}

impl Terminal {
    fn start(folder: &Path) -> Terminal {
        let near = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC).unwrap();
        grantpt(&near).and_then(|()| unlockpt(&near)).unwrap();
        let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
        let far = || rustix::fs::open(ptsname(&near, []).unwrap(), flags, Mode::empty()).unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_munu"));
        command.args(["repl", "Base.munu", "--max-steps", "1000000000000000"]).current_dir(folder);
        command.env("TERM", "xterm").env("XDG_STATE_HOME", folder);
        let repl = command.stdin(far()).stdout(far()).stderr(far()).spawn().unwrap();
        let (keyboard, (sender, screen)) = (File::from(near), channel());
        let output = std::io::BufReader::new(keyboard.try_clone().unwrap());
        std::thread::spawn(move || output.bytes().map_while(Result::ok).try_for_each(|byte| sender.send(byte)));
        Terminal { repl, keyboard, screen }
    }

    fn expect(&self, text: &str) {
        let mut seen = Vec::new();
        while !seen.ends_with(text.as_bytes()) {
            let byte = self.screen.recv_timeout(PATIENCE);
            seen.push(byte.unwrap_or_else(|_| panic!("no {text:?} in {:?}", String::from_utf8_lossy(&seen))));
        }
    }

    /// Waits for the prompt, presses the keys, and waits for the answer.
    fn enter(&mut self, keys: &str, answer: &str) {
        self.expect("munu> ");
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        self.expect(answer);
    }

    fn interrupt(&self) {
        kill_process(Pid::from_child(&self.repl), Signal::INT).unwrap();
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.repl.kill().and_then(|()| self.repl.wait());
    }
}

#[test]
fn an_interruption_loses_no_definition_and_history_outlasts_the_process() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("Base.munu"), crate::BASE).unwrap();
    std::fs::write(folder.path().join("Slow.munu"), "import Base #eval succ 76 #eval spin 60 0").unwrap();
    let mut terminal = Terminal::start(folder.path());
    terminal.enter("def n : Stream\r  | .head => succ 40\r  | .tail => n\r\rn.head\r", "41\r\n");
    for (keys, started, stopped) in [
        ("#eval succ 54 #eval spin 60 0\r", "55\r\n", "it was interrupted"),
        (":load Sl\t\r", "77\r\n", "The scope is as it was"),
    ] {
        terminal.enter(keys, started);
        terminal.interrupt();
        terminal.expect(stopped);
        terminal.enter("n.he\t\r", "41\r\n");
    }
    terminal.enter("def n := (\r", "  ... ");
    terminal.keyboard.write_all(b"\x03").unwrap();
    terminal.enter("(fr\t 98).tail.head\r", "99\r\n");
    terminal.enter("\x04", "");
    assert_eq!(terminal.repl.wait().unwrap().code(), Some(0));
    Terminal::start(folder.path()).enter("\x1b[A\r", "99\r\n");
}
