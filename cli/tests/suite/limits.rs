//! Past a limit there is no verdict, and up to it nothing overflows the stack.

use std::fs::File;

use crate::folder::Folder;
use crate::{ARITHMETIC, NAT, STREAMS};

/// Demands exactly one error, a limit, and that its message holds `cause`.
#[track_caller]
fn assert_limit(program: &str, flags: &str, cause: &str) {
    let run =
        Folder::with(format!("{ARITHMETIC}{program}")).run(&format!("check a.munu --message-format json {flags}"));
    assert!(run.status == Some(3) && run.codes() == ["limit"] && run.stdout.contains(cause), "{run:?}");
}

fn bracketed(depth: usize) -> String {
    format!("#eval {}0{}", "(".repeat(depth), ")".repeat(depth))
}

#[test]
fn file_size() {
    let folder = Folder::with(STREAMS);
    for name in ["Huge.munu", "a.munu.snap"] {
        File::create(folder.path(name)).unwrap().set_len((64 << 20) + 1).unwrap();
    }
    folder.run("check Huge.munu").fails(3, "limit of 64 MiB");
    folder.feed("check -", "import Huge").fails(3, "limit of 64 MiB");
    folder.run("test a.munu --bless").fails(3, "limit of 64 MiB");
}

#[test]
fn nesting() {
    assert_limit(&bracketed(1_000_000), "", "limit of 100000");
    assert_eq!(Folder::with(NAT.to_owned() + &bracketed(90_000)).run("check a.munu").accepted(), "0\n");
}

#[test]
fn deep_lets() {
    let program = format!("{NAT}#eval let x := 0 in {}x", "let x := succ x in ".repeat(20_000));
    assert_eq!(Folder::with(program).run("check a.munu").accepted(), "20000\n");
}

#[test]
fn numerals_and_levels() {
    assert_limit(&format!("#eval {}", "9".repeat(30)), "", "limit of 10000000");
    assert_limit("#check Type 1000001", "", "limit of 1000000");
}

#[test]
fn a_value_deeper_than_any_stack_is_printed() {
    assert_eq!(Folder::with(ARITHMETIC).run("eval a.munu mul(200)(1000)").accepted(), "200000\n");
}

#[test]
fn steps() {
    let program = "def huge := ackermann 5 5 data Zero : Nat -> Type where | is : Zero 0 def claim : Zero huge := is";
    assert_limit(program, "--max-steps 100000", "no verdict on `claim`: it reached the limit of 100000 evaluation");
    for relation in ["==", "!="] {
        assert_limit(&format!("#assert ackermann 5 5 {relation} 7"), "--max-steps 100000", "--max-steps");
    }
}

#[test]
fn checking_goes_on_after_the_step_limit() {
    let run = Folder::with(format!("{ARITHMETIC}#eval ackermann 5 5 #eval 1")).run("check a.munu --max-steps 100000");
    assert_eq!(run.fails(3, "error[limit]").stdout, "1\n");
}

#[test]
fn printed_output() {
    assert_limit("#eval full 60", "--max-steps 100000", "no verdict on `#eval`");
    let endless = "codata Endless where | next : Endless -> Endless def it : Endless | .next => it #eval it";
    assert_limit(endless, "--observe 4000000000", "limit of 10000000 nodes");
}

#[test]
fn memory() {
    assert_limit("#eval full 60", "--max-memory 64", "the memory limit of 64 MB");
}

#[test]
fn certificates() {
    let folder = Folder::with(ARITHMETIC);
    folder.run("export a.munu -o a.cert").accepted();
    folder.run("verify a.cert --max-steps 5").fails(3, "error[limit]");
    folder.feed("verify -", " ".repeat(17 << 20)).fails(3, "limit of 16 MiB");
}

/// Demands a verdict or a limit, where a failed allocation would abort.
#[cfg(target_os = "linux")]
fn assert_survives_ulimit(program: &str) {
    use crate::folder::{BINARY, Run};

    let folder = Folder::with(format!("{ARITHMETIC}{program}"));
    for megabytes in [100, 150, 400] {
        let script = format!("ulimit -v {} && exec \"$0\" check \"$1\"", megabytes * 1024);
        let run = Run::of(std::process::Command::new("sh").args(["-c", &script, BINARY]).arg(folder.path("a.munu")));
        if run.status != Some(0) {
            run.fails(3, &format!("`ulimit` allows {megabytes} MB"));
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn address_space_while_evaluating() {
    assert_survives_ulimit("#eval full 60");
}

#[cfg(target_os = "linux")]
#[test]
fn address_space_while_parsing() {
    assert_survives_ulimit(&bracketed(99_000));
    assert_survives_ulimit(&"#assert 0 == 0 ".repeat(1_000_000));
    assert_survives_ulimit(&format!("#eval succ{}", " 0".repeat(2_000_000)));
    let list = "data List where | nil : List | cons : Nat -> List -> List";
    assert_survives_ulimit(&format!("{list} #eval [0{}]", ",0".repeat(3_000_000)));
}
