//! Has the kernel check every claim, on several threads.
//!
//! The result does not depend on their number or timing: each claim gets a fresh machine, so its steps are the same
//! on any thread, and the error is that of the first claim in the file that has one.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

use hashbrown::HashMap;
use munu_kernel::raw::{self, Declaration, Fault, Halt, Machine, Store};

use crate::error::{Code, Error};
use crate::memory::MemoryLimit;
use crate::progress::Progress;
use crate::translate::{Stop, Translation};
use crate::verify::Options;

/// The steps, summed over small claims, between two looks at the memory in use.
const STRIDE: u64 = 1 << 16;

struct Queue {
    /// Earliest first, so that one thread alone never meets a claim that must wait.
    ready: BinaryHeap<Reverse<usize>>,
    /// By the claim that they wait for.
    waiting: HashMap<usize, Vec<usize>>,
    running: usize,
    sleeping: usize,
    checked: usize,
    error: Option<Error>,
}

struct Work<'w, 'a> {
    translation: &'w Translation<'a>,
    options: &'w Options,
    memory: MemoryLimit,
    progress: &'w Progress,
    queue: Mutex<Queue>,
    changed: Condvar,
    /// The place of the first claim known to fail. Later ones need no check.
    failed: Arc<AtomicUsize>,
}

/// Counts a claim as running. If the kernel should panic, it lets the other threads end.
struct Running<'r, 'w, 'a>(&'r Work<'w, 'a>);

/// Runs one worker for each store, and gives the declarations in the order of the file.
pub fn check<'a>(
    translation: &Translation<'a>,
    stores: &'a mut [Store<'a>],
    options: &Options,
    memory: MemoryLimit,
    progress: &Progress,
) -> Result<Vec<&'a Declaration<'a>>, Error> {
    let ready = (0..translation.declarations.len()).map(Reverse).collect();
    let queue = Mutex::new(Queue { ready, waiting: HashMap::new(), running: 0, sleeping: 0, checked: 0, error: None });
    let failed = Arc::new(AtomicUsize::new(usize::MAX));
    let work = &Work { translation, options, memory, progress, queue, changed: Condvar::new(), failed };
    let (own, others) = stores.split_first_mut().expect("there is at least one job");
    thread::scope(|scope| {
        for store in others {
            // A thread that cannot start leaves more for the others.
            let _ = thread::Builder::new().spawn_scoped(scope, move || work.serve(store));
        }
        work.serve(own);
    });
    if let Some(error) = work.lock().error.take() {
        return Err(error);
    }
    Ok(translation.declarations.iter().map(|it| *it.get().expect("with no error, every claim is checked")).collect())
}

impl<'w, 'a> Work<'w, 'a> {
    fn serve(&self, store: &'a Store<'a>) {
        let mut unwatched = 0;
        while let Some((place, _running)) = self.next() {
            let outcome = self.claim(store, place, &mut unwatched);
            let mut queue = self.lock();
            match outcome {
                Ok(declaration) => {
                    self.translation.declarations[place].get_or_init(|| declaration);
                    let waiting = queue.waiting.remove(&place).unwrap_or_default();
                    queue.ready.extend(waiting.into_iter().map(Reverse));
                    queue.checked += 1;
                    self.progress.checking(queue.checked, self.translation.declarations.len());
                }
                Err(Stop::Awaits(other)) if self.translation.declarations[other].get().is_some() => {
                    queue.ready.push(Reverse(place));
                }
                Err(Stop::Awaits(other)) => queue.waiting.entry(other).or_default().push(place),
                Err(Stop::Error(error)) if self.failed.fetch_min(place, Ordering::Relaxed) > place => {
                    let claim = &self.translation.certificate.claims[place];
                    queue.error = Some(error.at(claim.line).within(&claim.name));
                }
                Err(Stop::Error(_)) => {}
            }
        }
    }

    fn next(&self) -> Option<(usize, Running<'_, 'w, 'a>)> {
        let mut queue = self.lock();
        loop {
            match queue.ready.pop() {
                Some(Reverse(place)) if place < self.failed.load(Ordering::Relaxed) => {
                    queue.running += 1;
                    if queue.sleeping > 0 && !queue.ready.is_empty() {
                        self.changed.notify_one();
                    }
                    return Some((place, Running(self)));
                }
                Some(_) => queue.ready.clear(),
                None if queue.running == 0 => {
                    self.changed.notify_all();
                    return None;
                }
                None => {
                    queue.sleeping += 1;
                    queue = self.changed.wait(queue).unwrap_or_else(PoisonError::into_inner);
                    queue.sleeping -= 1;
                }
            }
        }
    }

    fn claim(&self, store: &'a Store<'a>, place: usize, unwatched: &mut u64) -> Result<&'a Declaration<'a>, Stop> {
        let claim = &self.translation.certificate.claims[place];
        let term = |id| self.translation.term(store, id, self.memory);
        let (statement, body) = (term(claim.statement)?, claim.evidence.body(term)?);
        let (has_room, failed) = (self.memory.monitor(), Arc::clone(&self.failed));
        let mut machine = Machine::new(store, self.options.paper);
        machine.step_limit = self.options.max_steps;
        machine.monitor = Some(Arc::new(move |steps| place < failed.load(Ordering::Relaxed) && has_room(steps)));
        let declared =
            machine.declare(&claim.name, statement, body).map_err(|error| Stop::Error(self.explain(error)))?;
        *unwatched += machine.steps();
        if *unwatched > STRIDE {
            *unwatched = 0;
            self.memory.check().map_err(|cause| Stop::Error(Error::new(Code::LIMIT, cause)))?;
        }
        Ok(declared)
    }

    fn explain(&self, error: raw::Error<'a>) -> Error {
        let cause = match error.fault {
            Fault::Halt(Halt::Steps) => {
                format!(
                    "the limit of {} evaluation steps was reached; raise it with --max-steps",
                    self.options.max_steps
                )
            }
            Fault::Halt(Halt::Interrupted) => self.memory.message(),
            Fault::Halt(_) => munu_kernel::Error::from(raw::Error::from(error.fault)).to_string(),
            _ => {
                let id = error.term.and_then(|term| self.translation.id(term));
                let error = munu_kernel::Error::from(error);
                let id = id.map(|id| format!("\n  term id:  {id}")).unwrap_or_default();
                return Error::new(Code::Kernel(error.kind()), format!("{error}{id}"));
            }
        };
        Error::new(Code::LIMIT, cause)
    }

    fn lock(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for Running<'_, '_, '_> {
    fn drop(&mut self) {
        self.0.lock().running -= 1;
        if thread::panicking() {
            self.0.failed.store(0, Ordering::Relaxed);
            self.0.changed.notify_all();
        }
    }
}
