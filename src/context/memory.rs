//! Refusing a job at once, instead of being killed halfway through it.

use std::path::Path;

use crate::data::Distances;
use crate::error::{Error, Result};
use crate::kernels::pages;
use crate::words::bytes;

/// Needs below this are not worth reading the limits for.
const ALWAYS_GRANTED: u128 = 32 << 20;

/// Fails if `needed` more bytes exceed what the process may have. `job` reads like "a matrix of 9 taxa".
pub(crate) fn require(needed: u128, job: impl std::fmt::Display) -> Result<()> {
    if needed <= ALWAYS_GRANTED {
        return Ok(());
    }
    let room = room().map_or(isize::MAX as u128, u128::from);
    if needed <= room {
        return Ok(());
    }
    Err(Error::limit(format!(
        "{job} needs {} of memory, but this process may have only {} more",
        bytes(needed),
        bytes(room)
    )))
}

/// A zeroed lower triangle for `taxa` taxa, if there is room for it.
pub(crate) fn triangle(taxa: usize) -> Result<Vec<f64>> {
    let needed = (taxa as u128).saturating_mul(taxa.saturating_sub(1) as u128).saturating_mul(4);
    require(needed, format_args!("a distance matrix of {taxa} taxa"))?;
    Ok(pages::zeroed(Distances::pairs(taxa)))
}

/// The bytes left under the tightest of the machine's memory, the cgroup's and the address space's limit.
fn room() -> Option<u64> {
    let read = |path: &str| std::fs::read_to_string(path).unwrap_or_default();
    let (status, machine) = (read("/proc/self/status"), read("/proc/meminfo"));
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

    #[test]
    fn an_impossible_matrix_is_refused_with_its_size() {
        assert!(triangle(4_000_000_000).unwrap_err().to_string().contains("needs 55.5 EiB"));
    }
}
