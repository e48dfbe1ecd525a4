//! `munu eval`

use crate::folder::Folder;
use crate::{ARITHMETIC, STREAMS};

#[test]
fn only_the_expression_is_printed() {
    let folder = Folder::with(STREAMS);
    assert_eq!(folder.run("eval a.munu from(3)").accepted(), "from 3\n");
    assert_eq!(folder.run("eval a.munu from(3) --observe 1").accepted(), ".head = 3\n.tail = from 4\n");
    let objects = folder.feed("eval - 7 --message-format json", STREAMS).objects();
    assert!(matches!(&objects[..], [it] if it["message"] == "7" && it["code"] == "eval" && it["severity"] == "info"));
}

#[test]
fn an_error_in_the_expression_has_its_place() {
    Folder::with(STREAMS).run("eval a.munu succ(form)").fails(1, "<expression>:1:6");
}

#[test]
fn a_file_with_an_error_gives_no_value() {
    let run = Folder::with(format!("{STREAMS}def wrong : Nat := from")).run("eval a.munu 1");
    assert_eq!(run.fails(1, "error[type-mismatch]").stdout, "");
}

#[test]
fn eval_and_export_check_the_commands_of_the_file_but_do_not_compute_them() {
    let folder = Folder::with(format!("{ARITHMETIC}#eval ackermann 5 5"));
    assert_eq!(folder.run("eval a.munu 1 --max-steps 100000").accepted(), "1\n");
    folder.run("export a.munu -o a.cert --max-steps 100000").accepted();
    folder.feed("eval - Type", "#eval nothing").fails(1, "error[scope]");
}

#[test]
fn a_limit_names_the_expression() {
    let run = Folder::with(ARITHMETIC).run("eval a.munu ackermann(5)(5) --max-steps 100000");
    run.fails(3, "no verdict on the expression");
}
