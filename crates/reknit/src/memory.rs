//! How much memory a net may take when nobody has said.

use std::fs;
use std::path::Path;

use reknit_core::{Options, Strategy};

use crate::Engine;

const MIB: u64 = 1 << 20;
/// The address space of one worker's stacks.
const PER_THREAD: u64 = 50 * MIB;
/// Assumed where the system does not say what it has.
const UNKNOWN_SYSTEM: u64 = 8 << 30;

/// A limit that a net reaches before the system refuses the process or kills it.
pub fn default_memory_limit(engine: Engine, options: &Options) -> u64 {
    match engine.under(options.strategy) {
        Engine::Native | Engine::Plans if options.strategy == Strategy::Space => limit(&read, 1),
        Engine::Native | Engine::Plans => limit(&read, options.threads),
        // Its tables grow by doubling, which for a moment needs room for the old and the new.
        Engine::Reference => limit(&read, 0) / 3,
    }
}

/// What the system has for the heap of this many threads.
pub fn available_memory(threads: usize) -> u64 {
    room(&read, threads)
}

fn read(path: &Path) -> Option<String> {
    fs::read_to_string(path).ok()
}

type Read<'a> = &'a dyn Fn(&Path) -> Option<String>;

fn limit(read: Read, threads: usize) -> u64 {
    (room(read, threads) / 4 * 3).max(MIB)
}

fn room(read: Read, threads: usize) -> u64 {
    let available = read(Path::new("/proc/meminfo")).and_then(|text| number_after(&text, "MemAvailable:"));
    let physical = available.map_or(UNKNOWN_SYSTEM, |kib| kib * 1024);
    // Many threads in a small address space get fewer threads, not no heap.
    let addressable =
        address_space(read).map(|room| room.saturating_sub(threads as u64 * PER_THREAD).max(room / 3));
    [control_group(read), addressable].into_iter().flatten().fold(physical, u64::min)
}

/// The number on the line that starts with `key`; none if a word such as `unlimited` stands there.
fn number_after(text: &str, key: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace().next()?.parse().ok()
}

/// What is left under `ulimit -v` and `ulimit -d`.
fn address_space(read: Read) -> Option<u64> {
    let limits = read(Path::new("/proc/self/limits"))?;
    let left = |(limit, usage): (&str, &str)| {
        let limit = number_after(&limits, limit)?;
        let used = read(Path::new("/proc/self/status")).and_then(|status| number_after(&status, usage));
        Some(limit.saturating_sub(used.unwrap_or(0) * 1024))
    };
    [("Max address space", "VmSize:"), ("Max data size", "VmData:")].into_iter().filter_map(left).min()
}

/// What is left in the process's control group and in those above it. Cached files do not count as
/// used, since the system drops them before it kills anything.
fn control_group(read: Read) -> Option<u64> {
    let groups = read(Path::new("/proc/self/cgroup"))?;
    let left = |line: &str| {
        let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
        let (root, limits, usage): (_, &[&str], _) = match controllers {
            // Past `memory.high` the process is not killed, but slowed almost to a halt.
            "" => ("/sys/fs/cgroup", &["memory.max", "memory.high"], "anon "),
            "memory" => ("/sys/fs/cgroup/memory", &["memory.limit_in_bytes"], "total_rss "),
            _ => return None,
        };
        let in_group = |group: &Path| {
            let directory = Path::new(root).join(group);
            // The older interface writes "no limit" as a huge number.
            let limits = limits.iter().filter_map(|file| number_after(&read(&directory.join(file))?, ""));
            let limit = limits.filter(|&bytes| bytes < 1 << 60).min()?;
            let used = read(&directory.join("memory.stat")).and_then(|stat| number_after(&stat, usage));
            Some(limit.saturating_sub(used.unwrap_or(0)))
        };
        Path::new(path.trim_start_matches('/')).ancestors().filter_map(in_group).min()
    };
    groups.lines().filter_map(left).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    const MEMINFO: (&str, &str) = ("/proc/meminfo", "MemTotal: 9999999 kB\nMemAvailable:  4194304 kB\n");

    fn limit_in_mib(files: &[(&str, &str)], threads: usize) -> u64 {
        let read =
            |path: &Path| files.iter().find(|file| Path::new(file.0) == path).map(|file| file.1.to_owned());
        limit(&read, threads) / MIB
    }

    #[test]
    fn the_default_is_three_quarters_of_what_is_available() {
        assert_eq!(limit_in_mib(&[MEMINFO], 2), 3072);
        assert_eq!(limit_in_mib(&[], 2), 6144);
    }

    #[test]
    fn a_limit_on_a_parent_control_group_counts() {
        let files = [
            MEMINFO,
            ("/proc/self/cgroup", "0::/jobs/one\n"),
            ("/sys/fs/cgroup/jobs/one/memory.max", "max\n"),
            ("/sys/fs/cgroup/jobs/memory.max", "524288000\n"),
            ("/sys/fs/cgroup/jobs/memory.stat", "anon 104857600\nfile 400000000\n"),
        ];
        assert_eq!(limit_in_mib(&files, 2), 300);
    }

    #[test]
    fn the_lower_of_a_groups_two_limits_counts() {
        for (max, high) in [("max", "419430400"), ("419430400", "max"), ("999999999", "419430400")] {
            let group = ("/proc/self/cgroup", "0::/job\n");
            let files = [
                MEMINFO,
                group,
                ("/sys/fs/cgroup/job/memory.max", max),
                ("/sys/fs/cgroup/job/memory.high", high),
            ];
            assert_eq!(limit_in_mib(&files, 2), 300);
        }
    }

    #[test]
    fn a_container_sees_its_group_at_the_root() {
        let files = [
            MEMINFO,
            ("/proc/self/cgroup", "5:cpu,cpuacct:/box\n4:memory:/box\n"),
            ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "419430400\n"),
        ];
        assert_eq!(limit_in_mib(&files, 2), 300);
    }

    #[test]
    fn address_space_is_shared_with_the_stacks() {
        let files = [
            MEMINFO,
            (
                "/proc/self/limits",
                "Max data size  unlimited  unlimited  bytes\nMax address space  650117120  1  bytes",
            ),
            ("/proc/self/status", "VmSize:\t 20480 kB\n"),
        ];
        assert_eq!((limit_in_mib(&files, 4), limit_in_mib(&files, 64)), (300, 150));
    }
}
