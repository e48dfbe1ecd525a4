//! `munu test`

use crate::folder::Folder;
use crate::{NAT, SNAPSHOT, STREAMS};

const SNAP: &str = "a.munu.snap";

fn blessed(source: &str) -> Folder {
    let folder = Folder::with(source);
    folder.write(SNAP, SNAPSHOT);
    folder
}

#[test]
fn only_bless_writes_a_missing_snapshot() {
    let folder = Folder::with(STREAMS);
    assert_eq!(folder.run("test .").fails(1, "is missing").stdout, "0 passed, 1 failed\n");
    assert_eq!(folder.names(), ["a.munu"]);
    assert!(folder.run("test . --bless --observe 2").accepted().ends_with("0 passed, 0 failed, 1 blessed\n"));
    assert_eq!(folder.read(SNAP), SNAPSHOT);
    assert_eq!(folder.names(), ["a.munu", SNAP]);
}

#[test]
fn the_sample_of_version_1_passes() {
    assert_eq!(blessed(STREAMS).run("test a.munu").accepted(), "1 passed, 0 failed\n");
}

#[test]
fn a_difference_shows_as_a_diff_and_bless_keeps_the_depth() {
    let folder = blessed(&STREAMS.replace("from (succ n)", "from (succ (succ n))"));
    folder.run("test a.munu").fails(1, "\n-  .head = 1\n+  .head = 2\n");
    assert_eq!(folder.run("test a.munu --message-format json").codes(), ["snapshot"]);
    assert_eq!(folder.read(SNAP), SNAPSHOT);
    assert_eq!(folder.run("test a.munu --bless --message-format json").codes(), ["snapshot"]);
    assert!(folder.read(SNAP).ends_with("    .tail = from 6\n"));
    folder.run("test a.munu").accepted();
}

#[test]
fn a_flag_overrides_the_depth() {
    let folder = blessed(STREAMS);
    folder.run("test a.munu --observe 3").fails(1, "-observe 2\n+observe 3");
    folder.run("test a.munu --observe 0 --bless").accepted();
    assert_eq!(folder.read(SNAP), "munu snapshot 1\n\n#check from\n  Nat -> Stream\n\n#eval (from 0).tail\n  from 1\n");
}

#[test]
fn core_and_paper_are_pinned() {
    let folder = Folder::with(format!("{NAT}#eval 1"));
    folder.run("test a.munu --core --paper --bless").accepted();
    assert!(folder.read(SNAP).starts_with("munu snapshot 1\ncore\npaper\n\n"));
    folder.run("test a.munu").accepted();
    folder.write("a.munu", format!("{NAT}#eval 1 def Large := Type 1"));
    folder.run("test a.munu").fails(1, "error[extension]");
}

#[test]
fn the_path_the_lines_and_the_layout_do_not_matter() {
    let folder = Folder::empty();
    folder.write("far/away.munu", format!("-- A comment.\n\n{}", STREAMS.replace(' ', " \r\n\t")));
    folder.write("far/away.munu.snap", SNAPSHOT);
    folder.run("test far").accepted();
}

#[test]
fn a_file_that_is_not_accepted_is_never_blessed() {
    for (fault, status) in [("#eval nothing", 1), ("def a : Nat := ?goal", 1), ("#eval 99999999999", 3)] {
        let folder = blessed(&format!("{STREAMS}#eval 1 {fault}"));
        assert_eq!(folder.run("test a.munu --bless").fails(status, "error").stdout, "0 passed, 1 failed, 0 blessed\n");
        assert_eq!(folder.read(SNAP), SNAPSHOT);
    }
}

#[test]
fn a_snapshot_that_is_not_understood_is_never_replaced() {
    for (text, cause) in [
        ("munu snapshot 2\n", "its version is `2`"),
        ("---\nsource: other tool\n", "its first line is not"),
        ("munu snapshot 1\nobserve deeply\n", "line 2 is not"),
    ] {
        let folder = Folder::with(STREAMS);
        folder.write(SNAP, text);
        folder.run("test a.munu --bless").fails(2, cause);
        assert_eq!(folder.read(SNAP), text);
    }
}

#[test]
fn a_file_that_prints_nothing_needs_no_snapshot_but_is_held_to_one() {
    let folder = Folder::with(NAT);
    folder.run("test . --bless").accepted();
    assert_eq!(folder.names(), ["a.munu"]);
    blessed(NAT).run("test .").fails(1, "-#check from");
}

#[test]
fn folders_are_searched_except_hidden_ones() {
    let folder = blessed(STREAMS);
    folder.write("inner/deeper/b.munu", STREAMS);
    folder.write(".hidden/c.munu", "wrong");
    folder.write("notes/d.txt", "wrong");
    #[cfg(unix)]
    std::os::unix::fs::symlink("..", folder.path("inner/loop")).unwrap();
    assert_eq!(folder.run("test .").fails(1, "b.munu.snap` is missing").stdout, "1 passed, 1 failed\n");
    folder.run("test notes").fails(2, "there is no `.munu` file in `notes`");
    folder.run("test missing").fails(2, "cannot read `missing`");
    folder.run("test -").fails(2, "standard input");
}
