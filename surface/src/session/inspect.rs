//! Checking just enough of a source to say what stands at one place in it.

use super::Session;
use crate::context::Context;
use crate::diagnostic::Code;
use crate::elaborate::{Focus, Insight};
use crate::outline::{ending, heading, name_around, range};
use crate::source::Source;
use crate::syntax::{Declaration, DeclarationKind, Name, Span, parse_file};

fn is_command(declaration: &Declaration) -> bool {
    matches!(
        declaration.kind,
        DeclarationKind::Check(_) | DeclarationKind::Evaluate(_) | DeclarationKind::Assert { .. }
    )
}

/// The text up to a declaration that is still being typed, with an ending that makes it parse.
fn mended(target: &Declaration, text: &str, offset: usize) -> Option<String> {
    let DeclarationKind::Broken(..) = target.kind else { return None };
    let whole = range(target.span);
    let mut cuts = [whole.end, name_around(text, offset).end].into_iter().filter(|cut| *cut > whole.start);
    cuts.find_map(|cut| {
        Some(text[..cut].to_owned() + &ending(&text[whole.start..cut]).filter(|it| cut < whole.end || !it.is_empty())?)
    })
}

#[doc(hidden)]
impl<'a> Session<'a> {
    /// What is known of the name or hole at this offset. It runs no command of the source and stops after the
    /// declaration there, so that is the scope it leaves.
    pub fn inspect(&mut self, source: &Source, offset: usize) -> Option<Insight> {
        let text = self.elaborator.text(source.text());
        let (declarations, _) = parse_file(self.elaborator.syntax, text);
        let started = declarations.partition_point(|declaration| declaration.span.start as usize <= offset);
        let (target, earlier) = declarations[..started].split_last()?;
        if let Some(mended) = mended(target, text, offset) {
            return self.inspect(&Source::new(source.name(), mended), offset);
        }
        let is_import = matches!(target.kind, DeclarationKind::Import(_));
        let mut before = text[..if is_import { target.span.end } else { target.span.start } as usize].to_owned();
        // Spaces in place of commands keep every offset as it is.
        for command in earlier.iter().filter(|it| is_command(it)).map(|it| range(it.span)) {
            before.replace_range(command.clone(), &" ".repeat(command.len()));
        }
        self.check_with(&Source::new(source.name(), before), &mut |_| {});
        if is_import { self.imported(target) } else { self.within(target, text, offset) }
    }

    fn imported(&self, import: &Declaration<'a>) -> Option<Insight> {
        let (namespace, heading) = (&self.elaborator.namespace, heading(import)?);
        let modules = namespace.modules_named(self.elaborator.module, &heading.name);
        let module = modules.into_iter().map(|it| namespace.module(it)).find(|it| it.name == heading.name)?;
        Some(Insight {
            range: heading.name_range,
            definition: Some((module.source.clone(), 0..0)),
            ..Insight::default()
        })
    }

    fn within(&mut self, target: &Declaration<'a>, text: &'a str, offset: usize) -> Option<Insight> {
        let (style, context, elaborator) = (self.style(), Context::default(), &mut self.elaborator);
        elaborator.focus = Some(Focus::new(offset));
        let problems = match target.kind {
            DeclarationKind::Evaluate(it) => {
                elaborator.declaration(&Declaration { kind: DeclarationKind::Check(it), ..*target }, style)
            }
            DeclarationKind::Assert { left, right, .. } => {
                let sides = elaborator.attempt("`#assert`", target.span, |this| {
                    let left = this.infer_whole(&context, left)?;
                    this.check(&context, right, &left.has_type)?;
                    this.finish()
                });
                sides.1
            }
            _ => elaborator.declaration(target, style),
        };
        let mut insight = elaborator.focus.take()?.insight;
        let holes = problems.into_iter().filter(|it| it.code == Code::Hole && range(it.span).contains(&offset));
        for hole in holes {
            insight
                .get_or_insert_with(|| Insight { range: range(hole.span), ..Insight::default() })
                .goals
                .push(hole.message);
        }
        // Elaboration passes over some names, such as those after an error, so the scope is asked about them.
        insight.or_else(|| {
            let word = Some(name_around(text, offset)).filter(|word| word.end <= target.span.end as usize)?;
            let name = Name { span: Span { start: word.start as u32, end: word.end as u32 }, text: &text[word] };
            elaborator.focus = Some(Focus::new(offset));
            elaborator.attempt("the name", name.span, |this| this.notice_declared(name));
            elaborator.focus.take()?.insight
        })
    }
}
