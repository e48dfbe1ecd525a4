//! What programs print, as insta snapshots under `snapshots/`. Review a change with `cargo insta review`.

use std::path::MAIN_SEPARATOR;

use munu_surface::{Code, Diagnostic, Severity};

use crate::program::{Program, root};

/// The folders whose programs are accepted, each with the folder of its snapshots.
const ACCEPTED: [(&str, &str); 3] =
    [("examples", "examples"), ("examples/paper", "examples/paper"), ("snapshots/programs/terms", "terms")];

/// A command with its output, or a message as a terminal shows it.
fn shown(diagnostic: &Diagnostic) -> String {
    if diagnostic.severity() == Severity::Info {
        return format!("{}\n{}", &diagnostic.source().text()[diagnostic.range()], diagnostic.message());
    }
    let folder = root().join("snapshots/programs/diagnostics");
    diagnostic.render(false).replace(&format!("{}{MAIN_SEPARATOR}", folder.display()), "")
}

fn assert_snapshot(folder: &str, program: &Program, diagnostics: &[Diagnostic]) {
    let text = diagnostics.iter().map(shown).collect::<Vec<_>>().join("\n\n");
    let path = root().join("snapshots").join(folder);
    insta::with_settings!({ snapshot_path => path, prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!(program.stem(), text);
    });
}

fn assert_accepted(diagnostics: &[Diagnostic]) {
    let faults: Vec<_> = diagnostics.iter().filter(|it| it.severity() != Severity::Info).map(shown).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
}

#[test]
fn accepted_programs_print_their_snapshots() {
    for (programs, snapshots) in ACCEPTED {
        for program in Program::all_in(programs) {
            let diagnostics = program.check();
            assert_accepted(&diagnostics);
            assert_snapshot(snapshots, &program, &diagnostics);
        }
    }
}

#[test]
fn the_examples_of_the_paper_keep_to_its_calculus() {
    for program in Program::all_in("examples/paper") {
        assert!(program.options().paper, "{} lacks `--paper`", program.stem());
    }
}

#[test]
fn each_kind_of_diagnostic_has_a_snapshot() {
    let mut codes = Vec::new();
    for program in Program::all_in("snapshots/programs/diagnostics") {
        let diagnostics = program.check();
        assert_snapshot("diagnostics", &program, &diagnostics);
        codes.extend(diagnostics.iter().map(|it| it.code().as_str()));
    }
    let reference = std::fs::read_to_string(root().join("docs/cli.md")).expect("the reference");
    let table = reference.lines().skip_while(|line| !line.starts_with("| Code |")).skip(2);
    let mut documented: Vec<_> =
        table.map_while(|row| row.split('|').nth(1)).flat_map(|cell| cell.split('`').skip(1).step_by(2)).collect();
    // These come from the command line, or are output and no fault.
    documented.retain(|code| !["snapshot", "usage", "eval", "check"].contains(code));
    documented.sort_unstable();
    codes.sort_unstable();
    codes.dedup();
    assert_eq!(codes, documented);
}

/// Each `#eval e` becomes an assertion that `e` is what it printed, and each `#check e` an annotation of `e`.
#[test]
fn printed_terms_and_types_parse_back_to_convertible_ones() {
    let programs = ACCEPTED.into_iter().flat_map(|(folder, _)| Program::all_in(folder));
    for mut program in programs.filter(|program| program.options().observe == 0) {
        let outputs = program.check();
        assert!(!outputs.is_empty(), "{} prints nothing", program.stem());
        assert_accepted(&outputs);
        program.text = outputs[0].source().text().to_owned();
        for output in outputs.iter().rev() {
            let (_, expression) = output.source().text()[output.range()].split_once(' ').expect("a command");
            let command = match output.code() {
                Code::Eval => format!("#assert ({expression}) == ({})", output.message()),
                _ => format!("#check ({expression} : {})", output.message()),
            };
            program.text.replace_range(output.range(), &command);
        }
        assert_accepted(&program.check());
    }
}
