//! Seeded properties: printed trees parse back, and no text upsets the parser.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::{OPERATORS, fixity, group, parse, shape};
use crate::syntax::*;

/// Builds a tree from a list of choices. Once they run out, every choice is the first.
struct Builder<'a> {
    arena: &'a SyntaxArena<'a>,
    choices: std::vec::IntoIter<u8>,
}

impl<'a> Builder<'a> {
    fn choose(&mut self, count: usize) -> usize {
        usize::from(self.choices.next().unwrap_or(0)) % count
    }

    fn flip(&mut self) -> bool {
        self.choose(2) == 1
    }

    fn many<T>(&mut self, least: usize, item: impl Fn(&mut Self) -> T) -> Vec<T> {
        (0..least + self.choose(3)).map(|_| item(self)).collect()
    }

    fn one_of(&mut self, texts: &[&'a str]) -> Name<'a> {
        Name { text: texts[self.choose(texts.len())], span: Span::default() }
    }

    fn name(&mut self) -> Name<'a> {
        self.one_of(&["x", "long_name'", "λόγος", "μ₁"])
    }

    fn variables(&mut self, least: usize) -> &'a [Name<'a>] {
        self.arena.names.alloc_extend(self.many(least, |builder| builder.one_of(&["x", "_"])))
    }

    fn operator(&mut self) -> Name<'a> {
        self.one_of(&OPERATORS.map(|entry| entry.0))
    }

    fn optional(&mut self, depth: u32) -> Option<&'a Expression<'a>> {
        self.flip().then(|| self.expression(depth))
    }

    fn expressions(&mut self, least: usize, depth: u32) -> &'a [&'a Expression<'a>] {
        self.arena.references.alloc_extend(self.many(least, |builder| builder.expression(depth)))
    }

    fn binders(&mut self, typed: bool, depth: u32) -> &'a [Binder<'a>] {
        self.arena.binders.alloc_extend(self.many(1, |builder| {
            let (names, implicit) = (builder.variables(1), builder.flip());
            let annotation = if typed { Some(builder.expression(depth)) } else { builder.optional(depth) };
            Binder { names: if implicit || annotation.is_some() { names } else { &names[..1] }, implicit, annotation }
        }))
    }

    fn patterns(&mut self, depth: u32) -> &'a [Pattern<'a>] {
        self.arena.patterns.alloc_extend(self.many(0, |builder| builder.pattern(depth)))
    }

    fn pattern(&mut self, depth: u32) -> Pattern<'a> {
        let kind = match self.choose(if depth == 0 { 2 } else { 6 }) {
            0 => PatternKind::Wildcard,
            1 => PatternKind::Number(7),
            2 => PatternKind::Name(self.name(), self.patterns(depth - 1)),
            3 => PatternKind::Qualified(self.name(), self.name(), self.patterns(depth - 1)),
            4 => PatternKind::List(self.patterns(depth - 1)),
            _ => PatternKind::Named(self.name(), self.arena.patterns.alloc(self.pattern(depth - 1))),
        };
        Pattern { kind, span: Span::default() }
    }

    fn expression(&mut self, depth: u32) -> &'a Expression<'a> {
        let (arena, below) = (self.arena, depth.saturating_sub(1));
        let kind = match self.choose(if depth == 0 { 5 } else { 21 }) {
            0 => ExpressionKind::Name(self.name().text),
            1 => ExpressionKind::Universe(self.choose(2) as u32),
            2 => ExpressionKind::Number(3),
            3 => ExpressionKind::Blank,
            4 => ExpressionKind::Hole(self.name().text),
            5 => ExpressionKind::Dot(self.expression(below), self.name()),
            6 => ExpressionKind::List(self.expressions(0, below)),
            7 => ExpressionKind::Pair(self.expression(below), self.expression(below)),
            8 | 9 => ExpressionKind::Annotated(self.expression(below), self.expression(below)),
            10 => ExpressionKind::Function(self.binders(false, below), self.expression(below)),
            11 => ExpressionKind::Arrow(self.binders(true, below), self.expression(below)),
            12 => {
                let names = arena.names.alloc_extend([self.one_of(&["_"])]);
                let binder = Binder { names, implicit: false, annotation: Some(self.expression(below)) };
                ExpressionKind::Arrow(arena.binders.alloc_extend([binder]), self.expression(below))
            }
            13 => ExpressionKind::Let {
                name: self.variables(1)[0],
                annotation: self.optional(below),
                value: self.expression(below),
                body: self.expression(below),
            },
            14 => {
                let rest = self.many(1, |builder| (builder.operator(), builder.expression(below)));
                ExpressionKind::Operators(self.expression(below), arena.operands.alloc_extend(rest))
            }
            15 => {
                let entries = self.many(0, |b| Entry { label: b.name(), annotation: b.expression(below) });
                let (inductive, name, kind) = (self.flip(), self.name(), self.optional(below));
                ExpressionKind::Fixpoint(Fixpoint {
                    inductive,
                    name,
                    kind,
                    entries: arena.entries.alloc_extend(entries),
                })
            }
            16 => ExpressionKind::Scheme {
                keyword: [Keyword::Rec, Keyword::Ind, Keyword::Corec, Keyword::Primcorec][self.choose(4)],
                subject: self.expression(below),
                family: self.optional(below),
                branches: arena.branches.alloc_extend(self.many(0, |builder| Branch {
                    label: builder.name(),
                    names: builder.variables(0),
                    body: builder.expression(below),
                })),
            },
            17 => {
                let clauses = self.many(0, |builder| {
                    let patterns = builder.many(1, |builder| Copattern::Argument(builder.pattern(2)));
                    let copatterns = arena.copatterns.alloc_extend(patterns);
                    Clause { copatterns, body: builder.expression(below), span: Span::default() }
                });
                ExpressionKind::Match(self.expressions(1, below), arena.clauses.alloc_extend(clauses))
            }
            _ => {
                let head = self.expression(below);
                let head = if let ExpressionKind::Apply(inner, _) = head.kind { inner } else { head };
                let arguments = self.many(1, |builder| Argument {
                    name: (builder.choose(5) == 4).then(|| builder.name()),
                    value: builder.expression(below),
                });
                ExpressionKind::Apply(head, arena.arguments.alloc_extend(arguments))
            }
        };
        arena.expression(kind, Span::default())
    }

    fn infix(&mut self, depth: u32) -> &'a Expression<'a> {
        if depth == 0 || self.choose(4) == 0 {
            return self.expression(0);
        }
        let (left, operator, right) = (self.infix(depth - 1), self.operator(), self.infix(depth - 1));
        let kind = ExpressionKind::Infix { left, operator, fixity: fixity(operator).unwrap(), right };
        self.arena.expression(kind, Span::default())
    }
}

const FRAGMENTS: &str = "def data infix import #eval #assert x _ 1 ( ) [ ] { } : := | => -> , . + == fun let in match \
                         rec mu with end where Type {- -} -- --- \n \r ? # λ é \u{301} – \u{202e}";

proptest! {
    #![proptest_config(Config { cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn printed_trees_parse_back(choices in vec(any::<u8>(), 0..150), width in 0..100usize) {
        let arena = SyntaxArena::default();
        let tree = Builder { arena: &arena, choices: choices.into_iter() }.expression(4);
        let text = &*arena.text.alloc_str(&layout(tree, width));
        prop_assert_eq!(shape(parse(&arena, text)), shape(tree), "{}", text);
    }

    #[test]
    fn printed_operators_group_back(choices in vec(any::<u8>(), 0..60), width in 0..100usize) {
        let arena = SyntaxArena::default();
        let tree = Builder { arena: &arena, choices: choices.into_iter() }.infix(4);
        let text = &*arena.text.alloc_str(&layout(tree, width));
        prop_assert_eq!(shape(group(&arena, parse(&arena, text)).unwrap()), shape(tree), "{}", text);
    }

    #[test]
    fn a_broken_declaration_holds_one_problem(picks in vec((any::<prop::sample::Index>(), 0..4), 0..30)) {
        let fragments: Vec<_> = FRAGMENTS.split(' ').collect();
        let spaced = picks.iter().flat_map(|(index, gap)| [*index.get(&fragments), if *gap == 0 { "" } else { " " }]);
        let text: String = spaced.collect();
        let arena = SyntaxArena::default();
        let (declarations, problems) = parse_file(&arena, &text);
        let cut_short = problems.iter().any(|problem| problem.message.starts_with("this `{-`"));
        for Declaration { kind, span, .. } in declarations {
            let inside = problems.iter().filter(|it| span.start <= it.span.start && it.span.end <= span.end).count();
            let broken = matches!(kind, DeclarationKind::Broken(..));
            prop_assert!(inside == usize::from(broken) || cut_short && inside == 0, "{:?}: {:?}", text, problems);
        }
    }
}
