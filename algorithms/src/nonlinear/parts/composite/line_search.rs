//! The search of Moré and Thuente, "Line search algorithms with guaranteed sufficient decrease"
//! (1994).

/// The constants of the strong Wolfe conditions, as is usual for quasi-Newton directions.
const DECREASE: f64 = 1e-4;
const CURVATURE: f64 = 0.9;
/// Until a minimum is bracketed, each advance is between these multiples of the last.
const EXTRAPOLATION: (f64, f64) = (1.1, 4.0);
/// A bracket must shrink to this share in two trials, or it is bisected.
const SHRINKAGE: f64 = 0.66;
const MOST_TRIALS: usize = 40;

/// A function of the step length, at one length.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Probe {
    length: f64,
    value: f64,
    slope: f64,
}

/// A length that meets the strong Wolfe conditions, or else the best that gave a sufficient
/// decrease, if any did. The search begins at the length `first`.
///
/// `evaluate` gives the value and the slope at a length, or none if it fails there.
pub fn more_thuente(
    (value, slope): (f64, f64),
    first: f64,
    mut evaluate: impl FnMut(f64) -> Option<(f64, f64)>,
) -> Option<f64> {
    // The search is on ψ, the height above the line of sufficient decrease. Since the curvature
    // constant is the larger, both conditions hold around a minimum of ψ.
    let tilt = DECREASE * slope;
    let mut best = Probe { length: 0.0, value: 0.0, slope: slope - tilt };
    let (mut other, mut length, mut widths) = (None, first, [f64::INFINITY; 2]);
    for _ in (0..MOST_TRIALS).take_while(|_| slope < 0.0) {
        let (found, rate) = evaluate(length).unwrap_or((f64::INFINITY, f64::NAN));
        let trial = Probe { length, value: found - value - tilt * length, slope: rate - tilt };
        if trial.value <= 0.0 && rate.abs() <= -CURVATURE * slope {
            return Some(length);
        }
        length = next_length(best, trial, other);
        if trial.value > best.value || trial.value.is_nan() {
            other = Some(trial);
        } else {
            other = if trial.slope * best.slope < 0.0 { Some(best) } else { other };
            best = trial;
        }
        if let Some(other) = other {
            let width = other.length - best.length;
            let is_inside = (length - best.length) * (other.length - length) > 0.0;
            if !is_inside || width.abs() > SHRINKAGE * widths[0] {
                length = best.length + 0.5 * width;
            }
            widths = [widths[1], width.abs()];
        }
    }
    (best.length > 0.0).then_some(best.length)
}

/// The four cases of section 4. `other` is the far end of the bracket, once there is one.
fn next_length(best: Probe, trial: Probe, other: Option<Probe>) -> f64 {
    let span = trial.length - best.length;
    let nearer = |to: f64, a: f64, b: f64| if (a - to).abs() < (b - to).abs() { a } else { b };
    let farther = |to: f64, a: f64, b: f64| if (a - to).abs() > (b - to).abs() { a } else { b };
    let cubic = cubic_minimum(best, trial);
    let secant = best.length + span * best.slope / (best.slope - trial.slope);
    let outermost = trial.length + EXTRAPOLATION.1 * span;
    if trial.value > best.value {
        let rise = trial.value - best.value - best.slope * span;
        let quadratic = best.length - 0.5 * best.slope * span * span / rise;
        nearer(best.length, cubic, 0.5 * (cubic + quadratic))
    } else if trial.slope * best.slope < 0.0 {
        farther(trial.length, cubic, secant)
    } else if trial.slope.abs() < best.slope.abs() {
        let is_beyond = (cubic - trial.length) * span > 0.0;
        let cubic = if is_beyond { cubic } else { other.map_or(outermost, |end| end.length) };
        match other {
            Some(end) => {
                let limit = trial.length + SHRINKAGE * (end.length - trial.length);
                nearer(trial.length, nearer(trial.length, cubic, secant), limit)
            }
            None => cubic.max(secant).max(trial.length + EXTRAPOLATION.0 * span).min(outermost),
        }
    } else {
        other.map_or(outermost, |end| cubic_minimum(trial, end))
    }
}

/// The local minimum of the cubic through two probes, which is not a number if there is none.
fn cubic_minimum(a: Probe, b: Probe) -> f64 {
    let span = b.length - a.length;
    let bend = a.slope + b.slope - 3.0 * (b.value - a.value) / span;
    let root = (bend * bend - a.slope * b.slope).sqrt().copysign(span);
    b.length - span * (b.slope + root - bend) / (b.slope - a.slope + 2.0 * root)
}
