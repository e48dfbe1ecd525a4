//! A canonical text for a kernel term.

use munu_kernel::raw::*;

/// Two terms get the same text just when they are equal but for names of binders, annotations, declared levels,
/// derived fields and compact forms.
pub fn show(term: &Term) -> String {
    let mut writer = Writer::default();
    writer.term(term);
    writer.text
}

#[derive(Default)]
struct Writer {
    text: String,
    /// The number of each variable in scope. A binder that a compact form leaves out still takes a number.
    scope: Vec<usize>,
    next: usize,
}

impl Writer {
    fn put(&mut self, text: &str) {
        self.text.push_str(text);
    }

    fn bind(&mut self, present: bool) {
        self.put(&format!(" x{}", self.next));
        self.scope.extend(present.then_some(self.next));
        self.next += 1;
    }

    fn scoped(&mut self, step: impl FnOnce(&mut Self)) {
        let (length, next) = (self.scope.len(), self.next);
        step(self);
        self.scope.truncate(length);
        self.next = next;
    }

    fn abstraction(&mut self, present: usize, absent: usize, body: &Term) {
        self.scoped(|writer| {
            (0..present + absent).for_each(|place| writer.bind(place < present));
            writer.put(" => ");
            writer.term(body);
        });
    }

    fn terms(&mut self, terms: &[&Term]) {
        for term in terms {
            self.put(" ");
            self.term(term);
        }
    }

    fn telescope(&mut self, parameters: &[Parameter]) {
        for parameter in parameters {
            self.put(" [");
            self.term(parameter.domain);
            self.bind(true);
            self.put("]");
        }
    }

    fn term(&mut self, term: &Term) {
        match *term {
            Term::Variable(Index(index)) => match self.scope.iter().nth_back(index as usize) {
                Some(number) => self.put(&format!("x{number}")),
                None => self.put(&format!("#{}", index as usize - self.scope.len())),
            },
            Term::Global(global) => self.put(global.name()),
            Term::Universe(level) => self.put(&format!("Type{level}")),
            Term::Unknown(_) => self.put("?"),
            Term::Annotated(term, _) | Term::Apply(term, []) => self.term(term),
            Term::Construct(label, []) => self.put(label.name),
            _ => {
                self.put("(");
                deeper(|| self.scoped(|writer| writer.compound(term)));
                self.put(")");
            }
        }
    }

    fn compound(&mut self, term: &Term) {
        match *term {
            Term::Let(_, value, body) => {
                self.put("let ");
                self.term(value);
                self.abstraction(1, 0, body);
            }
            Term::Construct(label, fields) => {
                self.put(label.name);
                self.terms(fields);
            }
            Term::Apply(function, [before @ .., last]) => {
                self.compound(&Term::Observe(&Term::Apply(function, before), APPLY, &[last]));
            }
            Term::Observe(subject, label, arguments) => {
                self.term(subject);
                self.put(&format!(".{}", label.name));
                self.terms(arguments);
            }
            Term::Lambda(lambda) => {
                self.put("Corec tt => ");
                self.term(&UNIT);
                self.put(" | apply");
                self.abstraction(1, 1, lambda.body);
            }
            Term::Scheme(scheme) => {
                self.put(&format!("{:?} ", scheme.kind));
                self.term(scheme.subject);
                self.abstraction(scheme.family.names.len(), 0, scheme.family.body);
                for branch in scheme.branches {
                    self.put(&format!(" | {}", branch.label.name));
                    self.abstraction(branch.body.names.len(), 0, branch.body.body);
                }
            }
            Term::Fixpoint(signature) => {
                self.put(if signature.polarity == Polarity::Inductive { "mu" } else { "nu" });
                self.scoped(|writer| writer.telescope(signature.indices));
                self.bind(signature.name.is_some());
                signature.entries.iter().for_each(|entry| self.scoped(|writer| writer.entry(entry)));
            }
            _ => self.term(term),
        }
    }

    fn entry(&mut self, entry: &Entry) {
        self.put(&format!(" | {}", entry.label.name));
        self.telescope(entry.parameters);
        self.terms(entry.indices);
        if let Some(result) = entry.result {
            self.put(" -> ");
            self.term(result);
        }
    }
}
