//! What munu's own commands need of a session. It is hidden, and may change in any release.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use munu_kernel::raw::{Declaration, List, Monitor, Polarity, Term, evaluate};

use super::imports::{Report, canonical};
use super::{Options, Session};
use crate::diagnostic::Diagnostic;
use crate::elaborator::Elaborator;
use crate::namespace::ModuleNumber;
use crate::outline::name_around;
use crate::source::Source;
use crate::step::{Step, TooLarge};

/// Follows the work, and can stop it. After a stop, the rest of the source is not checked.
#[doc(hidden)]
#[derive(Clone)]
pub struct Watcher {
    /// Is called every few thousand steps, and says whether to go on.
    pub on_steps: Monitor,
    pub on_declaration: OnDeclaration,
    /// Completes "no verdict on `f`: …".
    pub reason: Arc<dyn Fn() -> String>,
}

/// Is told the source, how many of its declarations are done and how many it has, and says whether to go on.
type OnDeclaration = Arc<dyn Fn(&Source, usize, usize) -> bool + Send + Sync>;

/// Clauses that would mend a coverage error.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Fix {
    /// That of the error.
    pub range: Range<usize>,
    /// Where the clauses go.
    pub offset: usize,
    /// Their left-hand sides.
    pub cases: Vec<String>,
}

/// A name in scope.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Symbol<'a> {
    pub name: &'a str,
    /// For a constructor or destructor, the name of its type.
    pub owner: Option<&'a str>,
    pub is_type: bool,
    pub is_destructor: bool,
    pub documentation: Option<&'a str>,
    /// Whether the last source checked declares it.
    pub is_own: bool,
    /// The place of its name, or of its type's.
    pub range: Range<usize>,
}

#[doc(hidden)]
impl<'a> Session<'a> {
    /// As `check`, reporting each diagnostic as soon as it is known.
    pub fn check_with(&mut self, source: &Source, report: Report) {
        self.check_root(source, None, report);
    }

    /// From now on `#eval` only checks its expression, as it does in an imported file.
    pub fn skip_evaluation(&mut self) {
        self.loader.skips_evaluation = true;
    }

    /// As `check_with`, but the source sees what is in scope now, and may hide it.
    pub fn extend(&mut self, source: &Source, report: Report) {
        self.check_root(source, Some(self.elaborator.module), report);
    }

    /// Runs `work`, and puts the scope back as it was unless that says to keep it.
    pub fn provisionally(&mut self, work: impl FnOnce(&mut Self) -> bool) {
        let module = self.elaborator.module;
        if !work(self) {
            self.elaborator.module = module;
        }
    }

    /// Changing `paper` or `max_steps` has no effect.
    pub fn options_mut(&mut self) -> &mut Options {
        &mut self.options
    }

    pub fn watch(&mut self, watcher: Watcher) {
        self.elaborator.machine.monitor = Some(watcher.on_steps.clone());
        self.elaborator.interruption = Some(watcher.reason.clone());
        self.loader.watcher = Some(watcher);
    }

    /// Makes imports read this text in place of the file that its name is the path of.
    pub fn overlay(&mut self, source: Source) {
        self.loader.overlays.insert(canonical(Path::new(source.name())), source);
    }

    /// Sets the evaluation steps that each later declaration may take.
    pub fn limit_steps(&mut self, steps: u64) {
        self.elaborator.machine.step_limit = steps;
    }

    pub fn fixes(&self) -> &[Fix] {
        &self.loader.fixes
    }

    pub fn symbols(&self) -> Vec<Symbol<'a>> {
        self.symbols_in(self.elaborator.module)
    }

    /// What may follow this text and a dot: the labels of a type and the names of a module that it ends in, or
    /// else every destructor.
    pub fn after_dot(&self, text: &str) -> Vec<Symbol<'a>> {
        let (qualifier, all) = (&text[name_around(text, text.len())], self.symbols());
        let modules = self.elaborator.namespace.modules_named(self.elaborator.module, qualifier);
        let items = modules.into_iter().filter(|_| !qualifier.is_empty()).flat_map(|module| self.symbols_in(module));
        let labels = all.iter().filter(|it| it.owner == Some(qualifier)).cloned();
        let qualified: Vec<_> = labels.chain(items.filter(|it| it.is_own && it.owner.is_none())).collect();
        if qualified.is_empty() { all.into_iter().filter(|it| it.is_destructor).collect() } else { qualified }
    }

    fn symbols_in(&self, module: ModuleNumber) -> Vec<Symbol<'a>> {
        let namespace = &self.elaborator.namespace;
        let symbol = |number| {
            let item = namespace.item(number);
            let (range, is_own) = (item.name.span.start as usize..item.name.span.end as usize, item.module == module);
            let (is_type, documentation) = (item.fixpoint.is_some(), item.documentation);
            Symbol { name: item.name.text, owner: None, is_type, is_destructor: false, documentation, is_own, range }
        };
        let items = namespace
            .visible_items(module)
            .filter(|(number, item)| namespace.lookup(module, item.name.text).contains(number));
        let mut labels: Vec<_> = namespace.visible_labels(module).collect();
        labels.sort_by_key(|(label, owner)| (*label, namespace.item(*owner).name.text));
        let labels = labels.into_iter().map(|(name, owner)| {
            let is_destructor = namespace.item(owner).fixpoint.is_some_and(|it| it.polarity == Polarity::Coinductive);
            Symbol {
                name,
                owner: Some(namespace.item(owner).name.text),
                is_type: false,
                is_destructor,
                ..symbol(owner)
            }
        });
        items.map(|(number, _)| symbol(number)).chain(labels).collect()
    }

    /// The declarations in scope, each after those that it uses, with a name that no other has. A declaration
    /// that failed is an axiom here, so only the result of a check without errors may be exported.
    pub fn declarations(&self) -> Vec<(String, &'a Declaration<'a>)> {
        let (namespace, module) = (&self.elaborator.namespace, self.elaborator.module);
        let mut taken = hashbrown::HashSet::new();
        let named = namespace.visible_items(module).filter_map(|(number, item)| {
            let is_plain = namespace.lookup(module, item.name.text)[..] == [number];
            let mut name = if is_plain {
                item.name.text.to_owned()
            } else {
                format!("{}.{}", namespace.module(item.module).name, item.name.text)
            };
            while !taken.insert(name.clone()) {
                name.push('\'');
            }
            Some((name, item.declaration?))
        });
        named.collect()
    }

    /// An expression and its type, as the kernel has checked them.
    pub fn elaborate(&mut self, expression: &str) -> Result<(&'a Term<'a>, &'a Term<'a>), Vec<Diagnostic>> {
        self.on_expression(expression, |elaborator, expression| elaborator.closed(expression))
    }

    /// Prints the value of a closed term that the kernel has checked at this type: in normal form, or else with
    /// its definitions folded. None if a limit is reached.
    pub fn print(&mut self, term: &'a Term<'a>, has_type: &'a Term<'a>, normalise: bool) -> Option<String> {
        let (style, [value, has_type]) = (self.style(), [term, has_type].map(|term| evaluate(term, &List::default())));
        let print = |this: &mut Elaborator<'a>| match normalise {
            true => this.print_normal_form(value, has_type, style),
            false => this.print_folded(value, Some(has_type), style),
        };
        self.elaborator.attempt("the term", Default::default(), print).0
    }

    /// One contraction of a term that `elaborate` or an earlier step gave.
    pub fn step(&self, term: &'a Term<'a>) -> Step<'a> {
        self.elaborator.reduce_once(term)
    }

    pub fn print_unevaluated(&self, term: &'a Term<'a>) -> Result<String, TooLarge> {
        self.elaborator.print_unevaluated(term, self.options.width)
    }
}
