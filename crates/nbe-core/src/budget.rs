//! How much a call may use.

use std::sync::LazyLock;

/// The most work and memory that may be spent. A [`Meter`](crate::Meter) enforces it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Budget {
    /// Steps of work: nodes visited or built.
    pub fuel: u64,
    /// Resident bytes of the whole process, so that stacks and the allocator's overhead count too.
    pub memory: u64,
}

impl Budget {
    /// This budget with other fuel.
    pub fn with_fuel(self, fuel: u64) -> Self {
        Self { fuel, ..self }
    }

    /// This budget with another bound on memory, in bytes.
    pub fn with_memory(self, memory: u64) -> Self {
        Self { memory, ..self }
    }
}

impl Default for Budget {
    /// Enough for normal forms of twenty million nodes; a loop spends it in seconds.
    fn default() -> Self {
        static MEMORY: LazyLock<u64> = LazyLock::new(default_memory);
        Self { fuel: 400_000_000, memory: *MEMORY }
    }
}

/// The least of 4 GiB, half of what is free, and a quarter of a cap on address space, which growing
/// arrays and new stacks use up ahead of resident memory.
fn default_memory() -> u64 {
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    let container = system.cgroup_limits().map_or(0, |limits| limits.total_memory);
    #[cfg(unix)]
    let cap = [rlimit::Resource::AS, rlimit::Resource::DATA]
        .map(|resource| resource.get_soft().unwrap_or(u64::MAX))
        .into_iter()
        .fold(u64::MAX, u64::min);
    #[cfg(not(unix))]
    let cap = u64::MAX;
    let bounds = [system.available_memory() / 2, container / 2, cap / 4];
    bounds.into_iter().filter(|&known| known > 0).fold(4 << 30, u64::min)
}
