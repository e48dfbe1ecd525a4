//! Reading values back into terms that stay small: definitions folded, `let`s kept, shared parts shared.

use hashbrown::{HashMap, HashSet};
use munu_kernel::raw::{Form, Halt, Identity, Level, TT, Term, Unknown, Value, all_parts, assemble, deeper};
use smallvec::SmallVec;

use super::UnknownNumber;
use crate::context::{Context, shared_prefix};
use crate::elaborator::Elaborator;
use crate::failure::{Failure, Outcome};

/// A shared type of more nodes than this is worth a `let`, once sharing has made the whole term huge.
const HEAVY: u64 = 12;
/// A term is huge when, as a tree, it is this much larger than twice the number of nodes that were read.
const SLACK: u64 = 2_000;

/// Gives what to read in place of a folded value, if anything. It is told the size of the context there.
pub type Rewrite<'r, 'a> = &'r mut dyn FnMut(&mut Elaborator<'a>, Level, &Value<'a>) -> Outcome<Option<Value<'a>>>;

/// Terms read in one environment, by value and by the size of the context.
pub type Memory<'a> = HashMap<(Identity<'a>, Level), Read<'a>>;

/// How the variables of a value are found in the context of the unknown that it is to solve.
pub struct Renaming {
    pub solving: UnknownNumber,
    /// Variables below this keep their level.
    pub common: Level,
    pub moved: Vec<(Level, Level)>,
}

#[derive(Clone, Copy)]
pub struct Read<'a> {
    term: &'a Term<'a>,
    /// Its size as a tree.
    weight: u64,
    /// The outermost variable in it that was bound while reading.
    outermost: Level,
}

pub enum Stop {
    /// The value holds a variable that the renaming lacks, or the unknown being solved.
    Escape,
    Failure(Failure),
}

impl<T: Into<Failure>> From<T> for Stop {
    fn from(failure: T) -> Self {
        Stop::Failure(failure.into())
    }
}

pub struct Reader<'r, 'a> {
    /// The context of the term, or a prefix of it.
    pub context: &'r Context<'a>,
    /// The sizes of the contexts of the value and of the term.
    pub sizes: (Level, Level),
    pub use_lets: bool,
    pub renaming: Option<&'r Renaming>,
    pub rewrite: Option<Rewrite<'r, 'a>>,
    pub memory: Memory<'a>,
    visited: u64,
    /// Heavy types that occur twice or more, and the order in which they were finished.
    repeated: HashSet<Identity<'a>>,
    finished: Vec<Value<'a>>,
    /// Types too large to read again under other binders.
    huge: HashSet<Identity<'a>>,
    is_first_reading: bool,
    /// The types given a `let` so far, each with its level.
    bound: HashMap<Identity<'a>, Level>,
}

impl<'r, 'a> Reader<'r, 'a> {
    pub fn new(context: &'r Context<'a>) -> Self {
        Reader {
            context,
            sizes: (context.size(), context.size()),
            use_lets: true,
            renaming: None,
            rewrite: None,
            memory: Memory::new(),
            visited: 0,
            repeated: HashSet::new(),
            finished: Vec::new(),
            huge: HashSet::new(),
            is_first_reading: true,
            bound: HashMap::new(),
        }
    }

    /// The level in the term's context of one that was bound while reading.
    fn shift(&self, level: Level) -> Level {
        Level(level.0 - self.sizes.0.0 + self.sizes.1.0)
    }
}

impl<'a> Elaborator<'a> {
    pub fn quote(&mut self, context: &Context<'a>, value: &Value<'a>) -> Outcome<&'a Term<'a>> {
        if let Form::Variable(level) = value.form
            && level < context.size()
        {
            return Ok(self.variable(context, level));
        }
        self.read_surely(&mut Reader::new(context), value)
    }

    pub fn quote_all(&mut self, context: &Context<'a>, values: &[Value<'a>]) -> Outcome<Vec<&'a Term<'a>>> {
        values.iter().map(|value| self.quote(context, value)).collect()
    }

    /// A term that mentions no variable bound by `let`.
    pub fn quote_portable(&mut self, context: &Context<'a>, value: &Value<'a>) -> Outcome<&'a Term<'a>> {
        self.read_surely(&mut Reader { use_lets: false, ..Reader::new(context) }, value)
    }

    pub fn quote_rewriting<'r>(
        &mut self,
        context: &'r Context<'a>,
        value: &Value<'a>,
        rewrite: Rewrite<'r, 'a>,
    ) -> Outcome<&'a Term<'a>> {
        self.read_surely(&mut Reader { rewrite: Some(rewrite), ..Reader::new(context) }, value)
    }

    /// As `quote_rewriting`, but it looks into the values bound by `let` too.
    pub fn quote_portable_rewriting<'r>(
        &mut self,
        context: &'r Context<'a>,
        value: &Value<'a>,
        rewrite: Rewrite<'r, 'a>,
    ) -> Outcome<&'a Term<'a>> {
        self.read_surely(&mut Reader { rewrite: Some(rewrite), use_lets: false, ..Reader::new(context) }, value)
    }

    /// Reads a value that is known to be in scope.
    pub(super) fn read_surely(&mut self, reader: &mut Reader<'_, 'a>, value: &Value<'a>) -> Outcome<&'a Term<'a>> {
        self.read_whole(reader, value).map_err(|stop| match stop {
            Stop::Escape => Halt::Malformed.into(),
            Stop::Failure(failure) => failure,
        })
    }

    /// The kernel checks a shared subterm once in each context, so sharing across binders needs `let`.
    pub(super) fn read_whole(&mut self, reader: &mut Reader<'_, 'a>, value: &Value<'a>) -> Result<&'a Term<'a>, Stop> {
        let plain = self.read(reader, value, reader.sizes.0)?;
        if plain.weight <= 2 * reader.visited + SLACK || reader.repeated.is_empty() {
            return Ok(plain.term);
        }
        let (mut repeated, mut definitions) = (std::mem::take(&mut reader.repeated), Vec::new());
        (reader.memory, reader.huge, reader.is_first_reading) = (Memory::new(), HashSet::new(), false);
        for shared in std::mem::take(&mut reader.finished) {
            if repeated.remove(&Identity(shared.clone())) {
                definitions.push(self.read(reader, &shared, reader.sizes.0)?.term);
                reader.bound.insert(Identity(shared), reader.sizes.1);
                (reader.sizes.1, reader.memory) = (reader.sizes.1.plus(1), Memory::new());
            }
        }
        let body = self.read(reader, value, reader.sizes.0)?.term;
        // What was read here mentions the `let`s, and what was read before them is too heavy to use again.
        reader.memory = Memory::new();
        Ok(definitions.into_iter().rfold(body, |body, bound| self.store.term(Term::Let("shared", bound, body))))
    }

    fn read(&mut self, reader: &mut Reader<'_, 'a>, value: &Value<'a>, size: Level) -> Result<Read<'a>, Stop> {
        self.machine.spend_node()?;
        if let Some(read) = self.read_let(reader, value, size) {
            return Ok(read);
        }
        let value = self.fold(value)?;
        if let Some(read) = self.read_let(reader, &value, size) {
            return Ok(read);
        }
        if let Some(rewrite) = &mut reader.rewrite
            && let Some(other) = rewrite(self, size, &value)?
        {
            return deeper(|| self.read(reader, &other, size));
        }
        if let Form::Variable(level) = value.form {
            return self.read_variable(reader, level, size);
        }
        let key = (Identity(value.clone()), size);
        if !reader.memory.is_empty()
            && let Some(&read) = reader.memory.get(&key)
        {
            if is_worth_a_let(&value, read, size) {
                reader.repeated.insert(key.0);
            }
            return Ok(read);
        }
        if reader.huge.contains(&key.0) {
            // Only a `let` can share it with its other occurrence, so this reading is a draft.
            reader.repeated.insert(key.0);
            return Ok(Read { term: &TT, weight: u64::MAX, outermost: Level(u64::MAX) });
        }
        reader.visited += 1;
        let read = deeper(|| self.read_compound(reader, &value, size))?;
        if read.weight > HEAVY {
            if read.weight > SLACK && reader.is_first_reading && is_worth_a_let(&value, read, size) {
                reader.huge.insert(key.0.clone());
            }
            reader.finished.extend(is_worth_a_let(&value, read, size).then_some(value));
            reader.memory.insert(key, read);
        }
        Ok(read)
    }

    fn read_compound(&mut self, reader: &mut Reader<'_, 'a>, value: &Value<'a>, size: Level) -> Result<Read<'a>, Stop> {
        if let Form::Unknown(number) = value.form {
            return self.read_unknown(reader, UnknownNumber(number), value, size);
        }
        let context = (reader.renaming.is_none()).then_some(reader.context);
        if let Some(call) = self.refold(context, size, value, None, true)?
            && let Some(arguments) = call.arguments()
        {
            let call = self.machine.call(call.global, &arguments);
            match self.read(reader, &call, size) {
                Err(Stop::Escape) => {}
                read => return read,
            }
        }
        let (mut terms, mut weight, mut outermost) = (SmallVec::<[_; 4]>::new(), 1u64, Level(u64::MAX));
        for (part, depth) in all_parts(value, size) {
            let read = match self.read(reader, &part, depth) {
                // The variable may vanish once the call is unfolded.
                Err(Stop::Escape) if matches!(value.form, Form::Folded(_)) => {
                    let unfolded = self.force(value.clone())?;
                    return self.read_parts_only(reader, &unfolded, size);
                }
                read => read?,
            };
            (weight, outermost) = (weight.saturating_add(read.weight), outermost.min(read.outermost));
            terms.push(read.term);
        }
        Ok(Read { term: assemble(self.store, value.form, size, &terms)?, weight, outermost })
    }

    /// Reads an unfolded call without folding it again.
    fn read_parts_only(
        &mut self,
        reader: &mut Reader<'_, 'a>,
        value: &Value<'a>,
        size: Level,
    ) -> Result<Read<'a>, Stop> {
        let templates = std::mem::take(&mut self.templates);
        let read = self.read(reader, value, size);
        self.templates = templates;
        read
    }

    fn leaf(&self, reader: &Reader<'_, 'a>, level: Level, size: Level) -> Option<Read<'a>> {
        let term = self.store.term(Term::Variable(level.index(reader.shift(size))?));
        Some(Read { term, weight: 1, outermost: Level(u64::MAX) })
    }

    fn read_let(&self, reader: &Reader<'_, 'a>, value: &Value<'a>, size: Level) -> Option<Read<'a>> {
        if reader.bound.is_empty() && (!reader.use_lets || self.work.lets.is_empty()) {
            return None;
        }
        let identity = Identity(value.clone());
        let level = reader.bound.get(&identity).copied().or_else(|| {
            let (level, environment) = self.work.lets.get(&identity).filter(|_| reader.use_lets)?;
            let index = level.index(reader.context.size())?;
            reader.context.environment().skip(index.0.into()).is(environment).then_some(*level)
        })?;
        self.leaf(reader, level, size)
    }

    fn read_variable(&self, reader: &Reader<'_, 'a>, level: Level, size: Level) -> Result<Read<'a>, Stop> {
        if level >= size {
            return Err(Stop::Escape);
        }
        if level >= reader.sizes.0 {
            return Ok(Read { outermost: level, ..self.leaf(reader, reader.shift(level), size).ok_or(Stop::Escape)? });
        }
        let renamed = match reader.renaming {
            None => level,
            Some(renaming) => match renaming.moved.iter().find(|(from, _)| *from == level) {
                Some(&(_, to)) => to,
                None if level < renaming.common => level,
                None => return Err(Stop::Escape),
            },
        };
        let is_hidden = |renaming: &Renaming| self.work.unknowns.get(renaming.solving).hidden.contains(&renamed);
        self.leaf(reader, renamed, size).filter(|_| !reader.renaming.is_some_and(is_hidden)).ok_or(Stop::Escape)
    }

    /// An unsolved unknown keeps its environment. It loses the use of whatever there cannot be read.
    fn read_unknown(
        &mut self,
        reader: &mut Reader<'_, 'a>,
        number: UnknownNumber,
        value: &Value<'a>,
        size: Level,
    ) -> Result<Read<'a>, Stop> {
        let own = self.work.unknowns.get(number).context.clone();
        let mut kept = shared_prefix((&value.parts, own.size()), (reader.context.environment(), reader.context.size()));
        if let Some(renaming) = reader.renaming {
            if renaming.solving == number {
                return Err(Stop::Escape);
            }
            let hidden = self.work.unknowns.get(renaming.solving).hidden.iter().copied();
            kept =
                hidden.chain(renaming.moved.iter().map(|(from, _)| *from)).fold(kept.min(renaming.common), Level::min);
        }
        let count = (own.size().0 - kept.0) as usize;
        let mut entries: Vec<_> = value.parts.iter().zip(own.environment().iter()).take(count).collect();
        entries.reverse();
        let (mut arguments, mut outermost) = (Vec::new(), Level(u64::MAX));
        for (offset, (entry, generic)) in entries.into_iter().enumerate() {
            let level = kept.plus(offset);
            let mut argument = &TT;
            if generic.is(&Value::variable(level)) && !self.work.unknowns.get(number).hidden.contains(&level) {
                match self.read(reader, &entry, size) {
                    Ok(read) => (argument, outermost) = (read.term, outermost.min(read.outermost)),
                    Err(Stop::Escape) => self.work.unknowns.get_mut(number).hidden.push(level),
                    Err(failure) => return Err(failure),
                }
            }
            arguments.push(argument);
        }
        let unknown =
            Unknown { number: number.0, skip: reader.shift(size).0 - kept.0, arguments: self.store.list(&arguments) };
        Ok(Read { term: self.store.term(Term::Unknown(unknown)), weight: 1, outermost })
    }
}

/// Whether the kernel can infer its type, and it can move out from under the binders that were read.
fn is_worth_a_let(value: &Value, read: Read, size: Level) -> bool {
    let inferable = matches!(value.form, Form::Folded(_) | Form::Fixpoint(_) | Form::Observed(_) | Form::Eliminated(_));
    inferable && read.outermost >= size
}
