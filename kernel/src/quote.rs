//! Reading values back into terms.

use crate::machine::{Halt, Machine};
use crate::parts::{all_parts, assemble};
use crate::term::Term;
use crate::value::{Form, Level, Value};

enum Task<'a> {
    Visit(Value<'a>, Level),
    /// Builds a term from the finished ones that lie past this place.
    Assemble(Form<'a>, Level, usize),
}

impl<'a> Machine<'a> {
    /// The normal form of a value, in a context of the given size.
    pub fn normal_form(&mut self, size: Level, value: Value<'a>) -> Result<&'a Term<'a>, Halt> {
        self.read_back(size, value, Self::force)
    }

    /// A term for a value, with its definitions left folded.
    pub fn quote(&mut self, size: Level, value: &Value<'a>) -> Result<&'a Term<'a>, Halt> {
        self.read_back(size, value.clone(), Self::fold)
    }

    pub fn quote_all(&mut self, size: Level, values: &[Value<'a>]) -> Result<Vec<&'a Term<'a>>, Halt> {
        values.iter().map(|value| self.quote(size, value)).collect()
    }

    fn read_back(
        &mut self,
        size: Level,
        value: Value<'a>,
        head: fn(&mut Self, Value<'a>) -> Result<Value<'a>, Halt>,
    ) -> Result<&'a Term<'a>, Halt> {
        let (mut tasks, mut terms) = (vec![Task::Visit(value, size)], Vec::new());
        while let Some(task) = tasks.pop() {
            match task {
                Task::Visit(value, size) => {
                    self.spend_node()?;
                    let value = head(self, value)?;
                    tasks.push(Task::Assemble(value.form, size, terms.len()));
                    tasks.extend(all_parts(&value, size).into_iter().rev().map(|(part, size)| Task::Visit(part, size)));
                }
                Task::Assemble(form, size, start) => {
                    self.tick()?;
                    let term = assemble(self.store, form, size, &terms[start..])?;
                    terms.truncate(start);
                    terms.push(term);
                }
            }
        }
        terms.pop().ok_or(Halt::Malformed)
    }
}
