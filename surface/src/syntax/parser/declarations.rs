//! Declarations.

use super::cursor::{Parsed, Parser};
use crate::diagnostic::Problem;
use crate::syntax::lexer::HEADING;
use crate::syntax::limits::MAX_NUMERAL;
use crate::syntax::token::{Kind, Start, Token};
use crate::syntax::{Associativity, Binder, Body, DeclarationKind, ExpressionKind, Fixity, Fixpoint, Name};

impl<'a> Parser<'a, '_> {
    pub fn declaration(&mut self) -> Parsed<DeclarationKind<'a>> {
        let Kind::Start(start) = self.peek() else {
            return Err(self.unexpected("a declaration, such as `def`, `data`, `import` or `#eval`"));
        };
        let keyword = self.bump();
        let declaration = match start {
            Start::Import => self.import()?,
            Start::Data | Start::Codata => self.type_declaration(start == Start::Data)?,
            Start::Def | Start::Theorem => self.definition(start == Start::Theorem)?,
            Start::Axiom => {
                let (name, parameters) = self.heading()?;
                self.expect(Kind::Colon, "`:` and the type of the axiom")?;
                DeclarationKind::Axiom { name, parameters, result: self.expression()? }
            }
            Start::Infix => self.operator(Associativity::None)?,
            Start::Infixl => self.operator(Associativity::Left)?,
            Start::Infixr => self.operator(Associativity::Right)?,
            Start::Check => DeclarationKind::Check(self.expression()?),
            Start::Eval => DeclarationKind::Evaluate(self.expression()?),
            Start::Assert => {
                let left = self.expression()?;
                let equal = self.eat(Kind::Equal);
                if !equal {
                    self.expect(Kind::Unequal, "`==` or `!=`")?;
                }
                DeclarationKind::Assert { left, equal, right: self.expression()? }
            }
            Start::UnknownCommand => {
                let command = self.quote(keyword);
                let message = format!("unknown command {command}\nhint: there are `#check`, `#eval` and `#assert`");
                return Err(Box::new(Problem::syntax(keyword, message)));
            }
        };
        if self.peek() != Kind::Finish {
            return Err(self.unexpected("the end of the declaration"));
        }
        Ok(declaration)
    }

    /// The name or operator that a broken declaration meant to define.
    pub fn intended_name(&self) -> Option<Name<'a>> {
        let token = match self.kind_at(0) {
            Kind::Start(Start::Data | Start::Codata | Start::Def | Start::Theorem | Start::Axiom) => {
                self.tokens.get(1).filter(|token| token.kind == Kind::Name)
            }
            Kind::Start(Start::Infix | Start::Infixl | Start::Infixr) => {
                self.tokens.iter().take(HEADING).find(|token| token.kind == Kind::Operator)
            }
            _ => None,
        };
        token.map(|token| self.name_at(token.span))
    }

    /// The labels of a broken declaration: each name between a bar and a colon.
    pub fn intended_labels(&self) -> &'a [Name<'a>] {
        let is_label = |window: &&[Token]| window.iter().map(|it| it.kind).eq([Kind::Bar, Kind::Name, Kind::Colon]);
        let labels = self.tokens.windows(3).filter(is_label).map(|window| self.name_at(window[1].span));
        self.arena.names.alloc_extend(labels)
    }

    fn import(&mut self) -> Parsed<DeclarationKind<'a>> {
        let mut path = vec![self.name("the name of a module")?];
        while self.peek() == Kind::Dot && self.touches() {
            path.push(self.label()?);
        }
        Ok(DeclarationKind::Import(self.arena.names.alloc_extend(path)))
    }

    fn heading(&mut self) -> Parsed<(Name<'a>, &'a [Binder<'a>])> {
        let heading = (self.name("a name")?, self.binders()?);
        if self.peek() == Kind::Name {
            return Err(self.unexpected_with("a parameter or `:`", "give each parameter a type, as in `(x : A)`"));
        }
        Ok(heading)
    }

    fn type_declaration(&mut self, inductive: bool) -> Parsed<DeclarationKind<'a>> {
        let (name, parameters) = self.heading()?;
        let kind = self.expression_after(Kind::Colon)?;
        const FORM: &str = "write `where`, then `| label : type` for each label";
        if !self.eat(Kind::Where) {
            return Err(self.unexpected_with("`where`", FORM));
        }
        if self.peek() == Kind::Name {
            return Err(self.unexpected_with("`|`", FORM));
        }
        let entries = self.arena.entries.alloc_extend(self.alternatives(Self::entry)?);
        Ok(DeclarationKind::Type { parameters, fixpoint: Fixpoint { inductive, name, kind, entries } })
    }

    fn definition(&mut self, opaque: bool) -> Parsed<DeclarationKind<'a>> {
        let (name, parameters) = self.heading()?;
        let result = if self.eat(Kind::Colon) { Some(self.expression()?) } else { None };
        let body = match (self.peek(), result) {
            (Kind::Define, _) => {
                self.bump();
                if self.peek() == Kind::Bar {
                    return Err(self.unexpected_with("an expression", "clauses follow the type with no `:=`"));
                }
                Body::Expression(self.expression()?)
            }
            (Kind::Bar, Some(_)) => {
                Body::Clauses(self.arena.clauses.alloc_extend(self.alternatives(Self::definition_clause)?))
            }
            (Kind::Bar, None) => return Err(self.unexpected_with("`:`", "a definition by clauses needs its type")),
            (Kind::Finish, Some(result)) => {
                let hint = match result.kind {
                    ExpressionKind::Operators(_, [(Name { text: "=", .. }, _), ..]) => {
                        "a definition needs a body, which follows `:=`; `=` is an operator"
                    }
                    _ => "a definition needs a body; if no case is possible, write `:= fun e => match e with end`",
                };
                return Err(self.unexpected_with("`:=` or a clause", hint));
            }
            (Kind::Where, Some(_)) => {
                return Err(self.unexpected_with("`:=` or a clause", "clauses follow the type with no `where`"));
            }
            (_, Some(_)) => return Err(self.unexpected("`:=` or a clause")),
            (_, None) => return Err(self.unexpected("`:` or `:=`")),
        };
        Ok(DeclarationKind::Definition { opaque, name, parameters, result, body })
    }

    fn operator(&mut self, associativity: Associativity) -> Parsed<DeclarationKind<'a>> {
        const FORM: &str = "declare an operator as `infixl 65 + := add`";
        if self.peek() != Kind::Number {
            return Err(self.unexpected_with("a precedence", FORM));
        }
        let fixity = Fixity { precedence: self.number("precedence", MAX_NUMERAL)?, associativity };
        let operator = match self.peek() {
            Kind::Operator => self.take_name(),
            Kind::Equal | Kind::Unequal | Kind::Arrow | Kind::Yields | Kind::Bar | Kind::Colon => {
                return Err(self.unexpected_with("an operator", "this symbol is reserved"));
            }
            _ => return Err(self.unexpected_with("an operator", FORM)),
        };
        if !self.eat(Kind::Define) {
            return Err(self.unexpected_with("`:=`", FORM));
        }
        let name = self.name("the name that the operator stands for")?;
        let meaning = self.dots(self.node(ExpressionKind::Name(name.text), name.span), name.span)?;
        Ok(DeclarationKind::Operator { fixity, operator, meaning })
    }
}
