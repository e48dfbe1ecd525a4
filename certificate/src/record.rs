//! The records of format version 1, as both the reader and the writer see them. `schema.json` says the same.

use std::fmt;
use std::marker::PhantomData;

use munu_kernel::raw::escape;
use serde::de::value::MapAccessDeserializer;
use serde::de::{self, DeserializeSeed, IntoDeserializer, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};
use unicode_normalization::UnicodeNormalization;

pub const FORMAT: &str = "munu-certificate";
pub const VERSION: u64 = 1;

/// The place of a term record among the term records.
pub type Id = u32;

/// Text in normalisation form C, so that two spellings of one accent are one name.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct Name(Box<str>);

/// One line: a record, and an id if that is a term.
pub struct Line {
    pub id: Option<Id>,
    pub record: Record,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase", deny_unknown_fields)]
pub enum Record {
    Variable(u32),
    Global(Name),
    Universe(u32),
    Let { name: Name, value: Id, body: Id },
    Annotation { term: Id, r#type: Id },
    Arrow { name: Name, domain: Id, codomain: Id },
    Lambda { name: Name, body: Id },
    Apply { function: Id, arguments: Box<[Id]> },
    Mu(Boxed<Mu>),
    Nu(Boxed<Nu>),
    Construct { label: Name, fields: Box<[Id]> },
    Observe { subject: Id, label: Name, arguments: Box<[Id]> },
    Rec(Boxed<Recursor>),
    Ind(Boxed<Recursor>),
    Corec(Boxed<Corecursor>),
    Primcorec(Boxed<Corecursor>),
    Definition { name: Name, r#type: Id, value: Id },
    Theorem { name: Name, r#type: Id, proof: Id },
    Axiom { name: Name, r#type: Id },
    End { terms: u32, declarations: u32 },
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Mu {
    #[serde(deserialize_with = "Option::deserialize")]
    pub name: Option<Name>,
    pub indices: Objects<Binding>,
    pub level: u32,
    pub constructors: Objects<Constructor>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Nu {
    #[serde(deserialize_with = "Option::deserialize")]
    pub name: Option<Name>,
    pub indices: Objects<Binding>,
    pub level: u32,
    pub destructors: Objects<Destructor>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Binding {
    pub name: Name,
    pub r#type: Id,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Constructor {
    pub label: Name,
    pub fields: Objects<Binding>,
    pub indices: Box<[Id]>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Destructor {
    pub label: Name,
    pub arguments: Objects<Binding>,
    pub indices: Box<[Id]>,
    pub result: Id,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Recursor {
    pub subject: Id,
    pub motive: Object<Family>,
    pub branches: Objects<Branch>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Corecursor {
    pub seed: Id,
    pub carrier: Object<Family>,
    pub branches: Objects<Branch>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Family {
    pub names: Box<[Name]>,
    pub body: Id,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Branch {
    pub label: Name,
    pub names: Box<[Name]>,
    pub body: Id,
}

/// A struct that must be written as an object. Serde would take an array too.
#[derive(Serialize)]
pub struct Object<T>(pub T);

pub type Objects<T> = Box<[Object<T>]>;
pub type Boxed<T> = Box<Object<T>>;

impl Record {
    pub fn is_term(&self) -> bool {
        !matches!(self, Record::Definition { .. } | Record::Theorem { .. } | Record::Axiom { .. } | Record::End { .. })
    }

    /// Calls `visit` on each term that this record refers to.
    pub fn references(&self, mut visit: impl FnMut(Id)) {
        let mut all = |ids: &[Id]| ids.iter().copied().for_each(&mut visit);
        match self {
            Record::Variable(_) | Record::Global(_) | Record::Universe(_) | Record::End { .. } => {}
            Record::Lambda { body: only, .. } | Record::Axiom { r#type: only, .. } => all(&[*only]),
            Record::Let { value: first, body: second, .. }
            | Record::Annotation { term: first, r#type: second }
            | Record::Arrow { domain: first, codomain: second, .. }
            | Record::Definition { r#type: first, value: second, .. }
            | Record::Theorem { r#type: first, proof: second, .. } => all(&[*first, *second]),
            Record::Apply { function: head, arguments } | Record::Observe { subject: head, arguments, .. } => {
                all(&[*head]);
                all(arguments);
            }
            Record::Construct { fields, .. } => all(fields),
            Record::Mu(mu) => {
                mu.indices.iter().for_each(|index| all(&[index.r#type]));
                for constructor in &mu.constructors {
                    constructor.fields.iter().for_each(|field| all(&[field.r#type]));
                    all(&constructor.indices);
                }
            }
            Record::Nu(nu) => {
                nu.indices.iter().for_each(|index| all(&[index.r#type]));
                for destructor in &nu.destructors {
                    destructor.arguments.iter().for_each(|argument| all(&[argument.r#type]));
                    all(&destructor.indices);
                    all(&[destructor.result]);
                }
            }
            Record::Rec(scheme) | Record::Ind(scheme) => {
                all(&[scheme.subject, scheme.motive.body]);
                scheme.branches.iter().for_each(|branch| all(&[branch.body]));
            }
            Record::Corec(scheme) | Record::Primcorec(scheme) => {
                all(&[scheme.seed, scheme.carrier.body]);
                scheme.branches.iter().for_each(|branch| all(&[branch.body]));
            }
        }
    }
}

impl TryFrom<String> for Name {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        for character in text.chars() {
            let what = match character {
                '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => {
                    "bidirectional control"
                }
                _ if character.is_control() => "control",
                _ => continue,
            };
            return Err(format!(
                "the {what} character U+{:04X} is in the name {}",
                u32::from(character),
                escape(&text)
            ));
        }
        Ok(Name(if text.is_ascii() { text.into() } else { text.nfc().collect() }))
    }
}

impl std::ops::Deref for Name {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

impl<T> std::ops::Deref for Object<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Object<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(ObjectVisitor(PhantomData))
    }
}

struct ObjectVisitor<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for ObjectVisitor<T> {
    type Value = Object<T>;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Object<T>, A::Error> {
        T::deserialize(MapAccessDeserializer::new(map)).map(Object)
    }
}

impl<'de> Deserialize<'de> for Line {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(LineVisitor)
    }
}

struct LineVisitor;

impl<'de> Visitor<'de> for LineVisitor {
    type Value = Line;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Line, A::Error> {
        let (mut id, mut record) = (None, None);
        while let Some(key) = map.next_key::<String>()? {
            match (key == "id", id, &record) {
                (true, None, _) => id = Some(map.next_value()?),
                (false, _, None) => {
                    record = Some(Record::deserialize(MapAccessDeserializer::new(Member { key: &key, map: &mut map }))?)
                }
                _ => return Err(de::Error::custom(format!("the member {} is one too many", escape(&key)))),
            }
        }
        Ok(Line { id, record: record.ok_or_else(|| de::Error::custom("the object holds no record"))? })
    }
}

/// The member of an object whose key has just been read, as an object of its own.
struct Member<'m, A> {
    key: &'m str,
    map: &'m mut A,
}

impl<'de, A: MapAccess<'de>> MapAccess<'de> for Member<'_, A> {
    type Error = A::Error;

    fn next_key_seed<K: DeserializeSeed<'de>>(&mut self, seed: K) -> Result<Option<K::Value>, A::Error> {
        seed.deserialize(self.key.into_deserializer()).map(Some)
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value, A::Error> {
        self.map.next_value_seed(seed)
    }
}
