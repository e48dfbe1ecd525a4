//! Copatterns on a recursive or indexed type, as one `primcorec` over a family of states.
//!
//! ```text
//! let State := mu with | state0 : variables -> State i | … end in
//! let restart := fun changing => the clauses, up to a copattern (`more` a state) or a body (`done`) in
//! rec restart changing with | done n => n | more s => primcorec s with | d xs y => match y with … end end end
//! ```
//!
//! A corecursive call is `restart` on its arguments. The action of `primcorec` is that very `rec`, so an
//! observation gives back a term convertible with the call.

use std::rc::Rc;

use munu_kernel::raw::{Abstraction, Entry, Form, Halt, Header, Index, Instance, Kind, Label, Level, Polarity, Scheme};
use munu_kernel::raw::{Binder, Parameter, Signature, TT, Term, Value, Values, evaluate};

use super::copatterns::elements;
use super::guard::MORE;
use super::inversion::{Inversion, Leaf};
use super::plan::Plan;
use super::refinement::Refinement;
use super::site::{Calling, Guard, Root, Site};
use super::split::Case;
use super::tree::Tree;
use crate::context::{Context, Local, Role};
use crate::elaborator::Elaborator;
use crate::failure::Outcome;
use crate::print::Fidelity;

static INNERMOST: Term = Term::Variable(Index(0));

/// The states of one corecursor. They hold the variables in use from `base` on.
pub struct States<'a> {
    base: Level,
    found: Vec<Rc<State<'a>>>,
    /// The variable for `restart`, if all that it does is to put its arguments in the first state.
    trivial_restart: Option<Value<'a>>,
}

/// A point where clauses wait for an observation.
struct State<'a> {
    label: Label<'a>,
    tree: Tree<'a>,
    variables: Vec<Local<'a>>,
    indices: Values<'a>,
}

/// The branch for one destructor, while states are being added to its split of the seed.
struct Observer<'a> {
    entry: &'a Entry<'a>,
    arguments: (Values<'a>, Values<'a>),
    inversion: Inversion<'a>,
    motive: Abstraction<'a>,
    bodies: Vec<Abstraction<'a>>,
}

impl<'a> Elaborator<'a> {
    pub fn corecursor(&mut self, mut tree: Tree<'a>, instance: Instance<'a>) -> Outcome<&'a Term<'a>> {
        let is_root = self.plan_at(&tree.context) == Some(Plan::Corecursive) || self.is_late_root(&tree.context);
        let changing = self.state_variables(&tree.context, &instance, is_root)?;
        let levels: Vec<_> = changing.iter().map(|local| local.level).collect();
        tree.context.site_mut().close_root();
        if is_root {
            let passed: Vec<_> = levels.iter().map(|level| position_of(&tree.context.site, *level)).collect();
            let (arity, free) = (tree.context.site.arguments().count(), passed.iter().flatten().copied().collect());
            tree.context.site_mut().root = Root::Placed(Rc::new(Calling { arity, subject: None, passed, free }));
        }
        let (outer, mut indices, mut level) = (&tree.context, Vec::new(), self.level_of(&tree.context, &tree.goal)?);
        let mut indexed = outer.clone();
        self.bind_indices(&mut indexed, &instance, false)?;
        let mut context = outer.clone();
        for local in indexed.locals_from(outer.size()) {
            self.parameter(&mut context, Binder::explicit(local.name), local.has_type, &mut indices, &mut level)?;
        }
        for local in &changing {
            level = self.level_of(outer, &local.has_type)?.max(level);
        }
        let indices = &*self.store.parameters.alloc_extend(indices);

        let mut context = outer.clone();
        context.retire(&levels);
        let kind = evaluate(self.store.arrows(indices, self.store.term(Term::Universe(level))), outer.environment());
        let carrier = context.bind_as("State", kind, Role::Machinery);
        let states = &mut self.work.recursion.get_or_insert_default().states;
        let guard = Guard { carrier: carrier.clone(), number: states.len(), is_root };
        states.push(States { base: context.size(), found: Vec::new(), trivial_restart: None });
        let header = self.state_header(&context, instance, &guard, level)?.0;
        let choice = self.machine.choice(&header)?;
        let start_type = self.machine.apply(choice, &header.fixpoint.indices)?;
        let (restart, restart_type) = self.restart(&tree, &context, &changing, &guard, &start_type)?;

        let state_context = context.clone();
        let function = context.bind_as("restart", evaluate(restart_type, state_context.environment()), Role::Machinery);
        let body =
            changing.iter().fold(restart, |term, _| if let Term::Lambda(lambda) = term { lambda.body } else { term });
        let is_trivial = matches!(body, Term::Construct(label, [Term::Construct(_, fields)]) if label.name == MORE.name && fields.len() == changing.len());
        self.states(&guard)?.trivial_restart = is_trivial.then(|| function.clone());
        let restart_function = if is_root { Some(function.clone()) } else { context.site.restart.clone() };
        let guards = [&context.site.guards[..], std::slice::from_ref(&guard)].concat();
        context.site =
            Rc::new(Site { guards, restart: restart_function, root: context.site.root.clone(), ..Site::default() });
        context.names = Default::default();
        let (signature, corecursor) = self.primcorec(&context, &state_context, &header, &guard, indices)?;

        let arguments: Vec<_> = levels.iter().map(|level| self.variable(&context, *level)).collect();
        let start = self.store.apply(self.quote(&context, &function)?, &arguments);
        let motive = Abstraction { names: &[], body: self.quote(&context, &tree.goal)? };
        let start_instance = self.instance(&start_type)?.ok_or(Halt::Malformed)?;
        let choose = self.header(&context, Kind::Rec, start_instance, motive, level)?;
        let bodies = [&INNERMOST, corecursor].map(|body| Abstraction { names: &["s"], body });
        let body = self.store.scheme(self.machine.scheme(&choose, start, motive, &bodies)?);
        let body = self.store.term(Term::Let("restart", self.store.term(Term::Annotated(restart, restart_type)), body));
        Ok(self.store.term(Term::Let("State", signature, body)))
    }

    /// Whether only patterns have been matched so far, on arguments that the result's type depends on.
    fn is_late_root(&self, context: &Context<'a>) -> bool {
        let is_corecursive = self.work.recursion.as_ref().is_some_and(|recursion| recursion.plan == Plan::Corecursive);
        is_corecursive && context.site.guards.is_empty() && context.site.arguments().count() == context.site.spine.len()
    }

    /// The variables that go into the states. Types stay out unless a call changes them: they would make it large.
    fn state_variables(
        &mut self,
        context: &Context<'a>,
        instance: &Instance<'a>,
        is_root: bool,
    ) -> Outcome<Vec<Local<'a>>> {
        let (locals, mut pinned) = (context.locals_from(Level(0)), Vec::new());
        let position = |local: &Local| position_of(&context.site, local.level);
        let is_candidate =
            |local: &Local| matches!(local.role, Role::Variable) && (!is_root || position(local).is_some());
        let mut fixed: Vec<_> =
            locals.iter().filter(|local| !is_candidate(local)).map(|local| context.value(local.level)).collect();
        fixed.push(instance.family.clone());
        self.close_under_types(context, &mut pinned, &fixed)?;
        let (mut chosen, mut levels) = (Vec::new(), Vec::new());
        for local in locals.into_iter().filter(|local| is_candidate(local) && !pinned.contains(&local.level)) {
            let changes = self
                .work
                .recursion
                .iter()
                .any(|it| position(&local).is_some_and(|position| it.changing.contains(&position)));
            if changes
                || self.level_of(context, &local.has_type)? == 0
                || self.support(context.size(), &local.has_type)?.meets(&levels)
            {
                levels.push(local.level);
                chosen.push(local);
            }
        }
        Ok(chosen)
    }

    fn state_header(
        &mut self,
        context: &Context<'a>,
        instance: Instance<'a>,
        guard: &Guard<'a>,
        level: u32,
    ) -> Outcome<(Header<'a>, Abstraction<'a>)> {
        let mut indexed = context.clone();
        let variables = self.bind_indices(&mut indexed, &instance, false)?;
        let body = self.machine.apply(guard.carrier.clone(), &variables)?;
        let body = self.quote(&indexed, &body)?;
        let family = self.abstraction(context, &indexed, body);
        Ok((self.header(context, Kind::Primcorec, instance, family, level)?, family))
    }

    /// The function that runs the clauses up to their first copatterns, and its type.
    fn restart(
        &mut self,
        tree: &Tree<'a>,
        outer: &Context<'a>,
        changing: &[Local<'a>],
        guard: &Guard<'a>,
        start_type: &Value<'a>,
    ) -> Outcome<(&'a Term<'a>, &'a Term<'a>)> {
        let mut context = outer.clone();
        let (refinement, telescope) = self.rebind(&mut context, outer, changing)?;
        let goal = self.refine(&refinement, start_type)?;
        let has_type = self
            .store
            .arrows(self.store.parameters.alloc_extend(telescope.iter().copied()), self.quote(&context, &goal)?);
        let mut context = self.refine_context(&refinement, context)?;
        context.site_mut().guards.push(guard.clone());
        let start = self.refine_tree(tree, &refinement, context, &goal, tree.rows.clone())?;
        let body = self.grow(start)?;
        Ok((self.lambdas(&telescope.iter().map(|parameter| parameter.binder).collect::<Vec<_>>(), body), has_type))
    }

    /// `more` of a new state, which will go on with the rows when it is observed.
    pub fn new_state(&mut self, mut tree: Tree<'a>, guard: &Guard<'a>, done: &Value<'a>) -> Outcome<&'a Term<'a>> {
        let instance = self.instance(done)?.ok_or(Halt::Malformed)?;
        self.check_observations(&tree, &instance, done)?;
        tree.goal = done.clone();
        tree.pass_ended_rows();
        let count = self.states(guard)?.found.len();
        let label = Label::new(self.text(&format!("state{count}")), count as u32);
        let mut variables = tree.context.locals_from(self.states(guard)?.base);
        let site = tree.context.site_mut();
        let inner = site.guards.drain(..).map(|guard| guard.carrier).chain(site.restart.take()).collect::<Vec<_>>();
        let is_inner =
            |local: &Local| local.name == "restart" || inner.iter().any(|it| it.is(&Value::variable(local.level)));
        variables.retain(|local| !(matches!(local.role, Role::Machinery) && is_inner(local)));
        let fields: Vec<_> = variables.iter().map(|local| self.variable(&tree.context, local.level)).collect();
        self.states(guard)?.found.push(Rc::new(State { label, tree, variables, indices: instance.indices }));
        Ok(self.store.construct(MORE, &[self.store.construct(label, &fields)]))
    }

    /// A call to a trivial `restart`, as the state that it gives.
    pub fn inline_restart(&mut self, context: &Context<'a>, call: &'a Term<'a>) -> Outcome<&'a Term<'a>> {
        let (Some(guard), Some(restart)) = (context.site.guards.iter().find(|it| it.is_root), &context.site.restart)
        else {
            return Ok(call);
        };
        let states = self.states(guard)?;
        match (call, states.found.first().map(|state| state.label)) {
            (Term::Apply(Term::Variable(_), fields), Some(label))
                if states.trivial_restart.as_ref().is_some_and(|it| it.is(restart)) =>
            {
                Ok(self.store.construct(MORE, &[self.store.construct(label, fields)]))
            }
            _ => Ok(call),
        }
    }

    fn states(&mut self, guard: &Guard<'a>) -> Outcome<&mut States<'a>> {
        Ok(self
            .work
            .recursion
            .as_mut()
            .and_then(|recursion| recursion.states.get_mut(guard.number))
            .ok_or(Halt::Malformed)?)
    }

    /// The family of states, and the corecursor on a seed bound just after `outer`.
    fn primcorec(
        &mut self,
        outer: &Context<'a>,
        state_context: &Context<'a>,
        header: &Header<'a>,
        guard: &Guard<'a>,
        indices: &'a [Parameter<'a>],
    ) -> Outcome<(&'a Term<'a>, &'a Term<'a>)> {
        let mut context = outer.clone();
        context.scope.bind();
        let (header, carrier) = self.state_header(&context, header.fixpoint.clone(), guard, header.level)?;
        let observers =
            header.fixpoint.signature.entries.iter().map(|entry| self.observer(&context, &header, guard, entry));
        let mut observers = observers.collect::<Outcome<Vec<_>>>()?;
        let (mut entries, hint) = (Vec::new(), self.new_template(context.size(), Fidelity::Exact));
        while let Some(state) = self.states(guard)?.found.get(entries.len()).cloned() {
            let mut inner = state_context.clone();
            let (refinement, telescope) = self.rebind(&mut inner, &state.tree.context, &state.variables)?;
            let indices = state
                .indices
                .iter()
                .map(|index| self.refine(&refinement, index).and_then(|it| self.quote(&inner, &it)));
            let indices = indices.collect::<Outcome<Vec<_>>>()?;
            entries.push(self.plain_entry(state.label, &telescope, &indices, None));
            let seed = Leaf::Constructor(
                state.label.position,
                state.variables.iter().map(|it| Leaf::Variable(it.level)).collect(),
            );
            self.add_call(hint, &state.tree.context, state_context.size(), vec![seed], Vec::new())?;
            for observer in &mut observers {
                let body = self.observe_state(observer, &state, state_context.size())?;
                observer.bodies.push(body);
            }
        }
        let plain = Signature::plain(Polarity::Inductive, self.store.entries.alloc_extend(entries));
        let signature = &*self.store.signatures.alloc(Signature { name: Some("State"), indices, ..plain });
        let mut bodies = Vec::new();
        for Observer { inversion, motive, bodies: cases, .. } in observers {
            let fixpoint = Instance { signature, ..inversion.instance.clone() };
            let inner = self.header(&inversion.outer, Kind::Ind, fixpoint, motive, inversion.level)?;
            let split = self.store.scheme(self.machine.scheme(&inner, &INNERMOST, motive, &cases)?);
            let body = self.store.apply(split, &self.inversion_arguments(&inversion, &inversion.outer));
            bodies.push(self.abstraction(&context, &inversion.outer, body));
        }
        let corecursor =
            self.store.scheme(Scheme { hint, ..self.machine.scheme(&header, &INNERMOST, carrier, &bodies)? });
        let span = self.states(guard)?.found.first().map(|state| state.tree.span).unwrap_or_default();
        Ok((self.store.term(Term::Fixpoint(signature)), self.located(corecursor, span)))
    }

    fn observer(
        &mut self,
        outer: &Context<'a>,
        header: &Header<'a>,
        guard: &Guard<'a>,
        entry: &'a Entry<'a>,
    ) -> Outcome<Observer<'a>> {
        let (mut context, (mut types, goal)) = (outer.clone(), self.machine.branch_type(header, entry)?);
        types.pop();
        let arguments: Values = entry
            .parameters
            .iter()
            .zip(&types)
            .map(|(it, has_type)| context.bind(it.binder.name, has_type.clone()))
            .collect();
        let seed = context.scope.bind();
        let indices = header.fixpoint.open(entry, &guard.carrier, &arguments).indices;
        let instance = Instance { family: guard.carrier.clone(), indices, ..header.fixpoint.clone() };
        let span = self.states(guard)?.found.first().map(|state| state.tree.span).unwrap_or_default();
        let inversion = self.inversion(&context, &seed, instance, &goal, None, span)?;
        Ok(Observer {
            entry,
            arguments: (arguments, types),
            motive: self.motive(&inversion)?,
            inversion,
            bodies: Vec::new(),
        })
    }

    /// The branch for one state under one destructor.
    fn observe_state(&mut self, observer: &Observer<'a>, state: &State<'a>, base: Level) -> Outcome<Abstraction<'a>> {
        let (inversion, mut context) = (&observer.inversion, observer.inversion.inner.clone());
        let (refinement, _) = self.rebind(&mut context, &state.tree.context, &state.variables)?;
        let mut actual =
            state.indices.iter().map(|index| self.refine(&refinement, index)).collect::<Outcome<Values>>()?;
        let fields: Values = refinement.changes.into_iter().map(|(_, field)| field).collect();
        let seed = self.store.construct(state.label, &self.quote_all(&context, &fields)?);
        actual.push(evaluate(seed, context.environment()));
        let goal =
            evaluate(observer.motive.body, &inversion.outer.environment().clone().with_all(actual.iter().cloned()));
        let names = self.abstraction(&inversion.outer, &context, &TT).names;

        let mut go_on = |this: &mut Self, case: Case<'a>| {
            let mut changes: Vec<_> =
                case.refinement.changes.iter().filter(|(level, _)| *level < base).cloned().collect();
            changes.extend(state.variables.iter().map(|local| local.level).zip(case.bound));
            let resumed = Refinement { old: state.tree.context.clone(), changes };
            let mut context = this.refine_context(&resumed, case.context)?;
            let around = this.refine_site(&case.refinement, &inversion.outer.site)?;
            (context.site_mut().guards, context.site_mut().restart) = (around.guards, around.restart);
            let tree = this.refine_tree(&state.tree, &resumed, context, &case.goal, state.tree.rows.clone())?;
            let arguments = elements(observer.arguments.0.clone(), observer.arguments.1.clone());
            let arguments = arguments
                .map(|argument| this.refine_element(&case.refinement, &argument))
                .collect::<Outcome<Vec<_>>>()?;
            this.observe_rows(tree, observer.entry, arguments.into_iter())
        };
        Ok(Abstraction { names, body: self.invert(inversion, (context, goal, fields), actual, Some(&mut go_on))? })
    }
}

/// The position of the argument that is this variable.
pub fn position_of(site: &Site, level: Level) -> Option<usize> {
    site.arguments().position(|argument| matches!(argument.form, Form::Variable(it) if it == level))
}
