//! A thread that runs each job in a session of its own, which keeps memory flat over any number of edits.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{Sender, channel};

use munu_surface::raw::Watcher;
use munu_surface::{Arena, Session, Source};

use super::document::Documents;
use crate::interruption::{surviving, watcher};
use crate::options::Checking;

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

impl<T: 'static> Worker<T> {
    /// `done` gets each job's result, or the message of its panic. A cancelled job may or may not get there.
    pub fn start(checking: &Checking, done: impl Fn(Ticket, Result<T, String>) + Send + 'static) -> Worker<T> {
        let ((jobs, queue), options, memory) = (channel::<Job<T>>(), checking.options(), checking.memory());
        std::thread::spawn(move || {
            loop {
                let arena = Arena::default();
                let mut session = Session::new(&arena, options.clone());
                // The standard library never changes, so it is checked while there is nothing else to do.
                session.limit_steps(u64::MAX);
                let prepared = surviving(|| session.check(&Source::new("", "import Std")));
                let Some(job) = queue.iter().find(|job| !job.ticket.0.load(Relaxed)) else { return };
                let watcher = watcher(&job.ticket.0, memory);
                session.watch(watcher.clone());
                session.limit_steps(job.steps);
                job.documents.values().for_each(|document| session.overlay(document.source.clone()));
                let bench = Bench { session: &mut session, documents: &job.documents, watcher };
                done(job.ticket, prepared.and_then(|_| surviving(|| (job.work)(bench))));
            }
        });
        Worker { jobs, max_steps: checking.max_steps }
    }

    /// Each declaration may take so many steps, or what `--max-steps` allows if that is less.
    pub fn submit(&self, documents: &Documents, steps: u64, work: Work<T>) -> Ticket {
        let (ticket, steps) = (Ticket::default(), steps.min(self.max_steps));
        // The thread ends only when this sender is dropped.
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
        worker.submit(&Documents::new(), 1000, Box::new(|_| panic!("on purpose")));
        worker.submit(&Documents::new(), 1000, Box::new(|bench| bench.session.infer("Type").unwrap()));
        assert_eq!(results.recv().unwrap().unwrap_err(), "munu has a bug, so there is no verdict: on purpose");
        assert_eq!(results.recv().unwrap().unwrap(), "Type 1");
    }
}
