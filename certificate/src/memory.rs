//! Watches the memory of the process, so that work stops with a message before an allocation fails.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use munu_kernel::raw::Monitor;

/// In megabytes.
pub const DEFAULT_MEMORY_LIMIT: u64 = 8192;

const MEGABYTE: u64 = 1 << 20;
/// A vector that doubles holds three times its size for a moment, and the allocator maps more than it touches.
const MAPPED_PER_RESIDENT: u64 = 4;
/// The address space that must stay free for stack, which the allocator's reserve cannot serve.
const STACK_RESERVE: u64 = 32 * MEGABYTE;
/// The address space that a thread may take: its stack and reserve, and an arena of the C library.
const MAPPED_PER_THREAD: u64 = 512 * MEGABYTE;

/// A bound on resident memory, lowered to fit `ulimit -v` and `ulimit -d`.
#[derive(Clone, Copy, Debug)]
pub struct MemoryLimit {
    megabytes: u64,
    address_space: Option<u64>,
}

impl MemoryLimit {
    pub fn new(megabytes: u64) -> Self {
        MemoryLimit { megabytes, address_space: address_space() }
    }

    /// Gives the message if the limit is passed. It takes some microseconds.
    pub fn check(&self) -> Result<(), String> {
        let Some(usage) = memory_stats::memory_stats() else { return Ok(()) };
        let (resident, mapped) = (usage.physical_mem as u64, usage.virtual_mem as u64);
        // A process that has hardly begun to work may go on, whatever the allocator has reserved.
        let cramped = |space: u64| {
            resident > space / MAPPED_PER_RESIDENT || space.saturating_sub(mapped) < STACK_RESERVE.min(resident * 2)
        };
        let passed = resident / MEGABYTE >= self.megabytes || self.address_space.is_some_and(cramped);
        if passed { Err(self.message()) } else { Ok(()) }
    }

    /// For `Machine::monitor`. When it stops the machine, the fault is `Halt::Interrupted`.
    pub fn monitor(self) -> Monitor {
        // A look costs a good part of the steps between two calls, so it is taken each time only if a miss is fatal.
        let (calls, stride) = (AtomicU64::new(1), if self.address_space.is_some() { 1 } else { 32 });
        Arc::new(move |_| !calls.fetch_add(1, Ordering::Relaxed).is_multiple_of(stride) || self.check().is_ok())
    }

    /// Names the limit that binds, and how to raise it.
    pub fn message(&self) -> String {
        match self.address_space.map(|space| space / MEGABYTE) {
            Some(space) if space / MAPPED_PER_RESIDENT < self.megabytes => {
                format!("the memory limit was reached: `ulimit` allows {space} MB of address space")
            }
            _ => format!("the memory limit of {} MB was reached; raise it with --max-memory", self.megabytes),
        }
    }

    pub(crate) fn room_for_threads(&self) -> usize {
        self.address_space.map_or(usize::MAX, |space| (space / MAPPED_PER_THREAD).saturating_sub(2) as usize)
    }
}

#[cfg(unix)]
fn address_space() -> Option<u64> {
    use rlimit::{INFINITY, Resource};
    let limits = [Resource::AS, Resource::DATA].map(|resource| resource.get_soft().unwrap_or(INFINITY));
    limits.into_iter().filter(|&limit| limit != INFINITY).min()
}

#[cfg(not(unix))]
fn address_space() -> Option<u64> {
    None
}
