//! Writes declarations as a certificate. Only their shape and names decide the bytes, never their addresses.

use std::io::{self, BufWriter, Write};

use hashbrown::{HashMap, HashSet};
use munu_kernel::raw::{Abstraction, Body, Declaration, Kind, Parameter, Polarity, Scheme, Signature, Term, escape};

use crate::record::*;

/// Writes a certificate of the declarations and of all that they need.
///
/// It fails with [`io::ErrorKind::InvalidInput`] if a term is not a declaration, if two declarations have one name,
/// or if a name holds a control character.
pub fn write(output: impl Write, declarations: &[munu_kernel::Term]) -> io::Result<()> {
    let roots =
        declarations.iter().map(|it| it.declaration().ok_or_else(|| invalid(format!("`{it}` is not a declaration"))));
    write_declarations(output, &roots.collect::<io::Result<Vec<_>>>()?, |declaration| declaration.name().to_owned())
}

/// Writes the roots in order, each after those declarations that it needs and that are not yet written.
/// `name` must give each declaration a name of its own.
pub fn write_declarations<'a>(
    output: impl Write,
    roots: &[&'a Declaration<'a>],
    mut name: impl FnMut(&'a Declaration<'a>) -> String,
) -> io::Result<()> {
    let mut writer = Writer {
        output: BufWriter::new(output),
        pending: roots.iter().rev().map(|root| Task::Declaration(root)).collect(),
        ids: HashMap::new(),
        records: HashMap::new(),
        names: HashMap::new(),
        taken: HashSet::new(),
    };
    writeln!(writer.output, r#"{{"format":"{FORMAT}","version":{VERSION}}}"#)?;
    while let Some(&task) = writer.pending.last() {
        writer.attempt(task, &mut name)?;
    }
    let (terms, declarations) = (count(writer.records.len())?, count(writer.names.len())?);
    writer.line(&Record::End { terms, declarations })?;
    writer.output.flush()
}

#[derive(Clone, Copy)]
enum Task<'a> {
    Declaration(&'a Declaration<'a>),
    Term(&'a Term<'a>),
}

struct Writer<'a, W: Write> {
    output: BufWriter<W>,
    /// An explicit stack, since terms may be millions deep.
    pending: Vec<Task<'a>>,
    ids: HashMap<*const Term<'a>, Id>,
    /// The text of each term record written, so that equal terms are written once.
    records: HashMap<Box<[u8]>, Id>,
    names: HashMap<*const Declaration<'a>, Name>,
    taken: HashSet<Name>,
}

impl<'a, W: Write> Writer<'a, W> {
    /// Writes the top task, or else puts what it lacks above it.
    fn attempt(&mut self, task: Task<'a>, name: &mut impl FnMut(&'a Declaration<'a>) -> String) -> io::Result<()> {
        let length = self.pending.len();
        match task {
            Task::Term(term) if !self.ids.contains_key(&&raw const *term) => {
                let record = self.term(term)?;
                if self.pending.len() == length {
                    let id = self.intern(&record)?;
                    self.ids.insert(term, id);
                }
            }
            Task::Declaration(declaration) if !self.names.contains_key(&&raw const *declaration) => {
                let r#type = self.id(declaration.statement());
                let body = match declaration.body() {
                    Body::Definition(body) | Body::Theorem(body) => self.id(body),
                    Body::Axiom => 0,
                };
                if self.pending.len() == length {
                    self.declare(declaration, name_of(&name(declaration))?, r#type, body)?;
                }
            }
            _ => {}
        }
        if self.pending.len() == length {
            self.pending.pop();
        } else {
            self.pending[length..].reverse();
        }
        Ok(())
    }

    fn declare(&mut self, declaration: &'a Declaration<'a>, name: Name, r#type: Id, body: Id) -> io::Result<()> {
        if !self.taken.insert(name.clone()) {
            return Err(invalid(format!("two declarations are named `{}`", escape(&name))));
        }
        self.names.insert(declaration, name.clone());
        self.line(&match declaration.body() {
            Body::Definition(_) => Record::Definition { name, r#type, value: body },
            Body::Theorem(_) => Record::Theorem { name, r#type, proof: body },
            Body::Axiom => Record::Axiom { name, r#type },
        })
    }

    fn line(&mut self, record: &Record) -> io::Result<()> {
        serde_json::to_writer(&mut self.output, record)?;
        writeln!(self.output)
    }

    fn intern(&mut self, record: &Record) -> io::Result<Id> {
        let text = serde_json::to_vec(record)?;
        if let Some(&id) = self.records.get(&text[..]) {
            return Ok(id);
        }
        let id = count(self.records.len())?;
        write!(self.output, r#"{{"id":{id},"#)?;
        self.output.write_all(&text["{".len()..])?;
        writeln!(self.output)?;
        self.records.insert(text.into(), id);
        Ok(id)
    }

    /// The id of a part. If it has none yet, it becomes a task, and the record that asked is thrown away.
    fn id(&mut self, term: &'a Term<'a>) -> Id {
        self.ids.get(&&raw const *term).copied().unwrap_or_else(|| {
            self.pending.push(Task::Term(term));
            0
        })
    }

    fn all(&mut self, terms: &[&'a Term<'a>]) -> Box<[Id]> {
        terms.iter().map(|term| self.id(term)).collect()
    }

    fn term(&mut self, term: &'a Term<'a>) -> io::Result<Record> {
        Ok(match *term {
            Term::Variable(index) => Record::Variable(index.0),
            Term::Global(declaration) => Record::Global(match self.names.get(&&raw const *declaration) {
                Some(name) => name.clone(),
                None => {
                    self.pending.push(Task::Declaration(declaration));
                    name_of("")?
                }
            }),
            Term::Universe(level) => Record::Universe(level),
            Term::Let(name, value, body) => {
                Record::Let { name: name_of(name)?, value: self.id(value), body: self.id(body) }
            }
            Term::Annotated(term, annotation) => {
                Record::Annotation { term: self.id(term), r#type: self.id(annotation) }
            }
            Term::Lambda(lambda) => Record::Lambda { name: name_of(lambda.binder.name)?, body: self.id(lambda.body) },
            Term::Apply(function, arguments) => {
                Record::Apply { function: self.id(function), arguments: self.all(arguments) }
            }
            Term::Construct(label, fields) => {
                Record::Construct { label: name_of(label.name)?, fields: self.all(fields) }
            }
            Term::Observe(subject, label, arguments) => Record::Observe {
                subject: self.id(subject),
                label: name_of(label.name)?,
                arguments: self.all(arguments),
            },
            Term::Fixpoint(signature) => self.fixpoint(signature)?,
            Term::Scheme(scheme) => self.scheme(scheme)?,
            Term::Unknown(_) => return Err(invalid("a checked term holds an unknown".to_owned())),
        })
    }

    fn fixpoint(&mut self, signature: &Signature<'a>) -> io::Result<Record> {
        if let (None, Some((parameter, codomain))) = (signature.name, signature.as_arrow()) {
            let name = name_of(parameter.binder.name)?;
            return Ok(Record::Arrow { name, domain: self.id(parameter.domain), codomain: self.id(codomain) });
        }
        let (name, level) = (signature.name.map(name_of).transpose()?, signature.level);
        let indices = self.telescope(signature.indices)?;
        let (mut constructors, mut destructors) = (Vec::new(), Vec::new());
        for entry in signature.entries {
            let (label, bound) = (name_of(entry.label.name)?, self.telescope(entry.parameters)?);
            let indices = self.all(entry.indices);
            match entry.result {
                None => constructors.push(Object(Constructor { label, fields: bound, indices })),
                Some(it) => {
                    destructors.push(Object(Destructor { label, arguments: bound, indices, result: self.id(it) }))
                }
            }
        }
        Ok(match signature.polarity {
            Polarity::Inductive => {
                Record::Mu(Object(Mu { name, indices, level, constructors: constructors.into() }).into())
            }
            Polarity::Coinductive => {
                Record::Nu(Object(Nu { name, indices, level, destructors: destructors.into() }).into())
            }
        })
    }

    fn telescope(&mut self, parameters: &[Parameter<'a>]) -> io::Result<Objects<Binding>> {
        let binding =
            |it: &Parameter<'a>| Ok(Object(Binding { name: name_of(it.binder.name)?, r#type: self.id(it.domain) }));
        parameters.iter().map(binding).collect()
    }

    fn scheme(&mut self, scheme: &Scheme<'a>) -> io::Result<Record> {
        let (subject, family) = (self.id(scheme.subject), Object(self.family(scheme.family)?));
        let mut branches = Vec::new();
        for branch in scheme.branches {
            let Family { names, body } = self.family(branch.body)?;
            branches.push(Object(Branch { label: name_of(branch.label.name)?, names, body }));
        }
        let recursor = |motive, branches| Box::new(Object(Recursor { subject, motive, branches }));
        let corecursor = |carrier, branches| Box::new(Object(Corecursor { seed: subject, carrier, branches }));
        Ok(match scheme.kind {
            Kind::Rec => Record::Rec(recursor(family, branches.into())),
            Kind::Ind => Record::Ind(recursor(family, branches.into())),
            Kind::Corec => Record::Corec(corecursor(family, branches.into())),
            Kind::Primcorec => Record::Primcorec(corecursor(family, branches.into())),
        })
    }

    fn family(&mut self, Abstraction { names, body }: Abstraction<'a>) -> io::Result<Family> {
        Ok(Family { names: names.iter().map(|name| name_of(name)).collect::<io::Result<_>>()?, body: self.id(body) })
    }
}

fn name_of(text: &str) -> io::Result<Name> {
    Name::try_from(text.to_owned()).map_err(invalid)
}

fn count(length: usize) -> io::Result<u32> {
    u32::try_from(length).map_err(|_| invalid(format!("a certificate holds at most {} terms", u32::MAX)))
}

fn invalid(message: String) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidInput, message)
}
