//! Hints that make the memory of a large matrix faster.

/// Starts to bring a value into the cache.
#[inline(always)]
pub(crate) fn prefetch<T>(value: &T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has SSE, and a prefetch reads and changes nothing.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(std::ptr::from_ref(value).cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = value;
}

/// Zeros that take no memory until they are written. They lie on huge pages where there are any,
/// which spares a matrix most of its page faults and TLB misses.
pub(crate) fn zeroed<T: bytemuck::Zeroable + Clone>(length: usize) -> Vec<T> {
    let mut buffer = bytemuck::zeroed_vec(length);
    prefer_huge_pages(&mut buffer);
    buffer
}

#[cfg(target_os = "linux")]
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
