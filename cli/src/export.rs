//! `munu export`

use std::collections::HashMap;
use std::io::{ErrorKind, Write, stdout};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::ptr;

use munu_certificate::raw::{write_atomically, write_declarations};
use munu_kernel::raw::Declaration;
use munu_surface::Session;
use unicode_normalization::UnicodeNormalization;

use crate::checker::{Turn, check_quietly, in_session, is_standard_stream, read_source};
use crate::console::{Console, MessageFormat, Reporting, quoted};
use crate::options::Checking;

pub const EXAMPLES: &str = "\
Examples:
  munu export sort.munu -o sort.cert
  munu export sort.munu --only sort_sorted -o sorted.cert
  munu export sort.munu -o - | munu verify -";

#[derive(clap::Args)]
pub struct Arguments {
    /// The file, or `-` for standard input
    file: PathBuf,
    /// The certificate to write, or `-` for standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Write only this declaration and what it needs
    #[arg(long, value_name = "NAME")]
    only: Vec<String>,
    #[command(flatten)]
    checking: Checking,
    #[command(flatten)]
    reporting: Reporting,
}

pub fn run(arguments: &Arguments) -> ExitCode {
    let Arguments { file, output, checking, reporting, .. } = arguments;
    let mut console = Console::new(reporting.message_format);
    let name = output.to_string_lossy();
    if is_standard_stream(output) && reporting.message_format == MessageFormat::Json {
        console.usage(&name, "the certificate and JSON messages cannot share standard output".to_owned());
    } else if is_source(output, file) {
        console.usage(&name, format!("{} names a source file, which a certificate must not replace", quoted(&name)));
    } else if let Some(source) = read_source(file, &mut console) {
        in_session(checking.options(), checking.memory(), Turn::Last, |session| {
            session.skip_evaluation();
            if check_quietly(session, &source, &mut console, drop) {
                write(session, source.name(), arguments, &mut console);
            }
        });
    }
    console.finish()
}

/// Whether the output is the input, or a file that could be among its imports.
fn is_source(output: &Path, input: &Path) -> bool {
    let Ok(output) = output.canonicalize() else { return false };
    output.is_file()
        && (output.extension().is_some_and(|it| it == "munu") || input.canonicalize().is_ok_and(|it| it == output))
}

fn write(session: &Session, file: &str, Arguments { output, only, .. }: &Arguments, console: &mut Console) {
    let declarations = session.declarations();
    let mut roots = Vec::new();
    for wanted in only.iter().map(|name| name.nfc().collect::<String>()) {
        let Some((_, declaration)) = declarations.iter().find(|(name, _)| *name == wanted) else {
            return console.usage(file, format!("`--only`: no declaration is named {}", quoted(&wanted)));
        };
        roots.push(*declaration);
    }
    if only.is_empty() {
        roots.extend(declarations.iter().map(|(_, declaration)| declaration));
    }
    let names: HashMap<_, _> = declarations.iter().map(|(name, it)| (ptr::from_ref(*it), name.as_str())).collect();
    let name = |it| (*names.get(&ptr::from_ref(it)).unwrap_or(&Declaration::name(it))).to_owned();
    let fill = |output: &mut dyn Write| write_declarations(output, &roots, name);
    let written = if is_standard_stream(output) { fill(&mut stdout().lock()) } else { write_atomically(output, fill) };
    if let Some(error) = written.err().filter(|error| error.kind() != ErrorKind::BrokenPipe) {
        console.input_output("write", &output.to_string_lossy(), &error);
    }
}
