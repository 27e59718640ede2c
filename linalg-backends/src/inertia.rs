//! The inertia of a symmetric factorization, which by Sylvester's law is that of its pivots.

use karush_core::backend::Inertia;

/// Counts the eigenvalues of 1 × 1 and 2 × 2 blocks, given each diagonal entry with the entry
/// below it. Those no larger than `noise` are zero.
pub fn of_blocks(mut pivots: impl Iterator<Item = (f64, f64)>, noise: f64) -> Inertia {
    let mut inertia = Inertia::default();
    let mut count = |eigenvalue: f64| match eigenvalue {
        _ if eigenvalue > noise => inertia.positive += 1,
        _ if eigenvalue < -noise => inertia.negative += 1,
        _ => inertia.zero += 1,
    };
    while let Some((first, coupling)) = pivots.next() {
        if coupling != 0.0
            && let Some((second, _)) = pivots.next()
        {
            let (mean, radius) = (first.midpoint(second), coupling.hypot((first - second) / 2.0));
            let outer = mean + radius.copysign(mean);
            count(outer);
            count((first * second - coupling * coupling) / outer);
        } else {
            count(first);
        }
    }
    inertia
}
