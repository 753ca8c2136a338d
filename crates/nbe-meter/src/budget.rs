//! How much a call may use.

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
    /// A bound on memory that is none. The process is then never measured.
    pub const ANY_MEMORY: u64 = u64::MAX / 4;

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
    /// 400 million steps and 4 GiB. That is enough for normal forms of twenty million nodes, and a loop spends it in seconds.
    fn default() -> Self {
        Self { fuel: 400_000_000, memory: 4 << 30 }
    }
}
