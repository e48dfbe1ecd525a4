//! A printed term parses and elaborates back to a convertible one.

use munu_kernel::raw::{Store, Term};
use munu_surface::{Arena, Diagnostic, Options, Session, Severity, Source};
use munu_tests::lowering::Lowering;
use munu_tests::property::for_all;
use munu_tests::reference::term::{self as reference, Global};

struct Trip<'a> {
    session: Session<'a>,
    kernel: Lowering<'a>,
    /// The declarations so far, to show with a failure.
    program: String,
}

impl<'a> Trip<'a> {
    /// The text of a term, at its inferred type.
    fn print(&mut self, term: &'a Term<'a>, normalise: bool) -> String {
        let machine = &mut self.kernel.machine;
        let (code, has_type) = (machine.admit(term).expect("a term"), machine.infer(term).expect("a type"));
        self.session.print(code, has_type, normalise).expect("a text")
    }

    fn print_type(&mut self, has_type: &reference::Term) -> String {
        let term = self.kernel.lower(has_type, true);
        self.print(term, false)
    }

    fn fail(&self, errors: &[Diagnostic]) -> ! {
        panic!("{}\n{}\n{}", self.program, errors[0].source().text(), errors[0].render(false))
    }

    /// Declares a global from its printed text. Later terms mention that declaration.
    fn declare(&mut self, global: &Global) {
        let (name, statement) = (format!("g{}", global.name), self.print_type(&global.statement));
        let text = match &global.body {
            None => format!("axiom {name} : {statement}\n"),
            Some(body) => {
                let (term, keyword) =
                    (self.kernel.typed(body, &global.statement), if global.unfolds { "def" } else { "theorem" });
                format!("{keyword} {name} : {statement} := {}\n", self.print(term, false))
            }
        };
        let mut errors = Vec::new();
        self.session.extend(&Source::new(&name, &text), &mut |diagnostic| errors.push(diagnostic));
        errors.retain(|it| it.severity() == Severity::Error);
        if !errors.is_empty() {
            self.fail(&errors);
        }
        self.program.push_str(&text);
        let (_, declaration) = self.session.declarations().into_iter().find(|(own, _)| *own == name).expect("declared");
        self.kernel.globals.insert(global.name, self.kernel.machine.store.term(Term::Global(declaration)));
    }
}

fn printed_terms_elaborate_back(core: bool) {
    for_all(80, &[], |case| {
        let (store, arena, mut options) = (Store::default(), Arena::default(), Options::default());
        (options.paper, options.core) = (case.paper, core);
        let sample = case.generator(false).sample(case.size);
        let (term, has_type, mut survey) =
            (sample.close(&sample.term), sample.closed_type(), Lowering::new(&store, case.paper));
        survey.typed(&term, &has_type);
        let (session, kernel) = (Session::new(&arena, options), Lowering::new(&store, case.paper));
        let mut trip = Trip { session, kernel, program: String::new() };
        survey.declared.iter().for_each(|global| trip.declare(global));
        let (term, statement) = (trip.kernel.typed(&term, &has_type), trip.print_type(&has_type));
        for normalise in [true, false] {
            let text = format!("({} : {statement})", trip.print(term, normalise));
            let (read, _) = trip.session.elaborate(&text).unwrap_or_else(|errors| trip.fail(&errors));
            assert_eq!(trip.kernel.machine.convertible(term, read).ok(), Some(true), "{}\n{text}", trip.program);
        }
    });
}

#[test]
fn kernel_terms_elaborate_back() {
    printed_terms_elaborate_back(true);
}

#[test]
fn readable_terms_elaborate_back() {
    printed_terms_elaborate_back(false);
}
