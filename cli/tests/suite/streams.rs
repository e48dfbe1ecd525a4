//! Terminals, closed pipes and full disks.

use std::fs::File;
use std::io::Read;
use std::process::{Child, Command};

use rustix::fs::{Mode, OFlags};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use rustix::termios::{Winsize, tcsetwinsize};

use crate::folder::{Folder, Run};
use crate::{ARITHMETIC, NAT, STREAMS};

/// Starts the command with its output on a new terminal, and gives the other end of that.
fn start_on_terminal(mut command: Command, columns: u16) -> (Child, File) {
    let screen = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC).unwrap();
    grantpt(&screen).and_then(|()| unlockpt(&screen)).unwrap();
    tcsetwinsize(&screen, Winsize { ws_row: 24, ws_col: columns, ws_xpixel: 0, ws_ypixel: 0 }).unwrap();
    let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
    let terminal = rustix::fs::open(ptsname(&screen, []).unwrap(), flags, Mode::empty()).unwrap();
    (command.stdout(terminal.try_clone().unwrap()).stderr(terminal).spawn().unwrap(), screen.into())
}

fn on_terminal(command: Command, columns: u16) -> String {
    let (mut child, mut screen) = start_on_terminal(command, columns);
    let mut bytes = Vec::new();
    // A terminal ends with an error.
    let _ = screen.read_to_end(&mut bytes);
    child.wait().unwrap();
    // A slow machine may show progress.
    String::from_utf8(bytes).unwrap().rsplit("\r\x1b[K").next().unwrap().to_owned()
}

#[test]
fn colour_is_for_a_terminal_without_no_color() {
    let folder = Folder::with("#eval nothing");
    for arguments in ["check a.munu", "check missing.munu"] {
        assert!(on_terminal(folder.command(arguments), 80).contains("\x1b[0m"));
        assert!(!folder.run(arguments).stderr.contains('\x1b'));
        let mut command = folder.command(arguments);
        command.env("NO_COLOR", "1");
        assert!(on_terminal(command, 80).starts_with("error["));
    }
}

#[test]
fn terms_wrap_at_the_terminal_but_snapshots_and_json_do_not() {
    let folder = Folder::with(format!("{ARITHMETIC}#eval full 3"));
    let lines = |arguments, columns| on_terminal(folder.command(arguments), columns).lines().map(str::len).collect();
    let (narrow, wide): (Vec<_>, Vec<_>) = (lines("check a.munu", 30), lines("check a.munu", 200));
    assert!(
        narrow.iter().all(|&length| length <= 30) && matches!(wide[..], [length] if length > 80),
        "{narrow:?} {wide:?}"
    );
    let json = "check a.munu --message-format json";
    assert_eq!(on_terminal(folder.command(json), 30).trim_end(), folder.run(json).accepted().trim_end());
    on_terminal(folder.command("test a.munu --bless"), 30);
    folder.run("test a.munu").accepted();
}

#[test]
fn a_long_check_shows_progress() {
    let even = "def even : Tree -> Tree | leaf => leaf | node l r => match even l with | leaf => even r | t => t end
        def grow : Nat -> Nat -> Tree | zero, _ => leaf | succ n, m => node (grow n (succ m)) (grow n m)";
    let folder = Folder::with(format!("{ARITHMETIC}{even} #eval even (grow 60 0)"));
    let (mut child, screen) = start_on_terminal(folder.command("check a.munu"), 80);
    let (expected, mut shown) = (b"checking declaration 10 of 10 in `a.munu`", Vec::new());
    let is_shown = std::io::BufReader::new(screen).bytes().map_while(Result::ok).any(|byte| {
        shown.push(byte);
        shown.ends_with(expected)
    });
    child.kill().and_then(|()| child.wait()).unwrap();
    assert!(is_shown, "{}", String::from_utf8_lossy(&shown));
}

#[test]
fn a_closed_pipe_does_not_change_the_verdict() {
    let folder = Folder::with(STREAMS);
    folder.write("wrong.munu", format!("{NAT}#eval 1 #eval nothing"));
    for (arguments, status) in [
        ("check a.munu", 0),
        ("check wrong.munu", 1),
        ("check wrong.munu --message-format json", 1),
        ("eval a.munu 1", 0),
        ("export a.munu -o -", 0),
        ("test a.munu", 1),
        ("completions zsh", 0),
        ("--help", 0),
    ] {
        let (_, closed) = std::io::pipe().unwrap();
        let run = Run::of(folder.command(arguments).stdout(closed.try_clone().unwrap()).stderr(closed));
        assert_eq!(run.status, Some(status), "{arguments}");
    }
}

#[test]
fn a_full_disk_is_an_error() {
    for arguments in ["check a.munu", "export a.munu -o -"] {
        let full = File::options().write(true).open("/dev/full").unwrap();
        Run::of(Folder::with(STREAMS).command(arguments).stdout(full)).fails(2, "cannot write");
    }
}

#[test]
fn an_endless_input_is_refused() {
    Folder::empty().run("check /dev/zero").fails(3, "limit of 64 MiB");
}
