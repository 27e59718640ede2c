//! Small problems. The numbered ones are from Hock and Schittkowski (1981).

use karush::nonlinear::{Expression, Model};

/// A problem, and its optimal value.
pub type Known = (Model, f64);

pub fn hs7() -> Known {
    let mut model = Model::new();
    let [a, b] = [2.0, 2.0].map(|start| model.variable(.., start));
    model.minimize((1.0 + a.pow(2)).ln() - b);
    model.equate((1.0 + a.pow(2)).pow(2) + b.pow(2), 4.0);
    (model, -3.0_f64.sqrt())
}

pub fn hs39() -> Known {
    let mut model = Model::new();
    let x = [2.0; 4].map(|start| model.variable(.., start));
    model.minimize(-x[0]);
    model.equate(x[1] - x[0].pow(3) - x[2].pow(2), 0.0);
    model.equate(x[0].pow(2) - x[1] - x[3].pow(2), 0.0);
    (model, -1.0)
}

pub fn hs71() -> Known {
    let mut model = Model::new();
    let x = [1.0, 5.0, 5.0, 1.0].map(|start| model.variable(1.0..=5.0, start));
    model.minimize(x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2]);
    model.constrain(x[0] * x[1] * x[2] * x[3], 25.0..);
    model.equate(x.iter().map(|x| x.pow(2)).sum::<Expression>(), 40.0);
    (model, 17.01401729)
}

/// The same circle twice, so the rows are dependent everywhere.
pub fn repeated_row() -> Known {
    let mut model = Model::new();
    let [a, b] = [2.0, 0.5].map(|start| model.variable(.., start));
    model.maximize(a + b);
    model.equate(a * a + b * b, 2.0);
    model.equate(3.0 * (a * a + b * b), 6.0);
    (model, 2.0)
}

/// A Newton step from the start leaves the domain of the logarithm.
pub fn narrow_domain() -> Known {
    let mut model = Model::new();
    let [a, b] = [10.0, 10.0].map(|start| model.variable(.., start));
    model.minimize(a - a.ln() + b - b.ln());
    model.equate(a - b, 0.0);
    (model, 2.0)
}

/// The point of a ring that is nearest to one outside it.
pub fn ring() -> Known {
    let mut model = Model::new();
    let [a, b] = [0.1, 0.3].map(|start| model.variable(.., start));
    model.minimize((a - 3.0).pow(2) + (b - 4.0).pow(2));
    model.constrain(a * a + b * b, 1.0..=4.0);
    (model, 9.0)
}

pub fn all() -> [Known; 6] {
    [hs7(), hs39(), hs71(), repeated_row(), narrow_domain(), ring()]
}

/// The linearization of x² = 1 at the start asks for x = 5.05, beyond the bound.
pub fn inconsistent_start() -> Model {
    let mut model = Model::new();
    let x = model.variable(0.0..=2.0, 0.1);
    model.minimize(x);
    model.equate(x * x, 1.0);
    model
}

/// Steering a cubic oscillator in this many steps.
pub fn control(steps: usize) -> Model {
    let (mut model, mut cost, length) = (Model::new(), Vec::new(), 1.0 / steps as f64);
    let mut state = model.variable(1.0..=1.0, 1.0);
    for _ in 0..steps {
        let (next, push) = (model.variable(.., 1.0), model.variable(-0.2..=0.2, 0.0));
        model.equate(next - state, length * (push - state.pow(3)));
        cost.push(next * next + push * push);
        state = next;
    }
    model.minimize(length * cost.into_iter().sum::<Expression>());
    model
}
