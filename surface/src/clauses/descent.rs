//! Which arguments the recursive calls shrink, and what to say when that is not enough.

use munu_kernel::raw::{Form, Halt, Level, Polarity, Value};

use super::plan::Call;
use super::recursion::observation_chain;
use crate::context::Context;
use crate::diagnostic::{Code, Problem};
use crate::elaborator::{Elaborator, display_name};
use crate::failure::{Outcome, problem};
use crate::syntax::Span;

impl<'a> Elaborator<'a> {
    /// The positions at which a call's argument is a proper part of what the clause matched, or an observation of one.
    fn shrinking(&mut self, Call { context, arguments, .. }: &Call<'a>) -> Outcome<Vec<usize>> {
        let mut positions = Vec::new();
        for (position, ((_, argument), current)) in arguments.iter().zip(context.site.arguments()).enumerate() {
            let mut parts = Vec::new();
            self.add_parts(current, &mut parts)?;
            for alias in &context.site.aliases {
                if self.observes_one_of(context, &alias.origin, &parts)? {
                    parts.push(alias.matched.clone());
                    self.add_parts(&alias.matched, &mut parts)?;
                }
            }
            if self.observes_one_of(context, argument, &parts)? {
                positions.push(position);
            }
        }
        Ok(positions)
    }

    /// Adds all that stands under the constructors of a value.
    fn add_parts(&mut self, whole: &Value<'a>, parts: &mut Vec<Value<'a>>) -> Outcome<()> {
        let mut pending = vec![whole.clone()];
        while let Some(whole) = pending.pop() {
            if let Value { form: Form::Constructed(_), parts: fields } = self.force(whole)? {
                parts.extend(fields.iter());
                pending.extend(fields.iter());
            }
        }
        Ok(())
    }

    /// Whether a value is one of the parts, or an observation of one.
    fn observes_one_of(&mut self, context: &Context<'a>, value: &Value<'a>, parts: &[Value<'a>]) -> Outcome<bool> {
        if parts.is_empty() {
            return Ok(false);
        }
        let chain = observation_chain(self.force(value.clone())?);
        Ok(parts.iter().any(|part| chain.iter().any(|it| matches!(self.same(context.size(), it, part), Ok(true)))))
    }

    pub fn shrinking_everywhere(&mut self) -> Outcome<Vec<usize>> {
        let mut common: Option<Vec<usize>> = None;
        for call in self.calls().to_vec() {
            let own = self.shrinking(&call)?;
            common.get_or_insert_with(|| own.clone()).retain(|position| own.contains(position));
        }
        Ok(common.unwrap_or_default())
    }

    /// Points at a call that no plan could translate, and says why.
    pub fn no_translation(&mut self, unguarded: Option<Span>) -> Outcome<Problem> {
        let (name, calls) = (display_name(self.recursion()?.name), self.calls().to_vec());
        let (mut common, mut culprit): (Option<Vec<usize>>, _) = (None, None);
        for call in &calls {
            let own = self.shrinking(call)?;
            let remaining = common.get_or_insert_with(|| own.clone());
            remaining.retain(|position| own.contains(position));
            if own.is_empty() || remaining.is_empty() && culprit.is_none() {
                culprit = Some((call, !own.is_empty()));
                if own.is_empty() {
                    break;
                }
            }
        }
        let (call, shrinks_another) =
            culprit.or(calls.iter().find(|call| !call.translated).map(|call| (call, false))).ok_or(Halt::Malformed)?;
        let is_corecursive = !call.context.site.guards.is_empty() || self.builds_codata()?;
        if is_corecursive && (unguarded.is_some() || common.is_none_or(|it| it.is_empty()) && !shrinks_another) {
            let hint = match unguarded {
                Some(_) => {
                    "hint: a call may not be observed, matched or passed to a function; put what it needs in an argument, or write `corec` with that state as its seed"
                }
                None => "hint: define it by copatterns, as in `| .head => … | .tail => …`, or write `corec`",
            };
            let rule = "a corecursive call must stand under a copattern, and from there only under constructors, `fun`, records, `let` bodies and `match` branches";
            return Ok(problem(
                Code::Productivity,
                unguarded.unwrap_or(call.span),
                format!("this call to `{name}` is not guarded\n  {rule}\n{hint}"),
            ));
        }
        let (reason, hint) = match (shrinks_another, culprit.is_some()) {
            (true, _) => (
                "it shrinks another argument than the calls before it",
                "recursion is on one fixed argument; move the inner recursion to a helper or to `rec`",
            ),
            (false, true) => (
                "no argument is a part of what the patterns matched",
                "match on an argument and call on one of its parts; for parts under a nested type, as in `map`, `rec` gives the results ready mapped",
            ),
            (false, false) => (
                "the part that it is called on is out of reach of induction",
                "match on the argument itself, before any other expression, or write `ind`",
            ),
        };
        Ok(problem(
            Code::Termination,
            call.span,
            format!("this call to `{name}` is not structural\n  {reason}\nhint: {hint}"),
        ))
    }

    /// Whether the declared result is a recursive coinductive type.
    fn builds_codata(&mut self) -> Outcome<bool> {
        let statement = self.recursion()?.has_type.clone().ok_or(Halt::Malformed)?;
        let result = self.final_codomain(Level(0), &statement)?;
        Ok(self
            .instance(&result)?
            .is_some_and(|it| it.signature.polarity == Polarity::Coinductive && it.signature.recursive))
    }
}
