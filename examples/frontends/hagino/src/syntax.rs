//! The syntax, and a parser that also resolves names. It knows nothing of types.
//!
//! ```text
//! item       = left name (names)? { name (types)?, … } | right name (names)? { name (types)? : type, … }
//!            | def name (name : type, …)? : type = expression | run expression
//! type       = name (types)?
//! expression = name (expressions)? | number | expression.name (expressions)?
//!            | fold expression to type { case, … } | unfold expression from type { case, … }
//! case       = name (names)? => expression
//! ```

use std::collections::HashMap;

use munu_kernel::{Kind, Polarity};

const DEEPEST: usize = 200;

pub enum Item<'s> {
    Object { polarity: Polarity, name: &'s str, parameters: Vec<&'s str>, maps: Vec<Map<'s>> },
    Definition { name: &'s str, parameters: Vec<(&'s str, Tree<'s>)>, result: Tree<'s>, body: Tree<'s> },
    Run(Tree<'s>),
}

/// A constructor, or with a result, a destructor.
pub struct Map<'s> {
    pub label: &'s str,
    pub inputs: Vec<Tree<'s>>,
    pub result: Option<Tree<'s>>,
}

/// A type or an expression.
pub enum Tree<'s> {
    /// A name in scope, with arguments.
    Call(&'s str, Vec<Tree<'s>>),
    Construct(&'s str, Vec<Tree<'s>>),
    Number(u16),
    Observe(Box<Tree<'s>>, &'s str, Vec<Tree<'s>>),
    Scheme {
        kind: Kind,
        subject: Box<Tree<'s>>,
        other_type: Box<Tree<'s>>,
        cases: Vec<Case<'s>>,
    },
}

pub struct Case<'s> {
    pub label: &'s str,
    pub names: Vec<&'s str>,
    pub body: Tree<'s>,
}

#[derive(Clone, Copy, PartialEq)]
enum Sort {
    Type,
    Value,
    Constructor,
}

pub struct Parser<'s> {
    rest: &'s str,
    /// The line of the next token.
    pub line: usize,
    globals: HashMap<&'s str, Sort>,
    locals: Vec<(&'s str, Sort)>,
    depth: usize,
}

type Parsed<T> = Result<T, String>;

impl<'s> Parser<'s> {
    pub fn new(source: &'s str) -> Self {
        let rest = source.trim_start_matches('\u{feff}');
        let mut parser = Parser { rest, line: 1, globals: HashMap::new(), locals: Vec::new(), depth: 0 };
        parser.advance(0);
        parser
    }

    pub fn item(&mut self) -> Parsed<Option<Item<'s>>> {
        self.locals.clear();
        Ok(Some(if self.rest.is_empty() {
            return Ok(None);
        } else if self.eat("left") {
            self.object(Polarity::Inductive)?
        } else if self.eat("right") {
            self.object(Polarity::Coinductive)?
        } else if self.eat("def") {
            self.definition()?
        } else if self.eat("run") {
            Item::Run(self.expression()?)
        } else {
            return Err(self.expected("`left`, `right`, `def` or `run`"));
        }))
    }

    fn object(&mut self, polarity: Polarity) -> Parsed<Item<'s>> {
        let (name, parameters) = (self.name()?, self.arguments(Self::name)?);
        self.locals.extend(parameters.iter().chain([&name]).map(|name| (*name, Sort::Type)));
        let maps = self.list(["{", "}"], |parser| {
            let (label, inputs) = (parser.name()?, parser.arguments(Self::object_type)?);
            if polarity == Polarity::Inductive {
                parser.globals.insert(label, Sort::Constructor);
                return Ok(Map { label, inputs, result: None });
            }
            Ok(Map { label, inputs, result: Some(parser.after(":")?.object_type()?) })
        })?;
        self.globals.insert(name, Sort::Type);
        Ok(Item::Object { polarity, name, parameters, maps })
    }

    fn definition(&mut self) -> Parsed<Item<'s>> {
        let name = self.name()?;
        let parameters = self.arguments(|parser| {
            let parameter = (parser.name()?, parser.after(":")?.object_type()?);
            parser.locals.push((parameter.0, Sort::Value));
            Ok(parameter)
        })?;
        let (result, body) = (self.after(":")?.object_type()?, self.after("=")?.expression()?);
        self.globals.insert(name, Sort::Value);
        Ok(Item::Definition { name, parameters, result, body })
    }

    fn object_type(&mut self) -> Parsed<Tree<'s>> {
        if self.sort(self.peek()) != Some(Sort::Type) {
            return Err(self.expected("a known type"));
        }
        Ok(Tree::Call(self.name()?, self.arguments(Self::object_type)?))
    }

    fn expression(&mut self) -> Parsed<Tree<'s>> {
        let (token, depth) = (self.peek(), self.depth);
        self.descend()?;
        let mut tree = match self.sort(token) {
            _ if self.eat("fold") => self.scheme(Kind::Rec, "to")?,
            _ if self.eat("unfold") => self.scheme(Kind::Corec, "from")?,
            Some(Sort::Value) => Tree::Call(self.name()?, self.arguments(Self::expression)?),
            Some(Sort::Constructor) => Tree::Construct(self.name()?, self.arguments(Self::expression)?),
            _ => {
                let number = token.parse().map_err(|_| self.expected("a known value or a number up to 65535"))?;
                self.advance(token.len());
                Tree::Number(number)
            }
        };
        while self.eat(".") {
            self.descend()?;
            tree = Tree::Observe(Box::new(tree), self.name()?, self.arguments(Self::expression)?);
        }
        self.depth = depth;
        Ok(tree)
    }

    fn scheme(&mut self, kind: Kind, word: &str) -> Parsed<Tree<'s>> {
        let (subject, other_type) = (self.expression()?.into(), self.after(word)?.object_type()?.into());
        let cases = self.list(["{", "}"], |parser| {
            let (label, names, outer) = (parser.name()?, parser.arguments(Self::name)?, parser.locals.len());
            parser.locals.extend(names.iter().map(|name| (*name, Sort::Value)));
            let body = parser.after("=>")?.expression()?;
            parser.locals.truncate(outer);
            Ok(Case { label, names, body })
        })?;
        Ok(Tree::Scheme { kind, subject, other_type, cases })
    }

    fn sort(&self, name: &str) -> Option<Sort> {
        self.locals.iter().rfind(|local| local.0 == name).map(|local| local.1).or(self.globals.get(name).copied())
    }

    fn arguments<T>(&mut self, element: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        if self.peek() == "(" { self.list(["(", ")"], element) } else { Ok(Vec::new()) }
    }

    fn list<T>(&mut self, [open, close]: [&str; 2], mut element: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.after(open)?.descend()?;
        let mut elements = Vec::new();
        while !self.eat(close) {
            elements.push(element(if elements.is_empty() { self } else { self.after(",")? })?);
        }
        self.depth -= 1;
        Ok(elements)
    }

    fn descend(&mut self) -> Parsed<()> {
        self.depth += 1;
        if self.depth > DEEPEST { Err(format!("the nesting is deeper than {DEEPEST}")) } else { Ok(()) }
    }

    fn name(&mut self) -> Parsed<&'s str> {
        let token = self.peek();
        if token.starts_with(char::is_alphabetic) && self.eat(token) { Ok(token) } else { Err(self.expected("a name")) }
    }

    fn after(&mut self, token: &str) -> Parsed<&mut Self> {
        if self.eat(token) { Ok(self) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    fn expected(&self, what: &str) -> String {
        match self.peek() {
            "" => format!("expected {what}, found the end of the file"),
            token => format!("expected {what}, found `{}`", token.escape_debug()),
        }
    }

    fn eat(&mut self, token: &str) -> bool {
        let found = self.peek() == token;
        if found {
            self.advance(token.len());
        }
        found
    }

    fn peek(&self) -> &'s str {
        let word = self.rest.find(|it: char| !it.is_alphanumeric() && it != '_').unwrap_or(self.rest.len());
        let symbol = if self.rest.starts_with("=>") { 2 } else { self.rest.chars().next().map_or(0, char::len_utf8) };
        &self.rest[..word.max(symbol)]
    }

    /// Skips so many bytes, then spaces and comments.
    fn advance(&mut self, length: usize) {
        let mut rest = self.rest[length..].trim_start();
        while rest.starts_with('#') {
            rest = rest.split_once('\n').map_or("", |(_, after)| after.trim_start());
        }
        self.line += self.rest[..self.rest.len() - rest.len()].matches('\n').count();
        self.rest = rest;
    }
}
