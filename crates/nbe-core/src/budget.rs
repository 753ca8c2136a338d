//! How much a call may use.

use std::path::Path;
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

/// The least of 4 GiB, half of what is free or of what a cgroup allows, and a quarter of a cap on address space, which growing
/// arrays and new stacks use up ahead of resident memory.
fn default_memory() -> u64 {
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    default_memory_of(&system)
}

fn default_memory_of(system: &sysinfo::System) -> u64 {
    // Where `/proc/meminfo` cannot be read there is no total, and to ask for the limits then panics.
    let limits = (system.total_memory() > 0).then(|| system.cgroup_limits()).flatten();
    let container = limits.map_or(0, |limits| limits.total_memory);
    let read = |path: &Path| std::fs::read_to_string(path).ok();
    let job = cgroup_limit(read).unwrap_or(0);
    #[cfg(unix)]
    let cap = [rlimit::Resource::AS, rlimit::Resource::DATA]
        .map(|resource| resource.get_soft().unwrap_or(u64::MAX))
        .into_iter()
        .fold(u64::MAX, u64::min);
    #[cfg(not(unix))]
    let cap = u64::MAX;
    let bounds = [system.available_memory() / 2, container / 2, job / 2, cap / 4];
    bounds.into_iter().filter(|&known| known > 0).fold(4 << 30, u64::min)
}

/// The least limit on the process's own cgroup and on those above it, in version 1 or 2.
fn cgroup_limit(read: impl Fn(&Path) -> Option<String>) -> Option<u64> {
    let limit_of = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (root, file) = match controllers {
            "" => ("/sys/fs/cgroup", "memory.max"),
            _ if controllers.split(',').any(|name| name == "memory") => {
                ("/sys/fs/cgroup/memory", "memory.limit_in_bytes")
            }
            _ => return None,
        };
        let groups = Path::new(group.trim_start_matches('/')).ancestors();
        groups
            .filter_map(|group| read(&Path::new(root).join(group).join(file))?.trim().parse().ok())
            .min()
    };
    read(Path::new("/proc/self/cgroup"))?.lines().filter_map(limit_of).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_system_whose_memory_is_unknown_still_has_a_bound() {
        assert!((1..=4 << 30).contains(&default_memory_of(&sysinfo::System::new())));
    }

    #[test]
    fn the_limit_of_a_nested_cgroup_is_found_in_both_versions() {
        let limit = |groups: &str| {
            let files = [
                ("/proc/self/cgroup", groups),
                ("/sys/fs/cgroup/slurm/memory.max", "9000\n"),
                ("/sys/fs/cgroup/slurm/job/memory.max", "2000\n"),
                ("/sys/fs/cgroup/slurm/job/step/memory.max", "max\n"),
                ("/sys/fs/cgroup/memory/slurm/memory.limit_in_bytes", "3000\n"),
            ];
            cgroup_limit(|path| files.iter().find(|file| path == file.0).map(|file| file.1.into()))
        };
        assert_eq!(limit("0::/slurm/job/step\n"), Some(2000));
        assert_eq!(limit("5:cpu:/other\n4:memory:/slurm/job\n"), Some(3000));
        assert_eq!(limit("0::/\n"), None);
    }
}
