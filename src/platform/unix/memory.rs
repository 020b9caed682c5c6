//! How much memory there is, from Linux's tables. Other Unix systems give `None`.

use std::fs;
use std::path::Path;

/// The least of what the system has available, and what the process's control groups allow.
pub fn free_bytes() -> Option<u64> {
    let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let own_group = groups.lines().find_map(|line| line.strip_prefix("0::/"));
    let limits = Path::new(own_group.unwrap_or_default())
        .ancestors()
        .filter_map(|group| {
            let limit =
                fs::read_to_string(Path::new("/sys/fs/cgroup").join(group).join("memory.max"));
            limit.ok()?.trim().parse::<u64>().ok()
        });
    Some(limits.fold(table_bytes("/proc/meminfo", "MemAvailable:")?, u64::min))
}

/// The most memory that this process has had at once.
pub fn peak_bytes() -> Option<u64> {
    table_bytes("/proc/self/status", "VmHWM:")
}

/// The figure after `label` in one of Linux's tables of memory.
pub fn table_bytes(table: &str, label: &str) -> Option<u64> {
    let text = fs::read_to_string(table).ok()?;
    let figure = text.lines().find_map(|line| line.strip_prefix(label))?;
    Some(figure.trim_end_matches("kB").trim().parse::<u64>().ok()? * 1024)
}
