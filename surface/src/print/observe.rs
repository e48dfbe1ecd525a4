//! Codata as a tree of observations.

use munu_kernel::raw::{Entry, Instance, Polarity, Value, Values, deeper, evaluate};

use super::{Printer, Style};
use crate::context::{Context, Element};
use crate::failure::Outcome;
use crate::infer::Purpose;
use crate::syntax::{Span, layout};

/// Where a node of the tree stands.
#[derive(Clone, Copy)]
struct Place {
    indentation: usize,
    /// How many more observations may be made.
    depth: u32,
    width: usize,
}

impl<'a> Printer<'_, 'a> {
    pub fn observations(&mut self, element: Element<'a>, style: Style) -> Outcome<String> {
        let mut lines = Vec::new();
        self.node_lines(
            &Context::default(),
            "",
            element,
            Place { indentation: 0, depth: style.observe, width: style.width },
            &mut lines,
        )?;
        Ok(lines.join("\n"))
    }

    /// Whether a type is coinductive, and not a function type.
    pub fn is_observable(&mut self, has_type: &Value<'a>) -> Outcome<bool> {
        let signature = self.elaborator.instance(has_type)?.map(|instance| instance.signature);
        Ok(signature.is_some_and(|it| {
            it.polarity == Polarity::Coinductive && it.as_arrow().is_none() && !it.entries.is_empty()
        }))
    }

    /// `title = value`, or for codata the title with the observations below it.
    fn node_lines(
        &mut self,
        context: &Context<'a>,
        title: &str,
        element: Element<'a>,
        place: Place,
        lines: &mut Vec<String>,
    ) -> Outcome<()> {
        for _ in 0..=place.indentation / 8 {
            self.elaborator.machine.spend_node()?;
        }
        let (margin, first_line) = (" ".repeat(place.indentation), lines.len());
        let is_observable = self.is_observable(&element.has_type)?;
        if place.depth > 0
            && is_observable
            && let Some(instance) = self.elaborator.instance(&element.has_type)?
        {
            lines.extend((!title.is_empty()).then(|| format!("{margin}{title}")));
            let (before, indentation) = (lines.len(), place.indentation + if title.is_empty() { 0 } else { 2 });
            for entry in instance.signature.entries {
                deeper(|| {
                    self.observation_lines(
                        context,
                        &element.value,
                        (&instance, entry),
                        Place { depth: place.depth - 1, indentation, ..place },
                        lines,
                    )
                })?;
            }
            if lines.len() > before {
                return Ok(());
            }
            lines.truncate(first_line);
        }
        self.embedded = (place.depth > 0 && !is_observable).then(Vec::new);
        let printed = self.print(context, element.value, Some(element.has_type));
        let embedded = self.embedded.take().unwrap_or_default();
        let text = layout(printed?, place.width.saturating_sub(place.indentation).max(place.width / 2));
        lines.push(if title.is_empty() {
            text
        } else {
            format!("{margin}{title} = {}", text.replace('\n', &format!("\n{margin}    ")))
        });
        for (element, number) in embedded.into_iter().zip(1..) {
            self.node_lines(
                context,
                &format!("?{number}"),
                element,
                Place { indentation: place.indentation + 2, ..place },
                lines,
            )?;
        }
        Ok(())
    }

    /// An argument that the indices fix takes that value; any other is a variable. If the indices do not fit,
    /// the destructor does not apply.
    fn observation_lines(
        &mut self,
        outer: &Context<'a>,
        subject: &Value<'a>,
        (instance, entry): (&Instance<'a>, &'a Entry<'a>),
        place: Place,
        lines: &mut Vec<String>,
    ) -> Outcome<()> {
        let unknown = |_| self.elaborator.unknown(outer, None, Purpose::Described("an argument"), Span::default()).1;
        let unknowns: Values = entry.parameters.iter().map(unknown).collect();
        for (own, actual) in instance.open(entry, &instance.family, &unknowns).indices.iter().zip(&instance.indices) {
            if !self.elaborator.try_unify(outer.size(), own, actual)? {
                return Ok(());
            }
        }
        let (mut context, mut environment) = (outer.clone(), instance.with(&instance.family));
        let (mut arguments, mut title) = (Values::new(), format!(".{}", entry.label.name));
        for (parameter, unknown) in entry.parameters.iter().zip(unknowns) {
            let (domain, solved) = (evaluate(parameter.domain, &environment), self.elaborator.fold(&unknown)?);
            let argument = if solved.is(&unknown) {
                self.bind(&mut context, parameter.binder.name, Some(domain.clone()))
            } else {
                solved
            };
            if !parameter.binder.implicit {
                let text = layout(self.print(&context, argument.clone(), Some(domain))?, usize::MAX / 2);
                title += &if text.contains(' ') { format!(" ({text})") } else { format!(" {text}") };
            }
            environment = environment.with(argument.clone());
            arguments.push(argument);
        }
        if let Some(result) = entry.result {
            let value = self.elaborator.observe(subject.clone(), &entry.label, &arguments)?;
            self.node_lines(
                &context,
                &title,
                Element { value, has_type: evaluate(result, &environment) },
                place,
                lines,
            )?;
        }
        self.unbind((context.size().0 - outer.size().0) as usize);
        Ok(())
    }
}
