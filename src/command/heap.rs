//! Spares a short process most of its page faults, which cost a mid-sized solve about 8% of its
//! time. The allocator belongs to the whole process, so the library leaves it alone.

/// Has glibc keep freed memory for the next phase, and take the first of it in huge pages.
#[cfg(all(target_os = "linux", target_env = "gnu", target_pointer_width = "64"))]
#[allow(unsafe_code, reason = "only the C library has these settings")]
pub fn prepare() {
    /// Larger blocks go back to the system when they are freed. glibc allows no higher limit.
    const LARGEST_KEPT: libc::c_int = 32 << 20;
    /// The heap shrinks only when this much lies free at its end.
    const MOST_IDLE: libc::c_int = 2 * LARGEST_KEPT;
    const HUGE_PAGE: usize = 2 << 20;

    // SAFETY: `mallopt` takes plain numbers, and takes the allocator's lock.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, LARGEST_KEPT);
        libc::mallopt(libc::M_TRIM_THRESHOLD, MOST_IDLE);
    }
    // This block is never touched. The advice outlives it, and serves what is allocated in its place.
    let mut block = Vec::<u8>::new();
    if block.try_reserve_exact(LARGEST_KEPT as usize - HUGE_PAGE).is_ok() {
        let skipped = block.as_ptr().addr().wrapping_neg() % HUGE_PAGE;
        let aligned = &mut block.spare_capacity_mut()[skipped..];
        // SAFETY: the range is in the block, and this advice changes no contents. A refusal is harmless.
        unsafe { libc::madvise(aligned.as_mut_ptr().cast(), aligned.len(), libc::MADV_HUGEPAGE) };
    }
}

/// Other allocators are left as they are.
#[cfg(not(all(target_os = "linux", target_env = "gnu", target_pointer_width = "64")))]
pub fn prepare() {}
