//! `:step`

use munu_kernel::raw::Term;
use munu_surface::raw::TooLarge;

use super::scope::Scope;

const STEPS_AT_A_TIME: usize = 20;
const INDENT: &str = "    ";

impl<'a> Scope<'a> {
    /// Starts on an expression, or goes on from the last step shown.
    pub fn step(&mut self, expression: Option<&str>) {
        let options = self.session.options_mut();
        options.width = options.width.saturating_sub(INDENT.len());
        if let Some(expression) = expression {
            match self.session.elaborate(expression) {
                Ok((term, _)) => self.arrive(term, 0),
                Err(errors) => return self.show(Err(errors)),
            }
        }
        let Some((mut term, done)) = self.stepping else {
            return self.console.usage("<input>", "`:step` needs an expression to start from".to_owned());
        };
        for number in done + 1.. {
            match self.session.step(term) {
                Ok(Some(_)) if number > done + STEPS_AT_A_TIME => return self.console.line("Type :step to go on."),
                Ok(Some((rule, next))) => {
                    self.console.line(&format!("{number}. {rule}"));
                    self.arrive(next, number);
                    term = next;
                }
                Ok(None) => return self.console.line("No rule applies."),
                Err(TooLarge) => return self.console.line("The term is too large to go on."),
            }
        }
    }

    fn arrive(&mut self, term: &'a Term<'a>, steps: usize) {
        self.stepping = Some((term, steps));
        let text = self.session.print_unevaluated(term).unwrap_or_else(|TooLarge| "(too large to show)".to_owned());
        self.console.line(&format!("{INDENT}{}", text.replace('\n', &format!("\n{INDENT}"))));
    }
}
