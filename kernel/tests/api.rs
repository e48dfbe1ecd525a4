//! The public API, as a frontend uses it.

use munu_kernel::{ErrorKind, Kernel, Kind, Term, Terms, View};

/// Declares `A : Type` and `a b : A`.
fn points<'a>(terms: &'a Terms<'a>, kernel: &mut Kernel<'a>) -> [Term<'a>; 3] {
    let set = kernel.axiom("A", terms.universe(0)).unwrap();
    [set, kernel.axiom("a", set).unwrap(), kernel.axiom("b", set).unwrap()]
}

fn naturals<'a>(terms: &'a Terms<'a>, kernel: &mut Kernel<'a>) -> Term<'a> {
    let constructors = |x| {
        let succ = terms.constructor("succ", |fields| {
            fields.bind("_", x);
            vec![]
        });
        vec![terms.constructor("zero", |_| vec![]), succ]
    };
    kernel.define("Nat", terms.universe(0), terms.mu("X", 0, |_| {}, constructors)).unwrap()
}

fn numeral<'a>(terms: &'a Terms<'a>, value: usize) -> Term<'a> {
    (0..value).fold(terms.construct("zero", &[]), |n, _| terms.construct("succ", &[n]))
}

#[test]
fn a_term_keeps_its_variables_under_more_binders() {
    let terms = Terms::new();
    let mut kernel = Kernel::new(&terms);
    let [set, a, b] = points(&terms, &mut kernel);
    let binary = terms.arrow(set, terms.arrow(set, set));
    let f = kernel.axiom("f", binary).unwrap();
    let function = terms.lambda("x", |x| {
        let shared = f.apply(&[x, x]);
        terms.let_in("x", shared, |y| terms.lambda("x", |z| f.apply(&[shared, f.apply(&[y, z])])))
    });
    let result = kernel.normalise(function.annotate(binary).apply(&[a, b])).unwrap();
    assert_eq!(result.to_string(), "f (f a a) (f (f a a) b)");
}

#[test]
fn an_escaped_variable_is_never_taken_for_another() {
    let terms = Terms::new();
    let mut kernel = Kernel::new(&terms);
    let [set, a, _] = points(&terms, &mut kernel);
    let (unary, mut escaped) = (terms.arrow(set, set), a);
    let identity = terms.lambda("x", |x| {
        escaped = x;
        x
    });
    let sibling = terms.lambda("x", |_| escaped).annotate(unary);
    // The variable's own binder has just been left, and another stands at its level.
    let after_own = identity.annotate(unary).apply(&[sibling.apply(&[a])]);
    let View::Lambda { body: viewed, .. } = *kernel.normalise(identity.annotate(unary)).unwrap().view() else {
        panic!("the normal form of the identity is a function")
    };
    let from_view = terms.lambda("x", |_| viewed).annotate(unary);
    for term in [escaped, sibling, after_own, from_view] {
        let error = kernel.infer(term).unwrap_err();
        assert_eq!((error.kind(), error.to_string().as_str()), (ErrorKind::Scope, "`x` is outside its binder"));
    }
    kernel.check(identity, unary).unwrap();
}

#[test]
fn a_field_is_out_of_scope_in_the_next_constructor() {
    let terms = Terms::new();
    let mut kernel = Kernel::new(&terms);
    let [set, mut field, _] = points(&terms, &mut kernel);
    let first = terms.constructor("first", |fields| {
        field = fields.bind("x", set);
        vec![field]
    });
    let second = terms.constructor("second", |fields| {
        fields.bind("x", set);
        vec![field]
    });
    let family = |entries| terms.mu("X", 0, |indices| _ = indices.bind("_", set), |_| entries);
    assert_eq!(kernel.infer(family(vec![first.clone()])).unwrap().to_string(), "A -> Type");
    assert_eq!(kernel.infer(family(vec![first, second])).unwrap_err().kind(), ErrorKind::Scope);
}

#[test]
fn results_can_be_taken_apart_and_used_again() {
    let terms = Terms::new();
    let mut kernel = Kernel::new(&terms);
    let [set, ..] = points(&terms, &mut kernel);
    let binary = terms.arrow(set, terms.arrow(set, set));
    let first = kernel.define("first", binary, terms.lambda("x", |x| terms.lambda("y", |_| x))).unwrap();
    let normal = kernel.normalise(first).unwrap();
    let View::Lambda { variable: x, body } = *normal.view() else { panic!("{normal}") };
    let View::Lambda { variable: y, body } = *body.view() else { panic!("{body}") };
    assert!(body.is(x) && !body.is(y));
    let View::Arrow { domain, .. } = *kernel.infer(first).unwrap().view() else { panic!("an arrow") };
    assert!(domain.is(set));
    assert!(matches!(first.view(), View::Global { name: "first", unfolding: Some(_), .. }));
    assert!(kernel.convertible(first, normal).unwrap());
    assert!(!kernel.convertible(first, terms.lambda("x", |_| terms.lambda("y", |y| y))).unwrap());
}

#[test]
fn a_theorem_does_not_unfold() {
    let terms = Terms::new();
    let mut kernel = Kernel::new(&terms);
    let [set, a, _] = points(&terms, &mut kernel);
    let (theorem, definition) = (kernel.theorem("t", set, a).unwrap(), kernel.define("d", set, a).unwrap());
    assert!(!kernel.convertible(theorem, a).unwrap() && kernel.convertible(definition, a).unwrap());
}

#[test]
fn an_error_names_its_parts_in_the_local_names() {
    let terms = Terms::new();
    let statement = terms.pi("A", terms.universe(0), |a| terms.pi("A", terms.universe(0), |b| terms.arrow(a, b)));
    let proof = terms.lambda("A", |_| terms.lambda("A", |_| terms.lambda("x", |x| x)));
    let error = Kernel::new(&terms).theorem("cast", statement, proof).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::TypeMismatch);
    assert_eq!([error.expected(), error.found(), error.term()], [Some("A"), Some("A1"), Some("x")]);
    let error: Box<dyn std::error::Error + Send + Sync> = error.into();
    assert_eq!(error.to_string(), "type mismatch\n  expected: A\n  found:    A1\n  in:       x");
    assert_eq!(Kernel::paper(&terms).infer(terms.universe(1)).unwrap_err().kind(), ErrorKind::Extension);
}

#[test]
fn the_budget_gives_no_verdict_and_leaves_the_kernel_usable() {
    let terms = Terms::new();
    let mut kernel = Kernel::new(&terms);
    let nat = naturals(&terms, &mut kernel);
    let number = kernel.define("number", nat, numeral(&terms, 1000)).unwrap();
    let branches = [("zero", numeral(&terms, 0).into()), ("succ", terms.abstraction(&["y"], |y| y[0]))];
    let countdown = terms.scheme(Kind::Rec, number, nat.into(), &branches);
    kernel.set_step_limit(500);
    assert_eq!(kernel.normalise(countdown).unwrap_err().kind(), ErrorKind::Limit);
    kernel.set_step_limit(500_000);
    assert_eq!(kernel.normalise(countdown).unwrap().to_string(), "zero");
}

#[test]
fn deep_terms_are_built_checked_and_printed() {
    const DEPTH: usize = 50_000;
    fn nest<'a>(terms: &'a Terms<'a>, depth: usize, body: Term<'a>) -> Term<'a> {
        if depth == 0 { body } else { terms.lambda("x", |_| nest(terms, depth - 1, body)) }
    }
    let terms = Terms::new();
    let mut kernel = Kernel::new(&terms);
    let nat = naturals(&terms, &mut kernel);
    let statement = (0..=DEPTH).fold(nat, |codomain, _| terms.arrow(nat, codomain));
    let first = terms.lambda("first", |first| nest(&terms, DEPTH, first));
    kernel.check(first, statement).unwrap();
    let number = kernel.normalise(numeral(&terms, DEPTH).annotate(nat)).unwrap();
    for text in [number, first, statement].map(|term| term.to_string()) {
        assert!(text.ends_with('…') && text.len() < 100_000, "{}", text.len());
    }
}

#[test]
fn a_shared_term_costs_its_nodes_and_not_its_expansion() {
    let terms = Terms::new();
    let mut kernel = Kernel::new(&terms);
    let [set, ..] = points(&terms, &mut kernel);
    let f = kernel.axiom("f", terms.arrow(set, terms.arrow(set, set))).unwrap();
    let huge = terms.lambda("x", |x| (0..100).fold(x, |half, _| f.apply(&[half, half])));
    kernel.set_step_limit(100_000);
    kernel.check(huge, terms.arrow(set, set)).unwrap();
    assert!(huge.to_string().ends_with('…'));
}

#[test]
fn no_printed_name_passes_for_another() {
    let terms = Terms::new();
    let mut kernel = Kernel::new(&terms);
    let [set, a, _] = points(&terms, &mut kernel);
    let mut named = |name| kernel.axiom(name, set).unwrap();
    for (term, text) in [
        (named("\u{1b}[2J\n"), r#""\u{1b}[2J\n""#),
        (named("N\u{430}t"), r#""N\u{430}t""#),
        (named("a : Empty"), r#""a : Empty""#),
        (named("Type"), r#""Type""#),
        (named("a.head"), "a.head"),
        (a.observe("head", &[]), "(a).head"),
        (terms.construct("a.head", &[]), r#""a.head""#),
        (terms.construct("a", &[a]), "_.a a"),
        (terms.lambda("a", |x| x.apply(&[a])), "fun a0 => a0 a"),
        (terms.lambda("zero", |x| x.apply(&[terms.construct("zero", &[])])), "fun zero0 => zero0 zero"),
        (terms.lambda("x", |x| terms.lambda("x", |y| x.apply(&[y]))), "fun x => fun x1 => x x1"),
        (terms.arrow(a.annotate(set), set), "((a : A)) -> A"),
    ] {
        assert_eq!(term.to_string(), text);
    }
}

#[test]
fn the_entries_and_branches_of_a_result_can_be_used_under_other_binders() {
    let terms = Terms::new();
    let mut kernel = Kernel::new(&terms);
    let nat = naturals(&terms, &mut kernel);
    let unknown = kernel.axiom("k", nat).unwrap();
    let add_two = terms.abstraction(&["y"], |y| terms.construct("succ", &[terms.construct("succ", y)]));
    let stuck = terms.scheme(Kind::Rec, unknown, nat.into(), &[("zero", unknown.into()), ("succ", add_two)]);
    let View::Scheme { kind, family, branches, .. } = kernel.normalise(stuck).unwrap().view() else { panic!("stuck") };
    let View::Fixpoint { entries, .. } = family.body.view() else { panic!("{}", family.body) };

    let again = terms.lambda("n", |n| terms.scheme(*kind, n, family.clone(), branches));
    let result = again.annotate(terms.arrow(nat, nat)).apply(&[numeral(&terms, 1)]);
    assert_eq!(kernel.normalise(result).unwrap().to_string(), "succ (succ k)");

    // The field of `succ` is the variable of the fixed point that it came from.
    let only = |position: usize| terms.mu("X", 0, |_| {}, |_| vec![entries[position].clone()]);
    assert_eq!(kernel.normalise(only(0)).unwrap().to_string(), "mu X with | zero : X end");
    assert_eq!(kernel.normalise(only(1)).unwrap_err().kind(), ErrorKind::Scope);
}
