//! Problems of Hock and Schittkowski (1981) and of Boggs and Tolle (1989), from their formulas.

use std::f64::consts::{PI, SQRT_2};

use karush::nonlinear::{Expression, Model, Variable};

/// The problem whose objective and equations c(x) = 0 the formulas give.
pub fn model<const N: usize>(
    start: [f64; N],
    formulas: impl FnOnce([Variable; N]) -> (Expression, Vec<Expression>),
) -> Model {
    let mut model = Model::new();
    let (objective, rows) = formulas(start.map(|start| model.variable(.., start)));
    model.minimize(objective);
    for row in rows {
        model.equate(row, 0.0);
    }
    model
}

/// Each problem's name, model and optimal value, and the evaluations of f that an independent dense
/// implementation of the method with R2 needs to bring the residuals to 1e-3.
pub fn classics() -> Vec<(&'static str, Model, f64, usize)> {
    let hs7 = model([2.0, 2.0], |[x, y]| {
        ((x * x + 1.0).ln() - y, vec![(x * x + 1.0).pow(2) + y * y - 4.0])
    });
    let hs9 = model([0.0, 0.0], |[x, y]| {
        ((x * (PI / 12.0)).sin() * (y * (PI / 16.0)).cos(), vec![x * 4.0 - y * 3.0])
    });
    let hs28 = model([-4.0, 1.0, 1.0], |[x, y, z]| {
        ((x + y).pow(2) + (y + z).pow(2), vec![x + y * 2.0 + z * 3.0 - 1.0])
    });
    let hs39 = model([2.0; 4], |[a, b, c, d]| (-a, vec![b - a.pow(3) - c * c, a * a - b - d * d]));
    let hs40 = model([0.8; 4], |[a, b, c, d]| {
        (-(a * b * c * d), vec![a.pow(3) + b * b - 1.0, a * a * d - c, d * d - b])
    });
    let hs42 = model([1.0; 4], |x| {
        let distance = x.iter().zip(1..).map(|(&x, i)| (x - f64::from(i)).pow(2)).sum();
        (distance, vec![x[0] - 2.0, x[2] * x[2] + x[3] * x[3] - 2.0])
    });
    let hs48 = model([3.0, 5.0, -3.0, 2.0, -2.0], |[a, b, c, d, e]| {
        let objective = (a - 1.0).pow(2) + (b - c).pow(2) + (d - e).pow(2);
        (objective, vec![a + b + c + d + e - 5.0, c - (d + e) * 2.0 + 3.0])
    });
    let hs51_52 = |start, factor: f64, offset: f64| {
        model(start, |[a, b, c, d, e]| {
            let rest = (b + c - 2.0).pow(2) + (d - 1.0).pow(2) + (e - 1.0).pow(2);
            ((a * factor - b).pow(2) + rest, vec![a + b * 3.0 - offset, c + d - e * 2.0, b - e])
        })
    };
    let hs78 = model([-2.0, 1.5, 2.0, -1.0, -1.0], |[a, b, c, d, e]| {
        let sphere = a * a + b * b + c * c + d * d + e * e - 10.0;
        (a * b * c * d * e, vec![sphere, b * c - d * e * 5.0, a.pow(3) + b.pow(3) + 1.0])
    });
    let hs79 = model([2.0; 5], |[a, b, c, d, e]| {
        let squares = (a - 1.0).pow(2) + (a - b).pow(2) + (b - c).pow(2);
        let first = a + b * b + c.pow(3) - (2.0 + 3.0 * SQRT_2);
        let rows = vec![first, b - c * c + d + (2.0 - 2.0 * SQRT_2), a * e - 2.0];
        (squares + (c - d).pow(4) + (d - e).pow(4), rows)
    });
    let bt1 = model([0.08, 0.06], |[x, y]| {
        ((x * x + y * y - 1.0) * 100.0 - x, vec![x * x + y * y - 1.0])
    });
    vec![
        ("HS7", hs7, -3_f64.sqrt(), 33),
        ("HS9", hs9, -0.5, 15),
        ("HS28", hs28, 0.0, 31),
        ("HS39", hs39, -1.0, 11),
        ("HS40", hs40, -0.25, 8),
        ("HS42", hs42, 28.0 - 10.0 * SQRT_2, 17),
        ("HS48", hs48, 0.0, 24),
        ("HS51", hs51_52([2.5, 0.5, 2.0, -1.0, 0.5], 1.0, 4.0), 0.0, 19),
        ("HS52", hs51_52([2.0; 5], 4.0, 0.0), 1859.0 / 349.0, 60),
        ("HS78", hs78, -2.91970041, 33),
        ("HS79", hs79, 0.0787768209, 13),
        ("BT1", bt1, -1.0, 102),
    ]
}
