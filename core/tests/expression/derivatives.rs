use fastrand::Rng;

use super::*;

const VARIABLES: usize = 5;
const ROWS: usize = 3;

/// A formula, and its value at the test's point as plain arithmetic gives it.
type Sample = (Expression, f64);

/// Combines earlier samples, so that subexpressions are shared. Every argument is in its domain.
fn combine(rng: &mut Rng, pool: &[Sample]) -> Sample {
    let [(a, u), (b, v), (c, w)] = [(); 3].map(|()| pool[rng.usize(..pool.len())].clone());
    let (positive, p) = (b.sin() + 1.5, v.sin() + 1.5);
    let (inside, q) = (0.8 * a.cos(), 0.8 * u.cos());
    match rng.usize(..24) {
        0 => (a + b - 0.5 * c, u + v - 0.5 * w),
        1 => (2.0 - a / 3.0, 2.0 - u / 3.0),
        2 | 3 => (a * b, u * v),
        4 => (a * b * -c, u * v * -w),
        5 => (a / positive, u / p),
        6 => (3.0 / positive, 3.0 / p),
        7 => (a.pow(2), u * u),
        8 => (inside.pow(3) + positive.pow(-2), q.powi(3) + p.powi(-2)),
        9 => (positive.pow(1.7) + positive.sqrt(), p.powf(1.7) + p.sqrt()),
        10 => (positive.pow(inside), p.powf(q)),
        11 => (Expression::from(2).pow(inside), q.exp2()),
        12 => (a.atan2(positive), u.atan2(p)),
        13 => (inside.exp() * positive.ln(), q.exp() * p.ln()),
        14 => (positive.log10() + inside.tan(), p.log10() + q.tan()),
        15 => (inside.asin() - inside.acos() * b.atan(), q.asin() - q.acos() * v.atan()),
        16 => (inside.sinh() + positive.cosh() * c.tanh(), q.sinh() + p.cosh() * w.tanh()),
        17 => (a.asinh() + (positive + 1).acosh(), u.asinh() + (p + 1.0).acosh()),
        18 => (inside.atanh(), q.atanh()),
        19 => ((a - 0.123).abs(), (u - 0.123).abs()),
        20 => (a.min(0.321).min(b), u.min(0.321).min(v)),
        21 => (a.max(0.456), u.max(0.456)),
        22 => ((a + 0.217).floor() * b, (u + 0.217).floor() * v),
        _ => (a.is_below(0.234).if_else(b, c), if u < 0.234 { v } else { w }),
    }
}

fn random_vector(rng: &mut Rng, length: usize) -> Vec<f64> {
    (0..length).map(|_| 2.0 * rng.f64() - 1.0).collect()
}

/// A model whose objective is its last sample, and the values of its rows and objective at x.
fn random_model(rng: &mut Rng, x: &[f64]) -> (Model, Vec<f64>) {
    let mut model = Model::new();
    let mut pool: Vec<Sample> = x.iter().map(|&at| (model.variable(.., 0.0).into(), at)).collect();
    pool.push((0.7.into(), 0.7));
    for _ in 0..14 {
        pool.push(combine(rng, &pool));
    }
    let (formulas, values): (Vec<_>, _) = pool.drain(pool.len() - ROWS - 1..).unzip();
    for row in &formulas[..ROWS] {
        model.equate(row, 0);
    }
    model.minimize(&formulas[ROWS]);
    (model, values)
}

fn values(model: &mut Model, x: &[f64]) -> Vec<f64> {
    let mut values = vec![f64::NAN; ROWS];
    model.constraints(x, &mut values).unwrap();
    values.push(model.objective(x).unwrap());
    values
}

fn difference(x: &[f64], along: &[f64], mut function: impl FnMut(&[f64]) -> Vec<f64>) -> Vec<f64> {
    const STEP: f64 = 1e-6;
    let [ahead, behind] = [STEP, -STEP]
        .map(|step| function(&x.iter().zip(along).map(|(x, d)| x + step * d).collect::<Vec<_>>()));
    ahead.iter().zip(behind).map(|(ahead, behind)| (ahead - behind) / (2.0 * STEP)).collect()
}

fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(left, right)| left * right).sum()
}

#[test]
fn random_formulas_have_the_right_values_and_first_derivatives() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..1000 {
        let (x, along) = (random_vector(&mut rng, VARIABLES), random_vector(&mut rng, VARIABLES));
        let (mut model, expected) = random_model(&mut rng, &x);
        assert_close(&values(&mut model, &x), &expected, 1e-12);

        let places = places(model.structure().jacobian);
        let (mut entries, mut slopes) = (vec![f64::NAN; places.len()], vec![0.0; ROWS]);
        model.jacobian(&x, &mut entries).unwrap();
        places.iter().zip(entries).for_each(|(&(i, j), entry)| slopes[i] += entry * along[j]);
        let mut product = [f64::NAN; ROWS];
        model.jacobian_product(&x, &along, &mut product).unwrap();
        assert_close(&product, &slopes, 1e-13);

        slopes.push(dot(&gradient(&mut model, &x).unwrap(), &along));
        assert_close(&slopes, &difference(&x, &along, |x| values(&mut model, x)), 1e-6);
    }
}

#[test]
fn random_formulas_have_the_right_second_derivatives() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..1000 {
        let (x, along) = (random_vector(&mut rng, VARIABLES), random_vector(&mut rng, VARIABLES));
        let (mut model, _) = random_model(&mut rng, &x);
        // The second set of weights meets whatever the first left behind.
        for weight in [0.7, 0.0] {
            let y = random_vector(&mut rng, ROWS);
            let full = hessian(&mut model, &x, weight, &y).unwrap();
            let found: Vec<f64> = full.chunks(VARIABLES).map(|row| dot(row, &along)).collect();
            let mut product = [f64::NAN; VARIABLES];
            model.hessian_product(&x, weight, &y, &along, &mut product).unwrap();
            assert_close(&product, &found, 1e-12);

            let mut copy = model.clone();
            let expected = difference(&x, &along, |x| {
                copy.jacobian_transpose_product(x, &y, &mut product).unwrap();
                let gradient = gradient(&mut copy, x).unwrap();
                gradient.iter().zip(product).map(|(own, rows)| weight * own + rows).collect()
            });
            assert_close(&found, &expected, 1e-6);
        }
    }
}

#[test]
fn the_hessian_has_each_of_its_places_once_and_no_others() {
    let mut model = minimizing(|[a, b, c, d, e]| {
        (a + b).sin() + (a - b).pow(2) + c * d + 2.0 * d * c + e.abs() + (a * e).floor()
    });
    assert_eq!(places(model.structure().hessian), [(0, 0), (0, 1), (1, 1), (2, 3)]);
}

#[test]
fn a_quadratic_term_that_a_row_shares_gets_both_weights() {
    let mut model = Model::new();
    let [x, y] = [0.0; 2].map(|start| model.variable(.., start));
    model.minimize(x * y + y.pow(2));
    model.equate(x * y, 1);
    assert_eq!(hessian(&mut model, &[1.0, 2.0], 3.0, &[4.0]).unwrap(), [0.0, 7.0, 7.0, 6.0]);
    assert_eq!(hessian(&mut model, &[5.0, 6.0], 0.0, &[2.0]).unwrap(), [0.0, 2.0, 2.0, 0.0]);
}

#[test]
fn a_quotient_keeps_its_curvature_where_the_numerator_is_constant() {
    let mut model = minimizing(|[x, y]| x.max(4) / y);
    assert_eq!(hessian(&mut model, &[0.0, 2.0], 1.0, &[]).unwrap(), [0.0, 0.0, 0.0, 1.0]);
}

#[test]
fn powers_have_derivatives_at_zero() {
    let mut model = minimizing(|[a, b, c, d, e]| a.pow(2) + b.pow(3) + c.pow(2.5) + d.pow(e));
    let x = [0.0, 0.0, 0.0, 0.0, 3.0];
    assert_eq!(gradient(&mut model, &x).unwrap(), [0.0; 5]);
    let full = hessian(&mut model, &x, 1.0, &[]).unwrap();
    assert_eq!((full[0], &full[1..]), (2.0, &[0.0; 24][..]));
}

#[test]
fn the_first_operand_wins_a_tie() {
    let x = [1.0; 3];
    let slopes = |formula: fn([Variable; 3]) -> Expression| gradient(&mut minimizing(formula), &x);
    assert_eq!(slopes(|[a, b, c]| b.min(a).min(c)).unwrap(), [0.0, 1.0, 0.0]);
    assert_eq!(slopes(|[a, b, c]| c.max(a.max(b))).unwrap(), [0.0, 0.0, 1.0]);
    assert_eq!(slopes(|[a, b, _]| (a - b).abs()).unwrap(), [1.0, -1.0, 0.0]);
}
