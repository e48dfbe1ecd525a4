//! Reads a certificate record by record, and refuses all that is wrong with it short of typing.

use std::io::Read;

use hashbrown::HashMap;
use munu_kernel::raw::{Body, Term, escape};
use serde::Deserialize;
use serde::de::IgnoredAny;

use crate::error::{Code, Error, printable};
use crate::lines::Lines;
use crate::memory::MemoryLimit;
use crate::progress::Progress;
use crate::record::{FORMAT, Id, Line, Name, Object, Record, VERSION};

/// The bytes read between two looks at the memory in use.
const STRIDE: usize = 1 << 18;

/// A whole certificate. Every reference in it points to something earlier.
#[derive(Default)]
pub struct Certificate {
    pub terms: Vec<Record>,
    pub claims: Vec<Claim>,
    /// The place of each claim.
    pub places: HashMap<Name, usize>,
}

/// A declaration that is yet to be checked.
pub struct Claim {
    pub line: u64,
    pub name: Name,
    pub statement: Id,
    pub evidence: Evidence,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Evidence {
    Value(Id),
    Proof(Id),
    Assumed,
}

impl Evidence {
    pub fn term(self) -> Option<Id> {
        match self {
            Evidence::Value(id) | Evidence::Proof(id) => Some(id),
            Evidence::Assumed => None,
        }
    }

    pub fn body<'a, E>(self, term: impl FnOnce(Id) -> Result<&'a Term<'a>, E>) -> Result<Body<'a>, E> {
        Ok(match self {
            Evidence::Value(id) => Body::Definition(term(id)?),
            Evidence::Proof(id) => Body::Theorem(term(id)?),
            Evidence::Assumed => Body::Axiom,
        })
    }
}

pub fn read(input: impl Read, memory: MemoryLimit, progress: &Progress) -> Result<Certificate, Error> {
    let (mut lines, mut text) = (Lines::new(input)?, String::new());
    if !lines.next(&mut text)? {
        return Err(Error::new(Code::Syntax, "the file is empty, so it is not a certificate").at(1));
    }
    header(&text).map_err(|error| error.at(lines.number))?;
    let (mut certificate, mut unwatched) = (Certificate::default(), 0);
    loop {
        if !lines.next(&mut text)? {
            return Err(Error::new(Code::Syntax, "the file is cut short: it has no `end` record").at(lines.number));
        }
        let number = lines.number;
        unwatched += text.len();
        if unwatched > STRIDE {
            unwatched = 0;
            progress.reading(number);
            memory.check().map_err(|cause| Error::new(Code::LIMIT, cause).at(number))?;
        }
        match parse(&text).and_then(|line| certificate.add(line, number)) {
            Ok(true) => {}
            Ok(false) if lines.next(&mut text)? => {
                return Err(Error::new(Code::Syntax, "text follows the `end` record").at(lines.number));
            }
            Ok(false) => return Ok(certificate),
            Err(error) => return Err(with_declaration(error.at(number), &mut lines, text)),
        }
    }
}

fn header(text: &str) -> Result<(), Error> {
    /// What the first line of every version will hold.
    #[derive(Deserialize)]
    struct Header {
        format: String,
        version: u64,
        #[serde(flatten)]
        others: std::collections::BTreeMap<String, IgnoredAny>,
    }
    let example = format!(r#"{{"format":"{FORMAT}","version":{VERSION}}}"#);
    let cause = match parse::<Object<Header>>(text) {
        Ok(header) if header.format == FORMAT && header.version != VERSION => {
            format!("the format version is {}, and this verifier knows only version {VERSION}", header.version)
        }
        Ok(header) if header.format == FORMAT && header.others.is_empty() => return Ok(()),
        Ok(_) => format!("this is not a certificate, whose first line is {example}"),
        Err(error) => format!("this is not a certificate, whose first line is {example}\n  {}", error.cause),
    };
    Err(Error::new(Code::Syntax, cause))
}

fn parse<'t, T: Deserialize<'t>>(text: &'t str) -> Result<T, Error> {
    serde_json::from_str(text).map_err(|error| {
        let (full, offset) = (error.to_string(), text.floor_char_boundary(error.column().saturating_sub(1)));
        let cause = match text[offset..].chars().next() {
            _ if error.is_eof() => "the line ends inside it".to_owned(),
            Some(found) if error.is_syntax() && !found.is_ascii() => {
                let what = if ('‘'..='‟').contains(&found) { "typographic quote" } else { "character" };
                format!("the {what} U+{:04X} is not JSON", u32::from(found))
            }
            _ => printable(full.rsplit_once(" at line ").map_or(&full, |(cause, _)| cause)),
        };
        let column = text[..offset].chars().count() + 1;
        Error::new(Code::Syntax, format!("malformed record at column {column}: {cause}"))
    })
}

/// Names the declaration that a faulty line belongs to: the line's own, or else the next.
fn with_declaration(error: Error, lines: &mut Lines<impl Read>, mut text: String) -> Error {
    #[derive(Deserialize)]
    struct Named {
        name: Name,
    }
    #[derive(Deserialize)]
    struct Declaration {
        #[serde(alias = "theorem", alias = "axiom")]
        definition: Named,
    }
    // A term record is told by its id; the search is bounded because the input need not end.
    for _ in 0..100_000 {
        if let Ok(found) = serde_json::from_str::<Declaration>(&text) {
            return error.within(&found.definition.name);
        }
        if !text.contains("\"id\"") || !matches!(lines.next(&mut text), Ok(true)) {
            break;
        }
    }
    error
}

impl Certificate {
    /// Adds a record, and says whether more must follow.
    fn add(&mut self, Line { id, record }: Line, line: u64) -> Result<bool, Error> {
        if id.is_some() != record.is_term() {
            return Err(Error::new(Code::Syntax, "malformed record: each term has an id, and nothing else does"));
        }
        let (count, mut greatest) = (self.terms.len(), None);
        record.references(|id| greatest = greatest.max(Some(id as usize)));
        if let Some(id) = greatest.filter(|&id| id >= count) {
            return Err(Error::new(Code::SCOPE, format!("no earlier record has the id {id}")));
        }
        let (name, statement, evidence) = match record {
            Record::Definition { name, r#type, value } => (name, r#type, Evidence::Value(value)),
            Record::Theorem { name, r#type, proof } => (name, r#type, Evidence::Proof(proof)),
            Record::Axiom { name, r#type } => (name, r#type, Evidence::Assumed),
            Record::End { terms, declarations } => return self.close(terms, declarations).map(|()| false),
            _ if id.map(|id| id as usize) != Some(count) => {
                return Err(Error::new(Code::Syntax, format!("this term record must have the id {count}")));
            }
            Record::Global(name) if !self.places.contains_key(&name) => {
                return Err(Error::new(Code::SCOPE, format!("no earlier declaration is named `{}`", escape(&name))));
            }
            term => {
                self.terms.push(term);
                return Ok(true);
            }
        };
        if let Some(first) = self.places.insert(name.clone(), self.claims.len()) {
            let cause = format!("the name is already declared on line {}", self.claims[first].line);
            return Err(Error::new(Code::DUPLICATE, cause));
        }
        self.claims.push(Claim { line, name, statement, evidence });
        Ok(true)
    }

    fn close(&self, terms: u32, declarations: u32) -> Result<(), Error> {
        let found = (self.terms.len(), self.claims.len());
        if found == (terms as usize, declarations as usize) {
            return Ok(());
        }
        let cause = format!(
            "the `end` record counts {terms} terms and {declarations} declarations, but the file has {} and {}",
            found.0, found.1
        );
        Err(Error::new(Code::Syntax, cause))
    }

    /// The place of the claim with a name that the user typed.
    pub fn find(&self, name: &str) -> Option<usize> {
        self.places.get(&Name::try_from(name.to_owned()).ok()?).copied()
    }
}
