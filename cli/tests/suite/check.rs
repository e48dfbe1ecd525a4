//! `munu check`, and what all commands share.

use serde_json::json;

use crate::folder::{Folder, Run};
use crate::{ARITHMETIC, NAT, STREAMS};

#[test]
fn output_is_plain_and_goes_on_after_an_error() {
    let run = Folder::with(format!("{NAT}#eval 1\n#eval nothing\n#check 2")).run("check a.munu");
    assert_eq!(run.fails(1, "error[scope]").fails(1, "a.munu:3:7").stdout, "1\nNat\n");
}

#[test]
fn a_warning_does_not_reject() {
    Folder::with(format!("{NAT}def f : Nat -> Nat | _ => 0 | zero => 1")).run("check a.munu").fails(0, "warning");
}

#[test]
fn json_has_the_documented_fields() {
    let run = Folder::with(format!("{NAT}#eval succ\n 1")).run("check a.munu --message-format json");
    let expected = json!({
        "severity": "info", "code": "eval", "message": "2", "file": "a.munu",
        "line": 2, "column": 1, "end_line": 3, "end_column": 3,
    });
    assert_eq!(run.objects(), [expected]);
}

#[test]
fn an_unreadable_file_is_reported_and_the_next_is_checked() {
    let folder = Folder::with(STREAMS);
    folder.run("check missing.munu a.munu").fails(2, "cannot read `missing.munu`");
    folder.run("check .").fails(2, "cannot read `.`");
    assert_eq!(folder.run("check missing.munu a.munu --message-format json").codes(), ["usage", "check", "eval"]);
}

#[test]
fn files_do_not_see_each_other() {
    let folder = Folder::with(NAT);
    folder.write("b.munu", "#check Nat");
    folder.run("check a.munu b.munu").fails(1, "b.munu:1:8");
}

#[test]
fn a_rejection_outranks_a_limit_and_an_unreadable_file_outranks_both() {
    let folder = Folder::with(format!("{ARITHMETIC}#eval ackermann 5 5"));
    folder.write("wrong.munu", "#eval nothing");
    for (files, status) in [("a.munu", 3), ("a.munu wrong.munu", 1), ("wrong.munu a.munu", 1), ("no wrong.munu", 2)] {
        assert_eq!(folder.run(&format!("check --max-steps 100000 {files}")).status, Some(status), "{files}");
    }
}

#[test]
fn standard_input_imports_from_the_current_folder_and_the_path() {
    let folder = Folder::with(NAT);
    folder.write("library/B.munu", "import Std.Bool def yes := true");
    let source = "import a import B #eval 1 #eval yes";
    assert_eq!(folder.feed("check - --path library", source).accepted(), "1\ntrue\n");
    folder.feed("check -", source).fails(1, "<stdin>:1:10");
}

#[test]
fn paper_refuses_the_extensions() {
    let folder = Folder::with("#check Type 1");
    assert_eq!(folder.run("check a.munu").accepted(), "Type 2\n");
    folder.run("check a.munu --paper").fails(1, "error[extension]");
}

#[test]
fn core_and_observe_change_what_is_printed() {
    let folder = Folder::with(STREAMS);
    assert_eq!(folder.run("check a.munu").accepted(), "Nat -> Stream\nfrom 1\n");
    assert_eq!(folder.run("check a.munu --observe 1").accepted(), "Nat -> Stream\n.head = 1\n.tail = from 2\n");
    assert!(folder.run("check a.munu --core").accepted().contains("corec"));
}

#[test]
fn wrong_usage_exits_2() {
    for arguments in ["", "check", "check - --observe x", "check - --max-steps -1", "eval -", "export -", "chek"] {
        assert_eq!(Folder::empty().run(arguments).fails(2, "--help").stdout, "");
    }
}

#[test]
fn no_text_steers_the_terminal() {
    let folder = Folder::with("#check Type -- \x1b[2J\n#check \x1b[2J \u{202e}");
    for (command, format) in [("check", "human"), ("check", "json"), ("test", "human"), ("test", "json")] {
        let run =
            Run::of(folder.command(command).args(["a.munu", "\x1b[2J\u{9b}\u{202e}", "--message-format", format]));
        let text = run.stdout + &run.stderr;
        assert!(text.contains("1b") && !text.contains(['\x1b', '\u{9b}', '\u{202e}']), "{text:?}");
    }
}

#[test]
fn completions_know_the_commands_and_flags() {
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        let script = Folder::empty().run(&format!("completions {shell}")).accepted();
        assert!(script.contains("export") && script.contains("max-steps"), "{shell}");
    }
}
