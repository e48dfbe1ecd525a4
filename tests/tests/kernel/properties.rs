//! The kernel against the reference, on random terms.

use munu_kernel::raw::{Fault, Level, List, Store, Term, evaluate};
use munu_tests::case::{tally, untallied};
use munu_tests::damage::Damage;
use munu_tests::generator::{Generator, Sample};
use munu_tests::lowering::{Lowering, Style};
use munu_tests::property::{Case, for_all};
use munu_tests::reference::conversion::convertible;
use munu_tests::reference::reduction::{normalise, spine, step};
use munu_tests::reference::signature::bound;
use munu_tests::reference::term::{self as reference, Head, Part, Polarity};
use munu_tests::reference::typing::Judge;
use munu_tests::text::show;

/// A sample, and a kernel to try it on.
struct Trial<'a> {
    store: &'a Store<'a>,
    kernel: Lowering<'a>,
    generator: Generator,
    sample: Sample,
    paper: bool,
}

fn trials(cases: u64, closed: bool, required: &[&str], property: impl for<'a> Fn(&mut Trial<'a>)) {
    let required: Vec<String> = required.iter().map(|feature| feature.to_string()).collect();
    for_all(cases, &required, |case: &Case| {
        let (store, mut generator) = (Store::default(), case.generator(closed));
        let (sample, kernel) = (generator.sample(case.size), Lowering::new(&store, case.paper));
        property(&mut Trial { store: &store, kernel, generator, sample, paper: case.paper });
    });
}

#[track_caller]
fn accepted<T>(verdict: Result<T, munu_kernel::raw::Error>, term: &Term) -> T {
    verdict.unwrap_or_else(|error| match error.fault {
        Fault::Mismatch { expected, found } => {
            panic!("expected {:?}\nfound {:?}\nat {:?}", expected.map(show), found.map(show), error.term.map(show))
        }
        fault => panic!("{fault:?}\nat {:?}\nin {}", error.term.map(show), show(term)),
    })
}

impl<'a> Trial<'a> {
    /// A term of the sample's type, closed and annotated.
    fn lower(&mut self, term: &reference::Term) -> &'a Term<'a> {
        self.kernel.typed(&self.sample.close(term), &self.sample.closed_type())
    }

    fn original(&mut self) -> &'a Term<'a> {
        self.lower(&self.sample.term.clone())
    }

    /// Gives a kernel term the sample's type.
    fn annotate(&mut self, term: &'a Term<'a>) -> &'a Term<'a> {
        self.store.term(Term::Annotated(term, self.kernel.lower(&self.sample.closed_type(), true)))
    }

    #[track_caller]
    fn normalise(&mut self, term: &'a Term<'a>) -> &'a Term<'a> {
        accepted(self.kernel.machine.normalise(term), term)
    }

    #[track_caller]
    fn convertible(&mut self, left: &'a Term<'a>, right: &'a Term<'a>) -> bool {
        accepted(self.kernel.machine.convertible(left, right), right)
    }

    fn reduct(&mut self, steps: usize) -> reference::Term {
        let next = |term: &reference::Term| step(term, &mut self.generator.random);
        std::iter::successors(Some(self.sample.term.clone()), next).take(steps + 1).last().expect("the first")
    }

    /// Terms for the variables of the sample's context.
    fn substitution(&mut self) -> Vec<reference::Term> {
        let (context, mut values) = (&self.sample.context, Vec::new());
        for (_, domain) in context {
            let domain = Part::new(&bound(&context[..values.len()]), domain.clone()).open(&values);
            values.push(self.generator.inhabitant(&Vec::new(), &domain, 4));
        }
        values
    }

    /// The term with one node changed.
    fn damaged(&mut self, term: &reference::Term, has_type: &reference::Term, spare_type: bool) -> &'a Term<'a> {
        let intact_type = self.kernel.lower(has_type, true);
        let (mut target, mut result) = (usize::MAX, intact_type);
        // The first round only counts the nodes.
        for _ in 0..2 {
            self.kernel.damage = Some(Damage::new(self.generator.random.fork(), target));
            let has_type = if spare_type { intact_type } else { self.kernel.lower(has_type, true) };
            result = self.store.term(Term::Annotated(self.kernel.lower(term, false), has_type));
            target = self.generator.random.usize(..self.kernel.damage.take().expect("the damage").nodes());
        }
        result
    }

    /// Holds the kernel's verdict against the reference's, and gives the reference's reading of an accepted term.
    fn verdict(&mut self, judge: &mut Judge<'a>, term: &'a Term<'a>) -> Option<(reference::Term, reference::Term)> {
        match (self.kernel.machine.admit(term), judge.infer(term)) {
            (Ok(_), Ok(typed)) => Some(typed),
            (Ok(_), Err(premise)) => panic!("accepted without {premise}: {}", show(term)),
            (Err(error), Err(premise)) if !matches!(error.fault, Fault::Halt(_)) => {
                tally(format!("refused for want of {premise}"));
                None
            }
            (Err(error), _) => accepted(Err(error), term),
        }
    }
}

/// Counts the formers of a term, and of the declarations that it uses.
fn tally_formers(term: &reference::Term, enclosing: &[u32]) {
    let mut enclosing = enclosing.to_vec();
    tally(match &term.head {
        Head::Variable(_) => "variable".into(),
        Head::Global(global) => {
            ["axiom", "theorem", "definition"][global.body.iter().len() + usize::from(global.unfolds)].into()
        }
        Head::Universe(_) => "universe".into(),
        Head::Let => "let".into(),
        Head::Abstraction => "parameter abstraction".into(),
        Head::Construct(_) => "constructor".into(),
        Head::Observe(_) => "destructor".into(),
        Head::Scheme(kind, level) => format!("{kind:?}{}", if *level > 0 { " with a large family" } else { "" }),
        Head::Fixpoint(outline) => {
            if enclosing.iter().filter(|name| term.has_free(**name)).count() > 1 {
                tally("fixed point over several enclosing variables");
            }
            enclosing.extend(term.parts[outline.indices..].first().map(|part| part.binders[0]));
            format!("{:?} with {} indices", outline.polarity, outline.indices.min(2))
        }
    });
    term.parts.iter().for_each(|part| tally_formers(&part.body, &enclosing));
}

/// Every former, every contraction, and every scheme through every nesting to depth three.
fn features() -> Vec<String> {
    let plain = [
        "variable",
        "axiom",
        "theorem",
        "definition",
        "universe",
        "let",
        "constructor",
        "destructor",
        "fixed point over several enclosing variables",
        "definition unfolded",
        "let contracted",
        "nesting in an indexed type",
        "hypothesis by Ind from nothing",
        "hypothesis by Rec from a given one",
        "hypothesis by Corec from nothing",
        "hypothesis by Corec from nothing, for a record",
        "hypothesis by Corec from a given one",
        "hypothesis by Corec from a given one, for a record",
    ];
    let mut features = plain.map(String::from).to_vec();
    for polarity in ["Inductive", "Coinductive"] {
        features.extend((0..3).map(|count| format!("{polarity} with {count} indices")));
    }
    for kind in ["Rec", "Ind", "Corec", "Primcorec"] {
        features.extend(
            ["", " with a large family", " contracted", " contracted at indices"].map(|it| format!("{kind}{it}")),
        );
        for (depth, bits) in (0..=3).flat_map(|depth| (0..1 << depth).map(move |bits| (depth, bits))) {
            let path: String = (0..depth).rev().map(|place| [" mu", " nu"][bits >> place & 1]).collect();
            features.push(format!("{kind} at{path} X"));
        }
    }
    features
}

#[test]
fn the_normal_form_is_the_small_step_one_in_any_order() {
    let features = features();
    trials(1500, false, &features.iter().map(String::as_str).collect::<Vec<_>>(), |trial| {
        // The reference goes first: it abandons a case whose normal form is huge.
        let reducts = [trial.reduct(usize::MAX - 1), untallied(|| normalise(&trial.sample.term))];
        let original = trial.original();
        let normal = show(trial.normalise(original));
        let term = &trial.sample.term;
        term.notes.iter().chain([term, &trial.sample.has_type]).for_each(|term| tally_formers(term, &[]));
        for reduced in reducts {
            assert_eq!(normal, show(trial.kernel.lower(&trial.sample.close(&reduced), false)), "{}", show(original));
        }
    });
}

#[test]
fn each_reduct_checks_again_and_is_convertible() {
    trials(100, false, &["reducts"], |trial| {
        let (original, mut term) = (trial.original(), trial.sample.term.clone());
        while let Some(reduct) = step(&term, &mut trial.generator.random) {
            let lowered = trial.kernel.lower(&trial.sample.close(&reduct), false);
            assert!(trial.convertible(original, lowered), "{}\n{}", show(original), show(lowered));
            tally("reducts");
            term = reduct;
        }
    });
}

#[test]
fn a_normal_form_checks_again_and_is_its_own() {
    trials(300, false, &[], |trial| {
        let original = trial.original();
        let normal = trial.normalise(original);
        let annotated = trial.annotate(normal);
        assert_eq!(show(trial.normalise(annotated)), show(normal));
        assert!(trial.convertible(original, normal));
        Judge::new(trial.paper).infer(annotated).expect("the reference accepts the normal form");
    });
}

#[test]
fn compact_forms_and_derived_fields_change_nothing() {
    trials(200, false, &[], |trial| {
        let compact = trial.original();
        trial.kernel.style = Style::General;
        let general = trial.original();
        assert_eq!(show(trial.normalise(compact)), show(trial.normalise(general)));
        assert!(trial.convertible(compact, general) && trial.convertible(general, compact));
    });
}

#[test]
fn normalising_commutes_with_substitution() {
    trials(200, false, &[], |trial| {
        let (original, values) = (trial.original(), trial.substitution());
        let substituted = normalise(&Part::new(&bound(&trial.sample.context), trial.sample.term.clone()).open(&values));
        let expected = show(trial.kernel.lower(&substituted, false));
        let values: Vec<_> = values.iter().map(|value| trial.kernel.lower(value, false)).collect();
        let (normal, call) = (trial.normalise(original), trial.store.apply(original, &values));
        assert_eq!(show(trial.normalise(call)), expected);
        // A quoted term is evaluated as it stands, with the actions that quoting gave it.
        let Term::Apply(code, values) = accepted(trial.kernel.machine.admit(call), call) else { return };
        let folded = trial.kernel.machine.quote(Level(0), &evaluate(code, &List::default())).expect("a term");
        for quoted in [normal, folded] {
            let value = evaluate(trial.store.apply(quoted, values), &List::default());
            assert_eq!(show(trial.kernel.machine.normal_form(Level(0), value).expect("a normal form")), expected);
        }
    });
}

#[test]
fn conversion_is_the_reference_equivalence_and_stable_under_substitution() {
    trials(200, false, &["convertible pairs", "other pairs", "near misses"], |trial| {
        let (Sample { context, has_type, term }, mut judge) = (&trial.sample, Judge::new(trial.paper));
        let (closed, closed_type) = (trial.sample.close(term), trial.sample.closed_type());
        let others = [trial.generator.inhabitant(context, has_type, 3), trial.reduct(3)];
        let mut terms = vec![trial.original(), trial.lower(&others[0]), trial.lower(&others[1])];
        for term in [closed.clone(), normalise(&closed)].iter().cycle().take(8) {
            let variant = trial.damaged(term, &closed_type, true);
            terms.extend(trial.kernel.machine.admit(variant).is_ok().then_some(variant));
        }
        terms.truncate(5);
        let read: Vec<_> = terms.iter().filter_map(|term| Some(normalise(&judge.infer(term).ok()?.0))).collect();
        assert_eq!(read.len(), terms.len());
        let values: Vec<_> = trial.substitution().iter().map(|value| trial.kernel.lower(value, false)).collect();
        let mut table = vec![Vec::new(); terms.len()];
        for (left, right) in
            (0..terms.len()).flat_map(|left| (0..terms.len()).map(move |right| (left, right))).collect::<Vec<_>>()
        {
            let equal = trial.convertible(terms[left], terms[right]);
            let expected = convertible(&read[left], &read[right], !trial.paper);
            assert_eq!(equal, expected, "{}\n{}", show(terms[left]), show(terms[right]));
            table[left].push(equal);
            if left < right {
                tally(if equal {
                    "convertible pairs"
                } else if right > 2 && left == 0 {
                    "near misses"
                } else {
                    "other pairs"
                });
                let [left, right] = [left, right].map(|place| trial.store.apply(terms[place], &values));
                assert!(!equal || trial.convertible(left, right));
            }
        }
        // A relation is an equivalence just when two elements are related if and only if their rows agree.
        for (row, (place, other)) in table.iter().flat_map(|row| table.iter().enumerate().map(move |it| (row, it))) {
            assert_eq!(row[place], row == other);
        }
    });
}

#[test]
fn a_damaged_term_gets_the_reference_verdict() {
    let premises = ["bound", "inferable", "an arrow", "the expected type", "a type", "a known label", "the arity"];
    let more = ["the indices", "the branches", "distinct labels", "the polarity", "positivity", "the paper's calculus"];
    let mut required: Vec<_> = premises.iter().chain(&more).map(|it| format!("refused for want of {it}")).collect();
    required.push("accepted though damaged".into());
    trials(500, false, &required.iter().map(String::as_str).collect::<Vec<_>>(), |trial| {
        let (term, has_type) = (trial.sample.close(&trial.sample.term), trial.sample.closed_type());
        let (intact, mut judge) = (trial.original(), Judge::new(trial.paper));
        assert!(trial.verdict(&mut judge, intact).is_some());
        // A type on its own can take damage that a term of that type would not survive.
        let fixpoint = trial.sample.term.notes.first().unwrap_or(&trial.sample.has_type).clone();
        let alone = reference::Term::new(
            Head::Let,
            vec![fixpoint.into(), Part::new(&[reference::Term::fresh()], reference::Term::unit())],
            Vec::new(),
        );
        let alone = reference::Term::arrows(&trial.sample.context, alone);
        for round in 0..10 {
            let damaged = match round % 2 {
                0 => trial.damaged(&term, &has_type, false),
                _ => trial.damaged(&alone, &reference::Term::universe(u32::from(!trial.paper) * 2), true),
            };
            let damaged = if let (1, Term::Annotated(bare, _)) = (round % 2, damaged) { bare } else { damaged };
            if trial.verdict(&mut judge, damaged).is_some() {
                tally("accepted though damaged");
                trial.normalise(damaged);
            }
        }
    });
}

fn is_closed(term: &reference::Term) -> bool {
    let transparent = match &term.head {
        Head::Global(global) => global.unfolds && global.body.iter().all(is_closed),
        _ => true,
    };
    transparent && term.parts.iter().all(|part| is_closed(&part.body))
}

#[test]
fn closed_terms_are_canonical_and_none_has_the_empty_type() {
    trials(200, true, &["closed terms", "closed terms of a mu", "attempts on the empty type"], |trial| {
        let (term, has_type) = (trial.sample.term.clone(), trial.sample.has_type.clone());
        if !is_closed(&term) {
            return;
        }
        tally("closed terms");
        let (mut judge, empty) = (Judge::new(trial.paper), trial.kernel.lower(&reference::Term::sum(&[]), true));
        for round in 0..8 {
            let candidate = if round == 0 { trial.original() } else { trial.damaged(&term, &has_type, false) };
            let Term::Annotated(bare, _) = candidate else { panic!("an annotation") };
            assert!(trial.kernel.machine.admit(trial.store.term(Term::Annotated(bare, empty))).is_err());
            tally("attempts on the empty type");
            if let Some((read, found)) = trial.verdict(&mut judge, candidate)
                && spine(&found).0.polarity() == Some(Polarity::Inductive)
                && is_closed(&read)
            {
                assert!(matches!(trial.normalise(candidate), Term::Construct(..)), "{}", show(candidate));
                tally("closed terms of a mu");
            }
        }
    });
}
