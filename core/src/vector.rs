//! The few dense kernels that every part needs. NaN in an input always shows in the result.

/// Independent partial results, which let the compiler use vector instructions for a reduction.
const LANES: usize = 4;

/// The inner product aᵀb.
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    debug_assert_eq!(a.len(), b.len());
    let ((a_chunks, a_rest), (b_chunks, b_rest)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
    let mut sums = [0.0; LANES];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
    }
    a_rest.iter().zip(b_rest).fold(sums.iter().sum(), |sum: f64, (a, b)| sum + a * b)
}

/// The Euclidean length.
pub fn norm(values: &[f64]) -> f64 {
    dot(values, values).sqrt()
}

/// The largest magnitude among the entries, or infinity if one is NaN.
pub fn largest(values: &[f64]) -> f64 {
    let (chunks, rest) = values.as_chunks::<LANES>();
    let mut lanes = [Largest::default(); LANES];
    for chunk in chunks {
        lanes = std::array::from_fn(|lane| lanes[lane].with(chunk[lane]));
    }
    largest_of(lanes.iter().map(|lane| lane.get()).chain(rest.iter().copied()))
}

/// The largest magnitude that an iterator yields, or infinity if it yields NaN.
pub fn largest_of(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(Largest::default(), Largest::with).get()
}

/// Adds `factor` times `source` to `target`.
pub fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    debug_assert_eq!(target.len(), source.len());
    for (target, source) in target.iter_mut().zip(source) {
        *target += factor * source;
    }
}

/// The multiple `factor · vector`.
pub fn scaled(factor: f64, vector: &[f64]) -> Vec<f64> {
    vector.iter().map(|entry| factor * entry).collect()
}

/// The point `from + length · direction`.
pub fn along(from: &[f64], length: f64, direction: &[f64]) -> Vec<f64> {
    from.iter().zip(direction).map(|(from, direction)| from + length * direction).collect()
}

/// The products of the entries.
pub fn entrywise(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a * b).collect()
}

/// Overwrites `target` with `source + factor · target`.
pub fn recur(target: &mut [f64], factor: f64, source: &[f64]) {
    target.iter_mut().zip(source).for_each(|(target, source)| *target = source + factor * *target);
}

/// The cosine and sine of the rotation that takes (a, b) to (r, 0), and r.
pub fn rotation(a: f64, b: f64) -> (f64, f64, f64) {
    let r = a.hypot(b);
    (a / r, b / r, r)
}

/// Writes each entry of `source` to its place in `target`.
pub fn scatter(source: &[f64], places: &[usize], target: &mut [f64]) {
    places.iter().zip(source).for_each(|(&place, &value)| target[place] = value);
}

/// A column of the identity.
pub fn unit(length: usize, index: usize) -> Vec<f64> {
    (0..length).map(|other| f64::from(other == index)).collect()
}

/// A running largest magnitude. A comparison passes over NaN, so a sum is kept to catch it.
#[derive(Clone, Copy, Default)]
struct Largest {
    magnitude: f64,
    sum: f64,
}

impl Largest {
    #[inline]
    fn with(self, value: f64) -> Self {
        let value = value.abs();
        let magnitude = if value > self.magnitude { value } else { self.magnitude };
        Self { magnitude, sum: self.sum + value }
    }

    #[inline]
    fn get(self) -> f64 {
        if self.sum.is_nan() { f64::INFINITY } else { self.magnitude }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nan_shows_wherever_it_stands() {
        for place in 0..11 {
            let mut values = [-2.0; 11];
            assert_eq!((largest(&values), dot(&values, &values)), (2.0, 44.0));
            values[place] = f64::NAN;
            assert_eq!(largest(&values), f64::INFINITY);
            assert!(dot(&values, &values).is_nan());
        }
    }
}
