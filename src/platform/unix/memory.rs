//! How much memory there is, from Linux's tables. Other Unix systems give `None`.

use std::fs;
use std::path::Path;

/// The allocator reserves addresses in large steps, and cannot use every gap between its blocks.
const USABLE_ADDRESSES: f64 = 0.7;

/// The least of what the system has available, and what the process's control groups and limits leave.
pub fn free_bytes() -> Option<u64> {
    let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let left = left_in_groups(Path::new("/sys/fs/cgroup"), &groups)
        .into_iter()
        .chain(left_by_limits());
    Some(left.fold(table_bytes("/proc/meminfo", "MemAvailable:")?, u64::min))
}

/// `groups` is the text of `/proc/self/cgroup`, in either version. Cached files give way, so they count as free.
fn left_in_groups(root: &Path, groups: &str) -> Option<u64> {
    let left_in = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(":/")?;
        let (root, [limit, usage, prefix]) = match controllers {
            "" => (root.to_owned(), ["memory.max", "memory.current", ""]),
            _ if controllers.split(',').any(|name| name == "memory") => (
                root.join("memory"),
                ["memory.limit_in_bytes", "memory.usage_in_bytes", "total_"],
            ),
            _ => return None,
        };
        let left = |group: &Path| {
            let number = |file: &str, label: &str| {
                figure(
                    &fs::read_to_string(root.join(group).join(file)).ok()?,
                    label,
                )
            };
            let cached = ["active_file ", "inactive_file "]
                .map(|name| number("memory.stat", &format!("{prefix}{name}")));
            let used = number(usage, "")
                .unwrap_or(0)
                .saturating_sub(cached.into_iter().flatten().sum());
            Some(number(limit, "")?.saturating_sub(used))
        };
        Path::new(group).ancestors().filter_map(left).min()
    };
    groups.lines().filter_map(left_in).min()
}

/// Under `ulimit -v` and `ulimit -d`.
fn left_by_limits() -> Option<u64> {
    let limits = fs::read_to_string("/proc/self/limits").ok()?;
    let status = |label| table_bytes("/proc/self/status", label).unwrap_or(0);
    let code_bytes = || status("VmSize:").saturating_sub(status("VmData:"));
    let addresses =
        figure(&limits, "Max address space").map(|limit| limit.saturating_sub(code_bytes()));
    let limit = addresses
        .into_iter()
        .chain(figure(&limits, "Max data size"))
        .min()?;
    Some(((limit as f64 * USABLE_ADDRESSES) as u64).saturating_sub(status("RssAnon:")))
}

/// The C library reserves 64 MB of addresses for each thread, at a moment of its own choosing. Under `ulimit -v` that
/// would take room that was counted as free, so there all threads share one reserve. Call this before any starts.
pub fn spare_address_space() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if left_by_limits().is_some() {
        // SAFETY: it only sets an option of the C library's allocator, and takes no pointer.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, 1) };
    }
}

/// The first word after `label`, if that is a number.
fn figure(text: &str, label: &str) -> Option<u64> {
    let rest = text.lines().find_map(|line| line.strip_prefix(label))?;
    rest.split_whitespace().next()?.parse().ok()
}

/// The most memory that this process has had at once.
pub fn peak_bytes() -> Option<u64> {
    table_bytes("/proc/self/status", "VmHWM:")
}

/// The figure after `label` in one of Linux's tables of memory.
pub fn table_bytes(table: &str, label: &str) -> Option<u64> {
    Some(figure(&fs::read_to_string(table).ok()?, label)? * 1024)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_group_of_either_version_counts_less_what_it_uses_but_for_cached_files() {
        let root = tempfile::tempdir().unwrap();
        for (file, text) in [
            ("a/b/memory.max", "max\n"),
            ("a/memory.max", "1000\n"),
            ("a/memory.current", "700\n"),
            (
                "a/memory.stat",
                "anon 400\ninactive_file 200\nactive_file 100\n",
            ),
            ("memory/c/memory.limit_in_bytes", "500\n"),
            ("memory/c/memory.usage_in_bytes", "300\n"),
            (
                "memory/c/memory.stat",
                "inactive_file 1\ntotal_inactive_file 50\n",
            ),
        ] {
            let path = root.path().join(file);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        assert_eq!(left_in_groups(root.path(), "0::/a/b\n"), Some(600));
        assert_eq!(
            left_in_groups(root.path(), "5:cpu:/a\n4:memory:/c\n0::/\n"),
            Some(250)
        );
        assert_eq!(left_in_groups(root.path(), "0::/elsewhere\n"), None);
    }
}
