//! Test problems. Those named `hs` are from Hock and Schittkowski, "Test examples for nonlinear
//! programming codes" (1981).

use karush::nonlinear::{Expression, Model, Variable};

pub fn free<const N: usize>(start: [f64; N]) -> (Model, [Variable; N]) {
    let mut model = Model::new();
    let x = start.map(|start| model.variable(.., start));
    (model, x)
}

fn squares(x: &[Variable]) -> Expression {
    x.iter().map(|x| x.pow(2)).sum()
}

pub fn hs7() -> Model {
    let (mut model, [a, b]) = free([2.0, 2.0]);
    model.minimize((1.0 + a.pow(2)).ln() - b);
    model.equate((1.0 + a.pow(2)).pow(2) + b.pow(2), 4.0);
    model
}

pub fn hs8() -> Model {
    let (mut model, [a, b]) = free([2.0, 1.0]);
    model.equate(a.pow(2) + b.pow(2), 25.0);
    model.equate(a * b, 9.0);
    model
}

pub fn hs39() -> Model {
    let (mut model, [a, b, c, d]) = free([2.0; 4]);
    model.minimize(-a);
    model.equate(b - a.pow(3) - c.pow(2), 0.0);
    model.equate(a.pow(2) - b - d.pow(2), 0.0);
    model
}

pub fn hs40() -> Model {
    let (mut model, [a, b, c, d]) = free([0.8; 4]);
    model.minimize(-a * b * c * d);
    model.equate(a.pow(3) + b.pow(2), 1.0);
    model.equate(a.pow(2) * d - c, 0.0);
    model.equate(d.pow(2) - b, 0.0);
    model
}

pub fn hs42() -> Model {
    let (mut model, x) = free([1.0; 4]);
    model.minimize((0..4).map(|j| (x[j] - (j + 1) as f64).pow(2)).sum::<Expression>());
    model.equate(x[0], 2.0);
    model.equate(squares(&x[2..]), 2.0);
    model
}

pub fn hs78() -> Model {
    let (mut model, x) = free([-2.0, 1.5, 2.0, -1.0, -1.0]);
    model.minimize(x[0] * x[1] * x[2] * x[3] * x[4]);
    model.equate(squares(&x), 10.0);
    model.equate(x[1] * x[2] - 5.0 * x[3] * x[4], 0.0);
    model.equate(x[0].pow(3) + x[1].pow(3), -1.0);
    model
}

pub fn hs71() -> Model {
    let mut model = Model::new();
    let x = [1.0, 5.0, 5.0, 1.0].map(|start| model.variable(1.0..=5.0, start));
    model.minimize(x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2]);
    model.constrain(x[0] * x[1] * x[2] * x[3], 25.0..);
    model.equate(squares(&x), 40.0);
    model
}

/// Problems with equations, each with its name and its optimal value.
pub fn classics() -> [(&'static str, Model, f64); 6] {
    [
        ("hs7", hs7(), -1.7320508),
        ("hs8", hs8(), 0.0),
        ("hs39", hs39(), -1.0),
        ("hs40", hs40(), -0.25),
        ("hs42", hs42(), 13.857864),
        ("hs78", hs78(), -2.9197004),
    ]
}

/// Powell's example of the Maratos effect, whose optimal value is −1.
pub fn maratos(angle: f64) -> Model {
    let (mut model, x) = free([angle.cos(), angle.sin()]);
    model.minimize(2.0 * (squares(&x) - 1.0) - x[0]);
    model.equate(squares(&x), 1.0);
    model
}

/// Steers a damped nonlinear state towards rest. Each stage has two variables and one row.
pub fn control(stages: usize, limit: f64) -> Model {
    let mut model = Model::new();
    let (mut state, mut costs) = (model.variable(1.0..=1.0, 1.0), Vec::new());
    for stage in 0..stages {
        let (push, next) = (model.variable(-limit..=limit, 0.0), model.variable(.., 0.0));
        model.equate(next, 0.5 * state + 0.2 * state.sin() + push);
        costs.push(push.pow(2) + (next - (0.1 * stage as f64).cos()).pow(2));
        state = next;
    }
    model.minimize(costs.into_iter().sum::<Expression>());
    model
}

/// The point of the unit sphere that is farthest along (1, 2, …), from near a far pole. The best
/// variable to eliminate changes on the way.
pub fn sphere() -> Model {
    let (mut model, x) = free([-1.0, 0.01, 0.01, 0.01]);
    model.minimize(-(0.001 * x[0] + x[1] + 2.0 * x[2] + 2.0 * x[3]));
    model.equate(squares(&x), 1.0);
    model
}
