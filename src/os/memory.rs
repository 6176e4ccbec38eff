//! How much memory the process may still take, and large buffers.

use std::path::Path;
use std::sync::LazyLock;

/// The bytes left under the tightest of the machine's memory, the cgroup's and the address space's limit.
pub(crate) fn room() -> Option<u64> {
    let read = |path: &str| std::fs::read_to_string(path).unwrap_or_default();
    let status = read("/proc/self/status");
    let machine = read("/proc/meminfo");
    let used = |key| kibibytes(&status, key).unwrap_or(0);
    let physical = kibibytes(&machine, "MemTotal:").map(|total| total + kibibytes(&machine, "SwapTotal:").unwrap_or(0));
    let resident = [physical, cgroup_limit(Path::new("/sys/fs/cgroup"), &read("/proc/self/cgroup"))];
    let resident = resident.into_iter().flatten().map(|limit| limit.saturating_sub(used("VmRSS:")));
    let rlimit =
        |resource, key| rustix::process::getrlimit(resource).current.map(|limit| limit.saturating_sub(used(key)));
    resident
        .chain(rlimit(rustix::process::Resource::As, "VmSize:"))
        .chain(rlimit(rustix::process::Resource::Data, "VmData:"))
        .min()
}

/// Whether `ulimit -v` or `ulimit -d` is set, under which an allocation fails instead of being granted on credit.
pub(crate) fn is_address_space_limited() -> bool {
    static IS_LIMITED: LazyLock<bool> = LazyLock::new(|| {
        let resources = [rustix::process::Resource::As, rustix::process::Resource::Data];
        resources.into_iter().any(|resource| rustix::process::getrlimit(resource).current.is_some())
    });
    *IS_LIMITED
}

/// glibc gives each thread an arena of its own unless told otherwise, and each takes 64 MiB of address space.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code)]
pub(crate) fn limit_arenas(count: u16) {
    // SAFETY: this only sets a number in the allocator.
    unsafe { libc::mallopt(libc::M_ARENA_MAX, count.into()) };
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub(crate) fn limit_arenas(_: u16) {}

fn kibibytes(text: &str, key: &str) -> Option<u64> {
    let rest = text.lines().find_map(|line| line.strip_prefix(key))?;
    Some(rest.split_whitespace().next()?.parse::<u64>().ok()? << 10)
}

/// The least limit on the process's cgroup or one above it, in version 1 or 2.
fn cgroup_limit(mount: &Path, membership: &str) -> Option<u64> {
    let limit_of = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (folder, file) = match controllers {
            "" => ("", "memory.max"),
            _ if controllers.split(',').any(|name| name == "memory") => ("memory", "memory.limit_in_bytes"),
            _ => return None,
        };
        let read =
            |group: &Path| std::fs::read_to_string(mount.join(folder).join(group).join(file)).ok()?.trim().parse().ok();
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(read).min()
    };
    membership.lines().filter_map(limit_of).min()
}

/// Zeros that take no memory until they are written. They lie on huge pages where there are any,
/// which spares a matrix most of its page faults and TLB misses.
pub(crate) fn zeroed<T: bytemuck::Zeroable + Clone>(length: usize) -> Vec<T> {
    let mut buffer = bytemuck::zeroed_vec(length);
    prefer_huge_pages(&mut buffer);
    buffer
}

#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
fn prefer_huge_pages<T>(buffer: &mut [T]) {
    const HUGE_PAGE: usize = 2 << 20;
    let start = buffer.as_mut_ptr().cast::<u8>();
    let skipped = start.align_offset(HUGE_PAGE);
    let whole_pages = size_of_val(buffer).saturating_sub(skipped) / HUGE_PAGE;
    if whole_pages > 1 {
        // SAFETY: the range lies inside the buffer, and the advice changes no contents.
        // A kernel without huge pages refuses it, which costs only speed.
        _ = unsafe {
            rustix::mm::madvise(start.add(skipped).cast(), whole_pages * HUGE_PAGE, rustix::mm::Advice::LinuxHugepage)
        };
    }
}

#[cfg(not(target_os = "linux"))]
fn prefer_huge_pages<T>(_: &mut [T]) {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_limit_above_the_own_cgroup_counts() {
        let mount = tempfile::tempdir().unwrap();
        for (file, limit) in
            [("job/step/memory.max", "max"), ("job/memory.max", "4096"), ("memory/a/memory.limit_in_bytes", "512")]
        {
            let path = mount.path().join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, format!("{limit}\n")).unwrap();
        }
        assert_eq!(cgroup_limit(mount.path(), "0::/job/step\n"), Some(4096));
        assert_eq!(cgroup_limit(mount.path(), "5:cpu:/job\n4:memory:/a\n"), Some(512));
        assert_eq!(cgroup_limit(mount.path(), "0::/\n"), None);
    }
}
