//! Checking a module, and finding and checking those that it imports.

use std::io::Read;
use std::path::{Path, PathBuf};

use hashbrown::HashMap;
use munu_kernel::raw::{Halt, deeper};

use super::{Fix, Session, Watcher, standard};
use crate::diagnostic::{Code, Diagnostic, Problem, Severity};
use crate::elaborate::nearest;
use crate::failure::{listed, problem};
use crate::namespace::ModuleNumber;
use crate::source::Source;
use crate::syntax::{Declaration, DeclarationKind, MAX_SOURCE_BYTES, Name, Span, is_name, parse_watched};

pub type Report<'r> = &'r mut dyn FnMut(Diagnostic);

#[derive(Default)]
pub struct Loader {
    /// By canonical path, or by name for `Std`: the module, and whether it had an error.
    checked: HashMap<PathBuf, (ModuleNumber, bool)>,
    /// The modules being checked, outermost first, with their names.
    open: Vec<(PathBuf, String)>,
    /// Texts that stand in for files, by canonical path.
    pub overlays: HashMap<PathBuf, Source>,
    pub watcher: Option<Watcher>,
    pub fixes: Vec<Fix>,
    pub skips_evaluation: bool,
}

/// Why a module was not checked to its end.
pub enum Stop {
    /// The names of the modules that import each other, in order.
    Cycle(Vec<String>),
    Interrupted,
}

/// The path by which a file is known, however it was reached. A file that is not saved yet has one too.
pub fn canonical(path: &Path) -> PathBuf {
    let beside = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(beside).unwrap_or_else(|| path.to_owned())
}

impl<'a> Session<'a> {
    /// Checks a source as a new module, which also sees `previous`.
    pub(super) fn check_root(&mut self, source: &Source, previous: Option<ModuleNumber>, report: Report) {
        let path = Path::new(source.name());
        let stem = path.file_stem().and_then(|stem| stem.to_str()).filter(|stem| is_name(stem)).unwrap_or_default();
        let module = self.elaborator.namespace.add_module(stem.to_owned(), source.clone(), false);
        previous.into_iter().for_each(|previous| self.elaborator.namespace.import(module, previous));
        self.loader.fixes.clear();
        // An interruption has been reported, and a cycle is reported at the import that leads into it.
        let _ = self.check_module(module, canonical(path), report);
    }

    /// Says whether the module has an error.
    fn check_module(&mut self, module: ModuleNumber, key: PathBuf, report: Report) -> Result<bool, Stop> {
        self.loader.open.push((key.clone(), self.elaborator.namespace.module(module).name.clone()));
        let mut has_error = false;
        let outcome = self.check_declarations(module, &mut |diagnostic| {
            has_error |= diagnostic.severity() == Severity::Error && diagnostic.code() != Code::Limit;
            report(diagnostic);
        });
        self.loader.open.pop();
        self.elaborator.module = module;
        outcome?;
        self.loader.checked.insert(key, (module, has_error));
        Ok(has_error)
    }

    fn check_declarations(&mut self, module: ModuleNumber, report: Report) -> Result<(), Stop> {
        let (source, is_root) = (self.elaborator.namespace.module(module).source.clone(), self.loader.open.len() == 1);
        let diagnostic = |Problem { code, span, message }| Diagnostic::new(&source, span, code, message);
        let goes_on = || self.loader.watcher.as_ref().is_none_or(|watcher| (watcher.on_steps)(0));
        let parsed = parse_watched(self.elaborator.syntax, self.elaborator.text(source.text()), &goes_on);
        let (declarations, problems) = parsed.map_err(|span| {
            report(diagnostic(self.elaborator.halt_problem(Halt::Interrupted, "this file", span)));
            Stop::Interrupted
        })?;
        let mut problems = problems.into_iter().peekable();
        for (done, declaration) in declarations.iter().enumerate() {
            while let Some(problem) = problems.next_if(|problem| problem.span.start < declaration.span.start) {
                report(diagnostic(problem));
            }
            self.elaborator.module = module;
            if self
                .loader
                .watcher
                .as_ref()
                .is_some_and(|watcher| !(watcher.on_declaration)(&source, done, declarations.len()))
            {
                report(diagnostic(self.elaborator.halt_problem(
                    Halt::Interrupted,
                    "this declaration",
                    declaration.span,
                )));
                return Err(Stop::Interrupted);
            }
            let found = match declaration.kind {
                DeclarationKind::Import(path) => {
                    self.import(module, path, declaration.span, report)?.into_iter().collect()
                }
                // The output of an imported file's commands is not wanted, so there is no need to compute it.
                DeclarationKind::Evaluate(expression) if !is_root || self.loader.skips_evaluation => {
                    self.check_one(&Declaration { kind: DeclarationKind::Check(expression), ..*declaration }, is_root)
                }
                _ => self.check_one(declaration, is_root),
            };
            found
                .into_iter()
                .filter(|problem| is_root || problem.code.severity() != Severity::Info)
                .for_each(|it| report(diagnostic(it)));
            if std::mem::take(&mut self.elaborator.work.interrupted) {
                return Err(Stop::Interrupted);
            }
        }
        problems.for_each(|problem| report(diagnostic(problem)));
        Ok(())
    }

    fn check_one(&mut self, declaration: &Declaration<'a>, is_root: bool) -> Vec<Problem> {
        let focus = self.elaborator.focus.take_if(|_| !is_root);
        let problems = self.elaborator.declaration(declaration, self.style());
        self.elaborator.focus = self.elaborator.focus.take().or(focus);
        let fix = |(span, offset, cases): (Span, u32, _)| Fix {
            range: span.start as usize..span.end as usize,
            offset: offset as usize,
            cases,
        };
        self.loader.fixes.extend(self.elaborator.work.insertions.drain(..).filter(|_| is_root).map(fix));
        problems
    }

    fn import(
        &mut self,
        into: ModuleNumber,
        path: &[Name<'a>],
        span: Span,
        report: Report,
    ) -> Result<Option<Problem>, Stop> {
        let name = path.iter().map(|part| part.text).collect::<Vec<_>>().join(".");
        let is_standard = path.first().is_some_and(|first| first.text == "Std");
        if is_standard && self.options.paper {
            return Ok(Some(problem(Code::Extension, span, "`Std` needs the extensions, which `--paper` refuses")));
        }
        let (key, file) = match self.locate(into, &name, is_standard) {
            Ok(found) => found,
            Err(message) => return Ok(Some(problem(Code::Import, span, message))),
        };
        let outcome = match (self.loader.open.iter().position(|(open, _)| *open == key), self.loader.checked.get(&key))
        {
            (Some(start), _) => {
                let cycle = &self.loader.open[start..];
                Err(Stop::Cycle(cycle.iter().chain(cycle.first()).map(|(_, name)| name.clone()).collect()))
            }
            (None, Some(&checked)) => Ok(checked),
            (None, None) => {
                let source = match self.read(&name, &key, &file, is_standard) {
                    Ok(source) => source,
                    Err((code, reason)) => {
                        return Ok(Some(problem(code, span, format!("cannot read `{}`: {reason}", file.display()))));
                    }
                };
                let module = self.elaborator.namespace.add_module(name.clone(), source, is_standard);
                deeper(|| self.check_module(module, key, report)).map(|has_error| (module, has_error))
            }
        };
        self.elaborator.module = into;
        match outcome {
            Ok((module, has_error)) => {
                self.elaborator.namespace.import(into, module);
                Ok(has_error.then(|| problem(Code::Import, span, format!("`{name}` is imported, but it has errors"))))
            }
            Err(Stop::Cycle(names)) if self.loader.open.len() == 1 => {
                let cycle = names.iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(" imports ");
                Ok(Some(problem(Code::Import, span, format!("the imports form a cycle: {cycle}"))))
            }
            Err(stop) => Err(stop),
        }
    }

    /// The key and the path of a module.
    fn locate(&self, importer: ModuleNumber, name: &str, is_standard: bool) -> Result<(PathBuf, PathBuf), String> {
        let relative = PathBuf::from(format!("{}.munu", name.replace('.', "/")));
        if is_standard {
            if standard::MODULES.iter().any(|(known, _)| *known == name) {
                return Ok((name.into(), relative));
            }
            let known = standard::MODULES.iter().map(|(known, _)| *known);
            let hint = match nearest(name, known.clone()) {
                Some(near) => format!("did you mean `{near}`?"),
                None => format!("`Std` has {}", listed(known.filter_map(|it| it.strip_prefix("Std.")))),
            };
            return Err(format!("there is no module `{name}`\nhint: {hint}"));
        }
        let beside =
            Path::new(self.elaborator.namespace.module(importer).source.name()).parent().unwrap_or(Path::new(""));
        let candidates: Vec<_> = std::iter::once(beside)
            .chain(self.options.paths.iter().map(PathBuf::as_path))
            .map(|it| it.join(&relative))
            .collect();
        match candidates.iter().find(|file| file.is_file() || self.loader.overlays.contains_key(&canonical(file))) {
            Some(file) => Ok((canonical(file), file.clone())),
            None => {
                let places = listed(candidates.iter().map(|it| it.to_string_lossy()));
                Err(format!(
                    "cannot find the module `{name}`\n  looked for {places}\nhint: `--path FOLDER` adds a place to look"
                ))
            }
        }
    }

    fn read(&self, name: &str, key: &Path, file: &Path, is_standard: bool) -> Result<Source, (Code, String)> {
        if let Some((_, text)) = standard::MODULES.iter().find(|(known, _)| is_standard && *known == name) {
            return Ok(Source::new(format!("<std>/{}", file.display()), *text));
        }
        if let Some(source) = self.loader.overlays.get(key) {
            return Ok(source.clone());
        }
        let mut bytes = Vec::new();
        let read =
            std::fs::File::open(file).and_then(|it| it.take(MAX_SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes));
        read.map_err(|error| (Code::Import, error.to_string()))?;
        Source::decode(file.to_string_lossy(), &bytes).map_err(|it| {
            (
                if it.code() == Code::Limit { Code::Limit } else { Code::Import },
                format!("at line {}, {}", it.line(), it.message()),
            )
        })
    }
}
