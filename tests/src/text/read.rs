//! Reads kernel terms from a fragment of munu's notation, and checks nothing.
//!
//! A motive or carrier is never left out, and its binders are written as a `fun`. A name that is not in scope is a
//! constructor. To reach what munu cannot say, `#3` is a bare index, `?` is an unknown, and `mu _` binds no `X`.

use hashbrown::HashMap;
use munu_kernel::raw::*;

pub struct Reader<'a> {
    store: &'a Store<'a>,
    pub globals: HashMap<&'a str, &'a Term<'a>>,
    pub scope: Vec<&'a str>,
    /// The next token is last.
    tokens: Vec<&'a str>,
}

const CLOSERS: &[&str] = &["", ")", ":", ":=", "->", "=>", "|", "in", "end", "with", "where", "return", "carrier"];

impl<'a> Reader<'a> {
    pub fn new(store: &'a Store<'a>) -> Self {
        Reader { store, globals: HashMap::new(), tokens: Vec::new(), scope: Vec::new() }
    }

    pub fn term(&mut self, text: &str) -> &'a Term<'a> {
        self.start(text);
        let term = self.expression();
        self.expect("");
        term
    }

    /// One `def`, `theorem`, `axiom`, `data` or `codata`: its name, statement and body.
    pub fn declaration(&mut self, text: &str) -> (&'a str, &'a Term<'a>, Body<'a>) {
        self.start(text);
        let (store, keyword, name, outer) = (self.store, self.next(), self.next(), self.scope.len());
        let mut parameters = Vec::new();
        while self.peek(0) == "(" {
            self.binder(&mut parameters);
        }
        let names = &*store.names.alloc_extend(self.scope[outer..].iter().copied());
        let before_type = self.tokens.clone();
        let statement = if self.eat(":") { self.expression() } else { store.term(Term::Universe(0)) };
        let close = |body| store.lambdas(Abstraction { names, body });
        let body = match keyword {
            "def" => Body::Definition(close(self.after(":="))),
            "theorem" => Body::Theorem(close(self.after(":="))),
            "axiom" => Body::Axiom,
            _ => {
                self.tokens = before_type;
                Body::Definition(close(self.data(keyword, name, names.len())))
            }
        };
        self.expect("");
        self.scope.truncate(outer);
        (name, store.arrows(store.parameters.alloc_extend(parameters), statement), body)
    }

    /// Reads the rest of a `data` or `codata` as a fixed point, where the name with its parameters stands for `X`.
    fn data(&mut self, keyword: &str, name: &'a str, parameters: usize) -> &'a Term<'a> {
        let mut tokens = vec![if keyword == "data" { "mu" } else { "nu" }, name];
        while let Some(token) = self.tokens.pop() {
            tokens.push(if token == "where" { "with" } else { token });
            self.tokens.truncate(self.tokens.len() - if token == name { parameters } else { 0 });
        }
        self.tokens = tokens.into_iter().chain(["end"]).rev().collect();
        self.atom()
    }

    fn start(&mut self, text: &str) {
        let code: Vec<&str> = text.lines().filter_map(|line| line.split("--").next()).collect();
        let spaced = code.join(" ").replace('.', " .").replace('(', " ( ").replace(')', " ) ");
        self.tokens = self.store.text.alloc_str(&spaced).split_whitespace().rev().collect();
    }

    fn peek(&self, ahead: usize) -> &'a str {
        self.tokens.iter().nth_back(ahead).copied().unwrap_or("")
    }

    fn next(&mut self) -> &'a str {
        self.tokens.pop().unwrap_or("")
    }

    fn eat(&mut self, token: &str) -> bool {
        self.peek(0) == token && self.next() == token
    }

    fn expect(&mut self, token: &str) {
        assert!(self.eat(token), "`{token}` is needed before {:?}", self.tokens.iter().rev().collect::<Vec<_>>());
    }

    fn after(&mut self, token: &str) -> &'a Term<'a> {
        self.expect(token);
        self.expression()
    }

    fn scoped<T>(&mut self, step: impl FnOnce(&mut Self) -> T) -> T {
        let length = self.scope.len();
        let result = step(self);
        self.scope.truncate(length);
        result
    }

    fn names(&mut self) -> &'a [&'a str] {
        let store = self.store;
        store.names.alloc_extend(std::iter::from_fn(|| (!CLOSERS.contains(&self.peek(0))).then(|| self.next())))
    }

    fn abstraction(&mut self) -> Abstraction<'a> {
        self.scoped(|reader| {
            let names = reader.names();
            reader.scope.extend(names);
            Abstraction { names, body: reader.after("=>") }
        })
    }

    fn expression(&mut self) -> &'a Term<'a> {
        self.scoped(|reader| {
            let (parameters, last) = reader.telescope(None);
            reader.store.arrows(parameters, last)
        })
    }

    /// Binds parameters up to the last operand, or up to a bare one that starts with `subject`.
    fn telescope(&mut self, subject: Option<&str>) -> (&'a [Parameter<'a>], &'a Term<'a>) {
        let mut parameters = Vec::new();
        loop {
            if self.is_at_binder() {
                self.binder(&mut parameters);
                self.expect("->");
                continue;
            }
            let (first, domain) = (self.peek(0), self.operand());
            if Some(first) == subject || !self.eat("->") {
                return (self.store.parameters.alloc_extend(parameters), domain);
            }
            parameters.push(Parameter { binder: Binder::explicit("_"), domain });
            self.scope.push("_");
        }
    }

    fn is_at_binder(&self) -> bool {
        let mut depth = 0;
        let closes = |ahead: &usize| {
            depth += i32::from(self.peek(*ahead) == "(") - i32::from(self.peek(*ahead) == ")");
            depth == 0
        };
        let mut inside = (1..).map(|ahead| self.peek(ahead));
        self.peek(0) == "("
            && inside.find(|token| CLOSERS.contains(token) || ["(", "mu", "nu"].contains(token)) == Some(":")
            && (0..self.tokens.len()).find(closes).is_some_and(|close| self.peek(close + 1) == "->")
    }

    /// `(names : type)`. The type is read again for each name, in its scope.
    fn binder(&mut self, parameters: &mut Vec<Parameter<'a>>) {
        self.expect("(");
        let (names, tokens) = (self.names(), self.tokens.clone());
        for name in names {
            self.tokens.clone_from(&tokens);
            parameters.push(Parameter { binder: Binder::explicit(name), domain: self.after(":") });
            self.scope.push(name);
        }
        self.expect(")");
    }

    fn operand(&mut self) -> &'a Term<'a> {
        let store = self.store;
        if self.eat("fun") {
            return store.lambdas(self.abstraction());
        }
        if self.eat("let") {
            let (name, value) = (self.next(), self.after(":="));
            self.scope.push(name);
            let body = self.after("in");
            self.scope.pop();
            return store.term(Term::Let(name, value, body));
        }
        let (is_bare, head, mut arguments) = (self.peek(0) != "(", self.atom(), Vec::new());
        while !CLOSERS.contains(&self.peek(0)) {
            arguments.push(self.atom());
        }
        match *head {
            Term::Construct(label, []) if is_bare => store.construct(label, &arguments),
            Term::Observe(subject, label, []) => store.term(Term::Observe(subject, label, store.list(&arguments))),
            _ => store.apply(head, &arguments),
        }
    }

    fn atom(&mut self) -> &'a Term<'a> {
        let store = self.store;
        let mut term = match self.next() {
            "(" => {
                let term = self.expression();
                let term = if self.eat(":") { store.term(Term::Annotated(term, self.expression())) } else { term };
                self.expect(")");
                term
            }
            "Type" => store.term(Term::Universe(self.peek(0).parse().inspect(|_| _ = self.next()).unwrap_or(0))),
            "?" => store.term(Term::Unknown(Unknown { number: 0, skip: 0, arguments: &[] })),
            "mu" => self.scoped(|reader| reader.fixpoint(Polarity::Inductive)),
            "nu" => self.scoped(|reader| reader.fixpoint(Polarity::Coinductive)),
            "rec" => self.scheme(Kind::Rec, "return"),
            "ind" => self.scheme(Kind::Ind, "return"),
            "corec" => self.scheme(Kind::Corec, "carrier"),
            "primcorec" => self.scheme(Kind::Primcorec, "carrier"),
            word => self.word(word),
        };
        while let Some(label) = self.peek(0).strip_prefix('.') {
            self.next();
            term = store.term(Term::Observe(term, Label::new(label, 0), &[]));
        }
        term
    }

    fn word(&self, word: &'a str) -> &'a Term<'a> {
        assert!(!CLOSERS.contains(&word), "a term is needed before `{word}`");
        let construct = |name, fields: &[_]| self.store.construct(Label::new(name, 0), fields);
        let local = self.scope.iter().rev().position(|name| *name == word);
        if let Some(index) = local.or_else(|| word.strip_prefix('#')?.parse().ok()) {
            return self.store.term(Term::Variable(Index(index as u32)));
        }
        match word.parse::<u32>() {
            Ok(number) => (0..number).fold(construct("zero", &[]), |smaller, _| construct("succ", &[smaller])),
            Err(_) => self.globals.get(word).copied().unwrap_or_else(|| construct(word, &[])),
        }
    }

    fn fixpoint(&mut self, polarity: Polarity) -> &'a Term<'a> {
        let this = self.next();
        let (indices, level) = match self.eat(":").then(|| self.scoped(|reader| reader.telescope(None))) {
            Some((indices, Term::Universe(level))) => (indices, *level),
            _ => (&[][..], 0),
        };
        let name = (this != "_").then_some(this);
        self.scope.extend(name);
        self.expect("with");
        let mut entries = Vec::new();
        while self.eat("|") {
            entries.push(self.scoped(|reader| reader.entry((polarity == Polarity::Coinductive).then_some(this))));
        }
        self.expect("end");
        let plain = Signature::plain(polarity, self.store.entries.alloc_extend(entries));
        self.store.fixpoint(Signature { name, indices, level, ..plain })
    }

    fn entry(&mut self, subject: Option<&str>) -> Entry<'a> {
        let label = Label::new(self.next(), 0);
        self.expect(":");
        let (parameters, own) = self.telescope(subject);
        let indices = if let Term::Apply(_, indices) | Term::Construct(_, indices) = *own { indices } else { &[] };
        Entry { label, parameters, indices, result: self.eat("->").then(|| self.expression()), occurrences: &[] }
    }

    fn scheme(&mut self, kind: Kind, keyword: &str) -> &'a Term<'a> {
        let (subject, mut body, mut names) = (self.expression(), self.after(keyword), Vec::new());
        while let Term::Lambda(lambda) = body {
            names.push(lambda.binder.name);
            body = lambda.body;
        }
        self.expect("with");
        let mut branches = Vec::new();
        while self.eat("|") {
            branches.push(Branch { label: Label::new(self.next(), 0), body: self.abstraction(), actions: &[] });
        }
        self.expect("end");
        let family = Abstraction { names: self.store.names.alloc_extend(names), body };
        let branches = self.store.branches.alloc_extend(branches);
        self.store.scheme(Scheme { kind, subject, family, branches, record: false, consumes: false, hint: 0 })
    }
}
