//! Threads that run each job in a session of its own, which keeps memory flat over any number of edits.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex};

use munu_surface::raw::Watcher;
use munu_surface::{Arena, Session, Source};

use super::document::Documents;
use crate::interruption::{surviving, watcher};
use crate::options::Checking;

/// One can take a job while the other prepares its next session.
const THREADS: usize = 2;

/// A session in which the open documents stand in for their files.
pub struct Bench<'s, 'a> {
    pub session: &'s mut Session<'a>,
    pub documents: &'s Documents,
    /// The session's own.
    pub watcher: Watcher,
}

pub type Work<T> = Box<dyn FnOnce(Bench) -> T + Send>;

/// Tells a job from all others, and can stop it.
#[derive(Clone, Default)]
pub struct Ticket(Arc<AtomicBool>);

impl Ticket {
    pub fn cancel(&self) {
        self.0.store(true, Relaxed);
    }
}

impl PartialEq for Ticket {
    fn eq(&self, other: &Ticket) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

struct Job<T> {
    ticket: Ticket,
    documents: Documents,
    steps: u64,
    work: Work<T>,
}

pub struct Worker<T> {
    jobs: Sender<Job<T>>,
    max_steps: u64,
}

/// Prepares a session, waits for a job and runs it. None if no more will come.
fn run_next<T>(
    checking: &Checking,
    queue: &Mutex<Receiver<Job<T>>>,
    done: impl Fn(Ticket, Result<T, String>),
) -> Option<()> {
    let arena = Arena::default();
    let mut session = Session::new(&arena, checking.options());
    // The standard library never changes, so it can be checked before the job is known.
    session.limit_steps(u64::MAX);
    let prepared = surviving(|| session.check(&Source::new("", "import Std")));
    let job = queue.lock().ok()?.iter().find(|job| !job.ticket.0.load(Relaxed))?;
    let watcher = watcher(&job.ticket.0, checking.memory());
    session.watch(watcher.clone());
    session.limit_steps(job.steps);
    job.documents.values().for_each(|document| session.overlay(document.source.clone()));
    let bench = Bench { session: &mut session, documents: &job.documents, watcher };
    done(job.ticket, prepared.and_then(|_| surviving(|| (job.work)(bench))));
    Some(())
}

impl<T: 'static> Worker<T> {
    /// `done` gets each job's result, or the message of its panic. A cancelled job may or may not get there.
    pub fn start(checking: &Checking, done: impl Fn(Ticket, Result<T, String>) + Clone + Send + 'static) -> Worker<T> {
        let (jobs, queue) = channel();
        let queue = Arc::new(Mutex::new(queue));
        for _ in 0..THREADS {
            let (checking, queue, done) = (checking.clone(), queue.clone(), done.clone());
            std::thread::spawn(move || while run_next(&checking, &queue, &done).is_some() {});
        }
        Worker { jobs, max_steps: checking.max_steps }
    }

    /// Each declaration may take so many steps, or what `--max-steps` allows if that is less.
    pub fn submit(&self, documents: &Documents, steps: u64, work: Work<T>) -> Ticket {
        let (ticket, steps) = (Ticket::default(), steps.min(self.max_steps));
        // The threads end only when this sender is dropped.
        let _ = self.jobs.send(Job { ticket: ticket.clone(), documents: documents.clone(), steps, work });
        ticket
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_job_that_panics_is_reported_and_the_next_one_runs() {
        let checking = Checking { paper: false, paths: Vec::new(), max_steps: 1000, max_memory: 8192 };
        let (sender, results) = channel();
        let worker = Worker::start(&checking, move |_, result| sender.send(result).unwrap());
        for _ in 0..THREADS {
            worker.submit(&Documents::new(), 1000, Box::new(|_| panic!("on purpose")));
            assert_eq!(results.recv().unwrap().unwrap_err(), "munu has a bug, so there is no verdict: on purpose");
        }
        worker.submit(&Documents::new(), 1000, Box::new(|bench| bench.session.infer("Type").unwrap()));
        assert_eq!(results.recv().unwrap().unwrap(), "Type 1");
    }
}
