//! How much memory there is, and how much this process holds.

use nbe_meter::Budget;
use std::sync::LazyLock;
use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

/// The default budget, with less memory if this machine has less than twice that to give.
pub fn budget() -> Budget {
    let memory = Budget::default().memory;
    Budget::default().with_memory(AVAILABLE.map_or(memory, |available| memory.min(available / 2)))
}

/// Most of the memory that this machine has to give, for work whose input may be as large as the machine.
pub fn most() -> u64 {
    AVAILABLE.map_or(Budget::default().memory, |available| available / 8 * 7)
}

static AVAILABLE: LazyLock<Option<u64>> = LazyLock::new(|| bounds().into_iter().min());

/// Each that is known of these: what is free, what a cgroup allows, and half of a cap on address space, which growing arrays
/// and new stacks use up ahead of resident memory.
fn bounds() -> Vec<u64> {
    let mut bounds = Vec::new();
    #[cfg(unix)]
    for resource in [rlimit::Resource::AS, rlimit::Resource::DATA] {
        bounds.extend(resource.get_soft().map(|cap| cap / 2));
    }
    let mut system = System::new();
    system.refresh_memory();
    let (Ok(own), 1..) = (sysinfo::get_current_pid(), system.total_memory()) else { return bounds };
    let nothing = ProcessRefreshKind::nothing().without_tasks();
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[own]), false, nothing);
    let job = system.process(own).and_then(|process| process.cgroup_limits());
    let groups = [system.cgroup_limits(), job].into_iter().flatten();
    bounds.extend(groups.map(|limits| limits.total_memory));
    bounds.extend(Some(system.available_memory()).filter(|&free| free > 0));
    bounds
}

/// The bytes that this process holds.
pub fn resident() -> Option<u64> {
    memory_stats::memory_stats().map(|stats| stats.physical_mem as u64)
}

/// Forgets the peak so far, and gives the memory that is held now.
pub fn restart_peak() -> Option<u64> {
    std::fs::write("/proc/self/clear_refs", "5").ok()?;
    peak_bytes()
}

/// The most bytes that this process has held. That is known on Linux only.
pub fn peak_bytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.split_whitespace().next()?;
    Some(kibibytes.parse::<u64>().ok()? << 10)
}
