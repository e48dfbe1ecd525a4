//! The public way in: checking sources and evaluating expressions.

mod imports;
mod inspect;
mod standard;
mod tools;

use std::path::PathBuf;

use munu_kernel::raw::{DEFAULT_STEP_LIMIT, Machine, Store};

use crate::diagnostic::{Code, Diagnostic, Problem, Severity};
use crate::elaborator::Elaborator;
use crate::failure::{Outcome, problem};
use crate::print::Style;
use crate::source::Source;
use crate::syntax::{Expression, SyntaxArena, parse_expression};
use imports::Loader;
pub use tools::{Fix, Symbol, Watcher};

/// Owns the text, syntax and terms of a [`Session`]. Dropping it frees them all.
#[derive(Default)]
pub struct Arena<'a> {
    pub(crate) store: Store<'a>,
    pub(crate) syntax: SyntaxArena<'a>,
}

/// How a [`Session`] checks and prints. Start from `Options::default()`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Allow only the paper's calculus.
    pub paper: bool,
    /// Print kernel terms.
    pub core: bool,
    /// Show codata as a tree of observations this deep. At 0 it is a term like any other.
    pub observe: u32,
    /// Where to look for an import that is not beside the importing file.
    pub paths: Vec<PathBuf>,
    /// The evaluation steps that one declaration may take.
    pub max_steps: u64,
    /// The column at which printed terms wrap.
    pub width: usize,
}

impl Default for Options {
    fn default() -> Self {
        Options { paper: false, core: false, observe: 0, paths: Vec::new(), max_steps: DEFAULT_STEP_LIMIT, width: 80 }
    }
}

/// Checks sources, each import once, and evaluates expressions in the scope of the last source checked.
pub struct Session<'a> {
    elaborator: Elaborator<'a>,
    options: Options,
    loader: Loader,
}

impl<'a> Session<'a> {
    /// A session in which nothing is in scope.
    pub fn new(arena: &'a Arena<'a>, options: Options) -> Self {
        let mut machine = Machine::new(&arena.store, options.paper);
        machine.step_limit = options.max_steps;
        let mut elaborator = Elaborator::new(arena, machine);
        elaborator.module = elaborator.namespace.add_module(String::new(), Source::new("", ""), false);
        Session { elaborator, options, loader: Loader::default() }
    }

    /// Checks a source and what it imports, and gives the errors, the warnings and the output of its commands, in
    /// order. The source's name is the path beside which its imports are sought.
    pub fn check(&mut self, source: &Source) -> Vec<Diagnostic> {
        let mut diagnostics = Vec::new();
        self.check_with(source, &mut |diagnostic| diagnostics.push(diagnostic));
        diagnostics
    }

    /// The normal form of an expression, as `#eval` prints it.
    ///
    /// # Errors
    /// The expression is ill formed, or a limit is reached.
    pub fn evaluate(&mut self, expression: &str) -> Result<String, Vec<Diagnostic>> {
        let style = self.style();
        self.on_expression(expression, |elaborator, expression| elaborator.normal_text(expression, style))
    }

    /// The type of an expression, as `#check` prints it.
    ///
    /// # Errors
    /// The expression is ill formed, or a limit is reached.
    pub fn infer(&mut self, expression: &str) -> Result<String, Vec<Diagnostic>> {
        let style = self.style();
        self.on_expression(expression, |elaborator, expression| elaborator.type_text(expression, style))
    }

    fn style(&self) -> Style {
        Style { core: self.options.core, observe: self.options.observe, width: self.options.width }
    }

    fn on_expression<T>(
        &mut self,
        text: &str,
        work: impl FnOnce(&mut Elaborator<'a>, &'a Expression<'a>) -> Outcome<T>,
    ) -> Result<T, Vec<Diagnostic>> {
        let (source, elaborator) = (Source::new("<expression>", text), &mut self.elaborator);
        let report = |Problem { code, span, message }| Diagnostic::new(&source, span, code, message);
        let expression = parse_expression(elaborator.syntax, elaborator.text(source.text()))
            .map_err(|problem| vec![report(problem)])?;
        let (result, problems) =
            elaborator.attempt("the expression", expression.span, |elaborator| work(elaborator, expression));
        let errors: Vec<_> = problems.into_iter().map(report).filter(|it| it.severity() == Severity::Error).collect();
        match result {
            _ if !errors.is_empty() => Err(errors),
            Some(result) if !elaborator.work.tainted => Ok(result),
            _ => Err(vec![report(problem(Code::Scope, expression.span, "this uses a definition that has an error"))]),
        }
    }
}
