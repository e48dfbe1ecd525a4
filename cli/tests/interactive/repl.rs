use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};

use tempfile::TempDir;

/// A REPL that has loaded `Base.munu` from a folder other than its own.
fn start() -> (TempDir, Child) {
    let folder = TempDir::new().unwrap();
    std::fs::create_dir(folder.path().join("lib")).unwrap();
    std::fs::write(folder.path().join("lib/Base.munu"), crate::BASE).unwrap();
    std::fs::write(folder.path().join("lib/Other.munu"), "def Other := Type").unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_munu"));
    command.args(["repl", "lib/Base.munu", "--max-steps", "1000000"]).current_dir(folder.path()).env("TERM", "dumb");
    let child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    (folder, child)
}

/// The exit status, standard output after the greeting, and the titles of the errors.
fn run(script: impl AsRef<[u8]>) -> (i32, String, Vec<String>) {
    let (_folder, mut child) = start();
    child.stdin.take().unwrap().write_all(script.as_ref()).unwrap();
    let output = child.wait_with_output().unwrap();
    let [printed, errors] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    let titles = errors.lines().filter(|line| line.starts_with("error")).map(str::to_owned).collect();
    (output.status.code().unwrap(), printed.strip_prefix("Loaded `lib/Base.munu`.\n").unwrap().to_owned(), titles)
}

#[test]
fn each_command_prints_its_view_of_a_term() {
    let script = "(from 1).tail\n:type from\n:core 2\n:observe 1 from 3\n:t 2\n2\n#check 2\n:quit\n3";
    let expected = "from 2\nNat -> Stream\nsucc (succ zero)\n.head = 3\n.tail = from 4\nNat\n2\nNat\n";
    assert_eq!(run(script), (0, expected.to_owned(), vec![]));
}

#[test]
fn an_entry_goes_on_while_it_is_unfinished_or_can_take_clauses() {
    let script = "--- One less.\ndef less : Nat -> Nat\n| zero => 0\n-- a note\n| succ n =>\nn\nless (\n5)\ndata T where\n  | t : T\n\n:t t";
    assert_eq!(run(script), (0, "4\nT\n".to_owned(), vec![]));
}

#[test]
fn an_error_or_a_limit_loses_no_definition() {
    let (status, printed, errors) =
        run("def n : Nat := 1\ndef n : Nat := Type\nn\nspin 60 0\ndef n := (\n:core\nn\ndef n : Nat := succ n'\nn");
    assert_eq!((status, printed.as_str(), errors.len()), (2, "1\n1\n1\n", 5), "{errors:?}");
}

#[test]
fn bytes_that_are_not_text_spoil_only_their_entry() {
    let (status, printed, errors) = run(b"def n : Nat := 1\n\xff\nn");
    assert!((status, printed.as_str()) == (2, "1\n") && errors[0].contains("UTF-8"), "{printed} {errors:?}");
}

#[test]
fn a_new_definition_hides_an_old_one_from_later_entries_only() {
    assert_eq!(run("def n : Nat := 1\ndef m := n\ndef n : Nat := 2\nn\nm").1, "2\n1\n");
}

#[test]
fn a_wrong_command_says_what_is_wrong() {
    let (status, printed, errors) = run(":x\n:type\n:step\n:observe 99999999999 from 0\n:load lost.munu\n:load -\n1");
    assert_eq!((status, printed.as_str(), errors.len()), (2, "1\n", 6));
    for (error, cause) in errors.iter().zip([
        "no command `:x`",
        "needs an expression",
        "start from",
        "too large",
        "`lost.munu`",
        "standard input",
    ]) {
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn reloading_keeps_what_was_typed_and_loading_starts_afresh() {
    let (folder, mut child) = start();
    let (mut input, mut lines) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    let mut say = |script: &str, expected: &[&str]| {
        writeln!(input, "{script}").unwrap();
        assert_eq!(lines.by_ref().take(expected.len()).map(Result::unwrap).collect::<Vec<_>>(), expected);
    };
    let rewrite = |text: &str| std::fs::write(folder.path().join("lib/Base.munu"), text).unwrap();
    say("import Other\ndef n := (from 1).tail.head\nn", &["Loaded `lib/Base.munu`.", "2"]);
    rewrite(&crate::BASE.replace("from", "renamed"));
    say(":reload\nn\n:t Other", &["Loaded `lib/Base.munu`, with 1 error.", "Type 1"]);
    rewrite(&crate::BASE.replace("from (succ n)", "from (succ (succ n))"));
    say(":reload\nn", &["Loaded `lib/Base.munu`.", "3"]);
    say(":load lib/Other.munu\nn\n:t Other\n:quit", &["Loaded `lib/Other.munu`.", "Type 1"]);
    assert_eq!(child.wait().unwrap().code(), Some(1));
}

#[test]
fn steps_come_twenty_at_a_time() {
    let (_, printed, _) = run(":step rec 21 return Nat with | zero => 7 | succ y => y end\n:step");
    let tail = "20. rec on succ\n    rec 1 return Nat with | zero => 7 | succ y => y end\nType :step to go on.\n\
                21. rec on succ\n    rec 0 return Nat with | zero => 7 | succ y => y end\n22. rec on zero\n    7\nNo rule applies.\n";
    assert!(printed.ends_with(tail), "{printed}");
}

#[test]
fn the_manual_shows_real_output() {
    let page = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/repl.md")).unwrap();
    let (mut script, mut expected) =
        (String::from(":load lib/Other.munu\n"), String::from("Loaded `lib/Other.munu`.\n"));
    for line in page.split("```repl\n").skip(1).flat_map(|block| block.lines().take_while(|line| *line != "```")) {
        match line.strip_prefix("munu> ").or(line.strip_prefix("  ...")) {
            Some(typed) => script += &format!("{typed}\n"),
            None => expected += &format!("{line}\n"),
        }
    }
    assert!(script.contains(":step"));
    assert_eq!(run(&script), (0, expected, vec![]));
}
