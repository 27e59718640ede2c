//! Runs a kernel in the widest vector instructions that the processor has.

/// Code to compile once for each width. Only what is inlined into `run` gains from that.
pub trait Kernel {
    /// Does the work, with vectors of this many numbers: 2, 4 or 8.
    fn run<const LANES: usize>(self);
}

#[cfg(not(target_arch = "x86_64"))]
pub fn dispatch(kernel: impl Kernel) {
    kernel.run::<2>();
}

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code, reason = "the products are two to four times as fast in wide instructions")]
pub fn dispatch(kernel: impl Kernel) {
    #[target_feature(enable = "avx512f,fma")]
    fn widest(kernel: impl Kernel) {
        kernel.run::<8>();
    }

    #[target_feature(enable = "avx2,fma")]
    fn wide(kernel: impl Kernel) {
        kernel.run::<4>();
    }

    let has_fma = is_x86_feature_detected!("fma");
    if has_fma && is_x86_feature_detected!("avx512f") {
        // SAFETY: the processor has the features that the function enables.
        unsafe { widest(kernel) }
    } else if has_fma && is_x86_feature_detected!("avx2") {
        // SAFETY: the processor has the features that the function enables.
        unsafe { wide(kernel) }
    } else {
        kernel.run::<2>();
    }
}

/// sum + a·b in each lane: in one instruction where there is one, and never by a library call.
#[inline(always)]
pub fn add_product<const LANES: usize>(
    mut sum: [f64; LANES],
    a: [f64; LANES],
    b: [f64; LANES],
) -> [f64; LANES] {
    for lane in 0..LANES {
        sum[lane] = match LANES > 2 || cfg!(target_arch = "aarch64") {
            true => a[lane].mul_add(b[lane], sum[lane]),
            false => a[lane] * b[lane] + sum[lane],
        };
    }
    sum
}

/// The sum of the lanes, by halves.
#[inline(always)]
pub fn total<const LANES: usize>(lanes: [f64; LANES]) -> f64 {
    // Seeing the sum, the compiler would split the vectors of the loop that leads to it.
    let mut lanes = std::hint::black_box(lanes);
    let mut half = LANES / 2;
    while half > 0 {
        for lane in 0..half {
            lanes[lane] += lanes[lane + half];
        }
        half /= 2;
    }
    lanes[0]
}

/// Σ term(aᵢbᵢ), for slices of one length.
#[inline(always)]
pub fn sum_of_products<const LANES: usize>(a: &[f64], b: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
    let mut lanes = [0.0; LANES];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..LANES {
            lanes[lane] += term(a[lane] * b[lane]);
        }
    }
    let mut rest = 0.0;
    for (a, b) in a_rest.iter().zip(b_rest) {
        rest += term(a * b);
    }
    total(lanes) + rest
}
