//! Householder reduction and the implicit QR iteration in extended precision, as in sections 8.3
//! and 8.6 of Golub and Van Loan's *Matrix Computations*.

use nalgebra::DMatrix;

use super::double_double::Wide;

/// An entry below this share of the matrix's largest is rounding.
const NEGLIGIBLE: f64 = f64::EPSILON * f64::EPSILON / 4.0;
/// QR takes two or three sweeps for an eigenvalue. This many mean that it has failed.
const MOST_SWEEPS: usize = 60;

/// A matrix by columns. Both reductions work from its last row and column towards the first.
type Columns = Vec<Vec<Wide>>;

pub fn eigenvalues(matrix: &DMatrix<f64>) -> Option<Vec<f64>> {
    let (mut columns, scale) = widened(matrix);
    let (mut diagonal, mut beside) = (Vec::new(), Vec::new());
    while let Some(mut last) = columns.pop() {
        diagonal.extend(last.pop());
        columns.iter_mut().for_each(|column| column.truncate(last.len()));
        let Some((v, length)) = reflector(last) else { break };
        beside.push(length);
        // (I − vvᵀ)A(I − vvᵀ) = A − vwᵀ − wvᵀ, where w = Av − ½(vᵀAv)v.
        let mut w = product(&columns, &v);
        let half = dot(&v, &w) * 0.5.into();
        add_scaled(&mut w, -half, &v);
        for (j, column) in columns.iter_mut().enumerate() {
            add_scaled(column, -w[j], &v);
            add_scaled(column, -v[j], &w);
        }
    }
    Some(diagonalize(diagonal, beside)?.map(|value| value * scale).collect())
}

/// The singular values of a bidiagonal matrix, with both signs, are the eigenvalues of the
/// tridiagonal one that has its entries beside a zero diagonal.
pub fn singular_values(matrix: &DMatrix<f64>) -> Option<Vec<f64>> {
    let (mut columns, scale) = widened(matrix);
    let mut beside = Vec::new();
    // Reflect the last row onto one entry, drop it, and go on with the transpose of the rest.
    while let Some((v, length)) = reflector(columns.iter_mut().filter_map(Vec::pop).collect()) {
        beside.push(length);
        let image = product(&columns, &v);
        columns.iter_mut().zip(&v).for_each(|(column, &v)| add_scaled(column, -v, &image));
        columns = (0..image.len()).map(|i| columns.iter().map(|c| c[i]).collect()).collect();
    }
    let mut both: Vec<_> = diagonalize(vec![Wide::default(); beside.len() + 1], beside)?.collect();
    both.sort_by(|a, b| b.total_cmp(a));
    both.truncate(matrix.nrows().min(matrix.ncols()));
    Some(both.into_iter().map(|value| value.abs() * scale).collect())
}

/// The matrix over a power of two near its largest entry, so that no square overflows.
fn widened(matrix: &DMatrix<f64>) -> (Columns, f64) {
    let scale = matrix.amax().max(f64::MIN_POSITIVE).log2().floor().exp2();
    let widen = |column: &[f64]| column.iter().map(|entry| Wide::from(entry / scale)).collect();
    (matrix.as_slice().chunks(matrix.nrows()).map(widen).collect(), scale)
}

/// The v for which I − vvᵀ maps x onto its last axis, and the entry that it leaves there.
fn reflector(mut x: Vec<Wide>) -> Option<(Vec<Wide>, Wide)> {
    let last = x.len().checked_sub(1)?;
    let length = dot(&x, &x).sqrt().times_sign_of(x[last]);
    if length.high.abs() <= NEGLIGIBLE {
        return Some((vec![Wide::default(); x.len()], Wide::default()));
    }
    x[last] = x[last] + length;
    let divisor = (length * x[last]).sqrt();
    Some((x.into_iter().map(|entry| entry / divisor).collect(), -length))
}

/// The eigenvalues of the symmetric tridiagonal matrix with the diagonal d and e beside it.
fn diagonalize(mut d: Vec<Wide>, mut e: Vec<Wide>) -> Option<impl Iterator<Item = f64>> {
    let is_negligible = |entry: &Wide| entry.high.abs() <= NEGLIGIBLE;
    for last in (1..d.len()).rev() {
        let mut sweeps = 0..MOST_SWEEPS;
        while !is_negligible(&e[last - 1]) {
            sweeps.next()?;
            let first = e[..last].iter().rposition(is_negligible).map_or(0, |split| split + 1);
            sweep(&mut d[first..=last], &mut e[first..last]);
        }
    }
    Some(d.into_iter().map(|value| value.high))
}

/// One QR step with Wilkinson's shift, which chases a bulge down an unreduced block.
fn sweep(d: &mut [Wide], e: &mut [Wide]) {
    let hypot = |a: Wide, b: Wide| (a * a + b * b).sqrt();
    let last = e.len();
    let (half, corner) = ((d[last - 1] - d[last]) * 0.5.into(), e[last - 1]);
    let shift = d[last] - corner * corner / (half + hypot(half, corner).times_sign_of(half));
    let (mut lead, mut bulge) = (d[0] - shift, e[0]);
    for k in 0..last {
        let length = hypot(lead, bulge);
        let (cosine, sine) = (lead / length, bulge / length);
        if k > 0 {
            e[k - 1] = length;
        }
        let turn = sine * (d[k + 1] - d[k]) + cosine * (e[k] + e[k]);
        (d[k], d[k + 1]) = (d[k] + sine * turn, d[k + 1] - sine * turn);
        e[k] = cosine * turn - e[k];
        if k + 1 < last {
            (lead, bulge) = (e[k], sine * e[k + 1]);
            e[k + 1] = cosine * e[k + 1];
        }
    }
}

fn product(columns: &Columns, weights: &[Wide]) -> Vec<Wide> {
    let mut sum = vec![Wide::default(); columns.first().map_or(0, Vec::len)];
    columns.iter().zip(weights).for_each(|(column, &weight)| add_scaled(&mut sum, weight, column));
    sum
}

fn dot(a: &[Wide], b: &[Wide]) -> Wide {
    a.iter().zip(b).fold(Wide::default(), |sum, (&a, &b)| sum + a * b)
}

/// Nearly all the work is here. The dispatch turns each fused multiply-add into one instruction.
fn add_scaled(target: &mut [Wide], factor: Wide, source: &[Wide]) {
    pulp::Arch::new().dispatch(
        #[inline(always)]
        || {
            for (target, &source) in target.iter_mut().zip(source) {
                *target = *target + factor * source;
            }
        },
    );
}
