//! The manual says what the binary does.

use munu_certificate::raw::DEFAULT_MEMORY_LIMIT;
use munu_kernel::raw::{DEFAULT_STEP_LIMIT, NODE_LIMIT};

use crate::folder::Folder;
use crate::{SNAPSHOT, STREAMS};

#[test]
fn the_samples_on_snapshots_are_those_under_test() {
    for sample in [STREAMS, SNAPSHOT, include_str!("normal_forms.rs")] {
        assert!(include_str!("../../../docs/snapshots.md").contains(&format!("\n{sample}```")), "{sample}");
    }
}

#[test]
fn each_command_has_examples_and_its_flags_are_documented() {
    let manual = [include_str!("../../../docs/cli.md"), include_str!("../../../docs/certificates.md")].concat();
    for command in ["check", "eval", "test", "export", "verify", "completions"] {
        let help = Folder::empty().run(&format!("{command} --help")).accepted();
        assert!(help.contains(&format!("Examples:\n  munu {command} ")), "{help}");
        for flag in help.split_whitespace().filter(|word| word.starts_with("--")) {
            assert!(manual.contains(&format!("`{flag}")), "{flag}");
        }
    }
}

#[test]
fn the_default_limits_are_documented() {
    let manual = include_str!("../../../docs/limits.md").replace(',', "");
    for limit in [DEFAULT_STEP_LIMIT, DEFAULT_MEMORY_LIMIT, NODE_LIMIT] {
        assert!(manual.contains(&format!("| {limit} ")), "{limit}");
    }
}
