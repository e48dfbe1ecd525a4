//! What the user may have meant by a name.

use crate::context::Context;
use crate::diagnostic::{Code, Problem};
use crate::elaborator::Elaborator;
use crate::failure::{Failure, listed, problem};
use crate::namespace::ItemNumber;
use crate::syntax::Name;

impl<'a> Elaborator<'a> {
    pub(super) fn import_hint(&self) -> &'static str {
        if self.machine.paper() || !self.namespace.modules_named(self.module, "Std.Logic").is_empty() {
            return "";
        }
        "\nhint: nothing is in scope without an import; the standard library is `import Std`"
    }

    /// Adds to a mismatch in the arguments of an item the other items that its name may have been meant for.
    pub(super) fn suggest_namesakes(&self, failure: Failure, item: ItemNumber) -> Failure {
        let Failure::Problem(mut problem) = failure else { return failure };
        let name = self.namespace.item(item).name.text;
        let others: Vec<_> = self.namespace.namesakes(self.module, name).filter(|other| *other != item).collect();
        if problem.code == Code::TypeMismatch && !others.is_empty() && !problem.message.contains("\nhint:") {
            let others = listed(others.iter().map(|other| self.namespace.qualified(self.module, *other)));
            problem.message += &format!("\nhint: the imports also define {others}");
        }
        Failure::Problem(problem)
    }

    pub fn unknown_name(&self, context: &Context<'a>, name: Name<'a>, labels: &[&'a str]) -> Problem {
        let locals = context.names.iter().map(|named| named.name.text).filter(|text| !text.contains('#'));
        let items = self.namespace.visible_items(self.module).map(|(_, item)| item.name.text);
        let own = self.work.recursion.as_ref().map(|recursion| recursion.name);
        let declared = self.namespace.visible_labels(self.module).map(|(label, _)| label);
        let known = locals.chain(labels.iter().copied()).chain(own).chain(items).chain(declared);
        let hint = match nearest(name.text, known) {
            Some(near) if near == name.text => format!("\nhint: it is a destructor; write `subject.{near}`"),
            Some(near) => format!("\nhint: did you mean `{near}`?"),
            None if name.text.starts_with(char::is_uppercase) => self.import_hint().to_owned(),
            None => String::new(),
        };
        problem(Code::Scope, name.span, format!("unknown name `{}`{hint}", name.text))
    }
}

/// The candidate that a typing slip could best explain.
pub fn nearest<'n>(name: &str, candidates: impl Iterator<Item = &'n str>) -> Option<&'n str> {
    let allowed = (name.chars().count() / 3).min(3);
    let distance = |other: &str| {
        let is_recased = other != name && other.eq_ignore_ascii_case(name);
        if is_recased { 1.min(allowed) } else { strsim::osa_distance(name, other) }
    };
    let close = candidates.filter(|other| other.len().abs_diff(name.len()) <= 4 * allowed && other.len() < 100);
    close
        .map(|other| (distance(other), other))
        .filter(|(distance, _)| *distance <= allowed)
        .min()
        .map(|(_, other)| other)
}
