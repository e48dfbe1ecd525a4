//! Top-level names, labels and operators, and which of them each module sees.

use hashbrown::{HashMap, HashSet};
use munu_kernel::raw::{Declaration, Polarity};
use smallvec::SmallVec;

use crate::source::Source;
use crate::syntax::{Fixity, Name};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct ModuleNumber(usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ItemNumber(usize);

pub struct Module {
    /// As it is imported, such as `lib.Base`.
    pub name: String,
    pub source: Source,
    pub standard: bool,
    /// Itself and all that it imports, directly or not.
    sees: HashSet<ModuleNumber>,
}

pub struct Item<'a> {
    pub name: Name<'a>,
    pub module: ModuleNumber,
    pub documentation: Option<&'a str>,
    /// None if not even its type could be checked. If only its body failed, an axiom stands in.
    pub declaration: Option<&'a Declaration<'a>>,
    /// Whether it should unfold but cannot, or unfolds to something that cannot.
    pub tainted: bool,
    pub fixpoint: Option<DeclaredType>,
}

/// What is known of an item that names a fixed point.
#[derive(Clone, Copy)]
pub struct DeclaredType {
    pub polarity: Polarity,
    /// Whether `data` or `codata` declared it, and not `def`.
    pub by_keyword: bool,
    pub indexed: bool,
}

#[derive(Clone, Copy)]
pub struct Operator<'a> {
    pub symbol: Name<'a>,
    pub module: ModuleNumber,
    pub fixity: Option<Fixity>,
    pub meaning: Meaning<'a>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Meaning<'a> {
    Item(ItemNumber),
    /// A constructor, with its type if that was given.
    Label(&'a str, Option<ItemNumber>),
    Failed,
}

pub type Candidates = SmallVec<[ItemNumber; 1]>;

#[derive(Default)]
pub struct Namespace<'a> {
    modules: Vec<Module>,
    items: Vec<Item<'a>>,
    names: HashMap<&'a str, Candidates>,
    /// The types that have each label.
    labels: HashMap<&'a str, Candidates>,
    operators: Vec<Operator<'a>>,
    symbols: HashMap<&'a str, SmallVec<[usize; 1]>>,
    declared: HashMap<*const Declaration<'a>, ItemNumber>,
}

impl<'a> Namespace<'a> {
    pub fn add_module(&mut self, name: String, source: Source, standard: bool) -> ModuleNumber {
        let number = ModuleNumber(self.modules.len());
        self.modules.push(Module { name, source, standard, sees: HashSet::from_iter([number]) });
        number
    }

    pub fn import(&mut self, into: ModuleNumber, imported: ModuleNumber) {
        let seen = self.module(imported).sees.clone();
        self.modules[into.0].sees.extend(seen);
    }

    pub fn add_item(&mut self, item: Item<'a>, labels: impl IntoIterator<Item = &'a str>) -> ItemNumber {
        self.names.entry(item.name.text).or_default().push(ItemNumber(self.items.len()));
        self.add_labels(item, labels)
    }

    /// Adds an item that only its labels lead to, since its name is taken.
    pub fn add_labels(&mut self, item: Item<'a>, labels: impl IntoIterator<Item = &'a str>) -> ItemNumber {
        let number = ItemNumber(self.items.len());
        for label in labels {
            self.labels.entry(label).or_default().push(number);
        }
        self.declared.extend(item.declaration.map(|declaration| (std::ptr::from_ref(declaration), number)));
        self.items.push(item);
        number
    }

    pub fn add_operator(&mut self, operator: Operator<'a>) {
        self.symbols.entry(operator.symbol.text).or_default().push(self.operators.len());
        self.operators.push(operator);
    }

    pub fn module(&self, number: ModuleNumber) -> &Module {
        &self.modules[number.0]
    }

    pub fn item(&self, number: ItemNumber) -> &Item<'a> {
        &self.items[number.0]
    }

    pub fn item_of(&self, declaration: &'a Declaration<'a>) -> Option<ItemNumber> {
        self.declared.get(&std::ptr::from_ref(declaration)).copied()
    }

    pub fn sees(&self, viewer: ModuleNumber, other: ModuleNumber) -> bool {
        viewer == other || self.module(viewer).sees.contains(&other)
    }

    /// In the order of declaration.
    pub fn visible_items(&self, viewer: ModuleNumber) -> impl Iterator<Item = (ItemNumber, &Item<'a>)> {
        let numbered = self.items.iter().enumerate().map(|(number, item)| (ItemNumber(number), item));
        numbered.filter(move |(_, item)| self.sees(viewer, item.module))
    }

    pub fn visible_labels(&self, viewer: ModuleNumber) -> impl Iterator<Item = (&'a str, ItemNumber)> {
        let pairs = self.labels.iter().flat_map(|(label, owners)| owners.iter().map(|owner| (*label, *owner)));
        pairs.filter(move |(_, owner)| self.sees(viewer, self.item(*owner).module))
    }

    /// What a name may mean. A module's name hides the same name in the modules that it imports.
    pub fn lookup(&self, viewer: ModuleNumber, name: &str) -> Candidates {
        let all = self.names.get(name).map_or(&[][..], |found| found);
        self.unhidden(viewer, all, |item| self.item(item).module)
    }

    fn unhidden<T: Copy>(&self, viewer: ModuleNumber, all: &[T], home: impl Fn(T) -> ModuleNumber) -> SmallVec<[T; 1]> {
        let mut kept = SmallVec::<[T; 1]>::new();
        for &candidate in all.iter().rev().filter(|candidate| self.sees(viewer, home(**candidate))) {
            if !kept.iter().any(|other| self.sees(home(*other), home(candidate))) {
                kept.retain(|other| !self.sees(home(candidate), home(*other)));
                kept.insert(0, candidate);
            }
        }
        kept
    }

    /// The types whose constructor of this name hides an imported definition, as their module imports its.
    pub fn hiding(&self, viewer: ModuleNumber, name: &str) -> Candidates {
        if !(self.labels.contains_key(name) && self.names.contains_key(name)) {
            return Candidates::new();
        }
        let (hidden, mut owners) = (self.lookup(viewer, name), self.owners(viewer, Polarity::Inductive, &[name]));
        owners.retain(|owner| {
            let own = self.item(*owner).module;
            let is_imported = |module| module != own && self.sees(own, module);
            !hidden.is_empty() && hidden.iter().all(|item| is_imported(self.item(*item).module))
        });
        owners
    }

    /// The visible items of this name, hidden or not.
    pub fn namesakes(&self, viewer: ModuleNumber, name: &str) -> impl Iterator<Item = ItemNumber> {
        self.names.get(name).into_iter().flatten().copied().filter(move |it| self.sees(viewer, self.item(*it).module))
    }

    /// The modules that a qualifier such as `Base` or `lib.Base` may stand for.
    pub fn modules_named(&self, viewer: ModuleNumber, qualifier: &str) -> Vec<ModuleNumber> {
        let fits = |name: &str| name.strip_suffix(qualifier).is_some_and(|rest| rest.is_empty() || rest.ends_with('.'));
        let mut found: Vec<_> =
            self.module(viewer).sees.iter().copied().filter(|it| fits(&self.module(*it).name)).collect();
        found.sort_by_key(|number| number.0);
        found
    }

    /// The name with as much of its module's as it takes to be understood.
    pub fn qualified(&self, viewer: ModuleNumber, number: ItemNumber) -> String {
        let (item, module) = (self.item(number), &self.module(self.item(number).module).name);
        let last = module.rsplit('.').next().unwrap_or(module);
        let qualifier = if self.modules_named(viewer, last).len() > 1 { module } else { last };
        if qualifier.is_empty() { item.name.text.to_owned() } else { format!("{qualifier}.{}", item.name.text) }
    }

    pub fn has_label(&self, owner: ItemNumber, label: &str) -> bool {
        self.labels.get(label).is_some_and(|owners| owners.contains(&owner))
    }

    /// The declared types that have all these labels. Types give way if they failed, if their name is hidden, if
    /// `def` and not `data` declared them, or if they come from `Std` and others do not.
    pub fn owners(&self, viewer: ModuleNumber, polarity: Polarity, labels: &[&str]) -> Candidates {
        let Some((first, others)) = labels.split_first() else { return Candidates::new() };
        let mut found: Candidates = self.labels.get(first).cloned().unwrap_or_default();
        found.retain(|owner| {
            let item = self.item(*owner);
            self.sees(viewer, item.module)
                && item.fixpoint.is_none_or(|fixpoint| fixpoint.polarity == polarity)
                && others.iter().all(|label| self.has_label(*owner, label))
        });
        let standard = |item: &Item| self.module(item.module).standard;
        self.prefer(&mut found, |_, item| !item.tainted);
        self.prefer(&mut found, |owner, item| self.lookup(viewer, item.name.text).contains(&owner));
        self.prefer(&mut found, |_, item| item.fixpoint.is_none_or(|fixpoint| fixpoint.by_keyword));
        self.prefer(&mut found, |_, item| !standard(item));
        found
    }

    /// Of several types from `Std`, the one with no index: there `[1, 2]` is a list unless a vector is expected.
    pub fn default_owner(&self, owners: &Candidates) -> Option<ItemNumber> {
        let mut owners = owners.clone();
        if owners.iter().all(|owner| self.module(self.item(*owner).module).standard) {
            self.prefer(&mut owners, |_, item| item.fixpoint.is_some_and(|fixpoint| !fixpoint.indexed));
        }
        if let [only] = owners[..] { Some(only) } else { None }
    }

    fn prefer(&self, found: &mut Candidates, test: impl Fn(ItemNumber, &Item<'a>) -> bool) {
        if found.len() > 1 && found.iter().any(|number| test(*number, self.item(*number))) {
            found.retain(|number| test(*number, self.item(*number)));
        }
    }

    pub fn operators(&self, viewer: ModuleNumber, symbol: &str) -> SmallVec<[Operator<'a>; 1]> {
        let all = self.symbols.get(symbol).map_or(&[][..], |found| found);
        self.unhidden(viewer, all, |it| self.operators[it].module).iter().map(|it| self.operators[*it]).collect()
    }

    /// The latest operator that surely stands for one of these meanings.
    pub fn operator_for(&self, viewer: ModuleNumber, wanted: impl Fn(Meaning<'a>) -> bool) -> Option<&Operator<'a>> {
        self.operators.iter().rev().filter(|operator| wanted(operator.meaning)).find(|operator| {
            matches!(&self.operators(viewer, operator.symbol.text)[..], [only] if only.module == operator.module)
        })
    }
}
