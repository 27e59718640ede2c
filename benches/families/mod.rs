//! Seeded families of problems that grow with one size parameter.

use fastrand::Rng;
use karush::{QuadraticProgram, Stored};

const INFINITY: f64 = f64::INFINITY;

/// A family's name, and its problem with about this many variables.
pub type Family = (&'static str, fn(usize) -> QuadraticProgram);

pub const FAMILIES: [Family; 4] =
    [("control", control), ("portfolio", portfolio), ("network", network), ("grid", grid)];

/// Steers a chain of masses and springs to rest, with bounded forces. The matrix is banded.
fn control(variables: usize) -> QuadraticProgram {
    const MASSES: usize = 4;
    const STAGE: usize = 3 * MASSES;
    const TIME_STEP: f64 = 0.1;
    let stages = (variables / STAGE).max(2);
    let (mut entries, mut targets) = (Vec::new(), Vec::new());
    // Each stage has the positions, then the velocities, then the forces.
    for (stage, state) in
        (0..stages).flat_map(|stage| (0..2 * MASSES).map(move |state| (stage, state)))
    {
        let row = targets.len();
        entries.push((row, stage * STAGE + state, -1.0));
        targets.push(if stage == 0 && state < MASSES { -1.0 } else { 0.0 });
        let Some(before) = (stage * STAGE).checked_sub(STAGE) else { continue };
        entries.extend([(row, before + state, 1.0), (row, before + state + MASSES, TIME_STEP)]);
        if let Some(mass) = state.checked_sub(MASSES) {
            for other in mass.saturating_sub(1)..MASSES.min(mass + 2) {
                entries.push((
                    row,
                    before + other,
                    TIME_STEP * if other == mass { -2.0 } else { 1.0 },
                ));
            }
        }
    }
    let n = stages * STAGE;
    let reach: Vec<f64> = (0..n).map(|j| if j % STAGE < 2 * MASSES { 4.0 } else { 0.5 }).collect();
    let problem = QuadraticProgram::builder(n)
        .quadratic(Stored::Upper, (0..n).map(|j| (j, j, 1.0)).collect::<Vec<_>>())
        .constraints(entries, targets.clone(), targets)
        .bounds(reach.iter().map(|reach| -reach).collect::<Vec<_>>(), reach);
    problem.build().expect("the family is well formed")
}

/// A long-only portfolio under a factor model of risk. The matrix has a few dense rows.
fn portfolio(assets: usize) -> QuadraticProgram {
    const FACTORS: usize = 10;
    let mut random = Rng::with_seed(1);
    let mut entries: Vec<_> = (0..FACTORS).map(|factor| (factor, assets + factor, -1.0)).collect();
    for asset in 0..assets {
        entries.extend((0..3).map(|_| (random.usize(..FACTORS), asset, random.f64() - 0.5)));
        entries.push((FACTORS, asset, 1.0));
    }
    let then = |asset: Vec<f64>, factor: f64| [asset, vec![factor; FACTORS]].concat();
    let risks = then((0..assets).map(|_| 1.0 + 3.0 * random.f64()).collect(), 2.0);
    let budget = [vec![0.0; FACTORS], vec![1.0]].concat();
    let problem = QuadraticProgram::builder(assets + FACTORS)
        .quadratic(
            Stored::Upper,
            risks.iter().enumerate().map(|(j, &risk)| (j, j, risk)).collect::<Vec<_>>(),
        )
        .linear(then((0..assets).map(|_| -random.f64()).collect(), 0.0))
        .constraints(entries, budget.clone(), budget)
        .bounds(then(vec![0.0; assets], -INFINITY), vec![INFINITY; assets + FACTORS]);
    problem.build().expect("the family is well formed")
}

/// The cheapest flow across a square road network. It is linear, and its rows are dependent.
fn network(arcs: usize) -> QuadraticProgram {
    let side = (arcs / 4).isqrt().max(2);
    let mut random = Rng::with_seed(2);
    let arcs: Vec<_> = neighbours(side, 2).flat_map(|(a, b)| [(a, b), (b, a)]).collect();
    let entries =
        arcs.iter().enumerate().flat_map(|(arc, &(from, to))| [(from, arc, 1.0), (to, arc, -1.0)]);
    let supply = |node| f64::from(node < side) - f64::from(node >= side * (side - 1));
    let supplies: Vec<f64> = (0..side * side).map(supply).collect();
    let problem = QuadraticProgram::builder(arcs.len())
        .linear(arcs.iter().map(|_| 1.0 + 9.0 * random.f64()).collect::<Vec<_>>())
        .constraints(entries.collect::<Vec<_>>(), supplies.clone(), supplies)
        .bounds(vec![0.0; arcs.len()], arcs.iter().map(|_| 1.5 + random.f64()).collect::<Vec<_>>());
    problem.build().expect("the family is well formed")
}

/// Heats a cube towards a wanted temperature, with bounded sources. The factors fill in heavily.
fn grid(variables: usize) -> QuadraticProgram {
    let side = ((variables as f64 / 2.0).cbrt().round() as usize).max(2);
    let cells = side.pow(3);
    let mut entries: Vec<_> =
        (0..cells).flat_map(|cell| [(cell, cell, 6.0), (cell, cells + cell, -1.0)]).collect();
    entries.extend(neighbours(side, 3).flat_map(|(a, b)| [(a, b, -1.0), (b, a, -1.0)]));
    let both =
        |temperature: f64, source: f64| [vec![temperature; cells], vec![source; cells]].concat();
    let problem = QuadraticProgram::builder(2 * cells)
        .quadratic(
            Stored::Upper,
            both(1.0, 0.01)
                .iter()
                .enumerate()
                .map(|(j, &weight)| (j, j, weight))
                .collect::<Vec<_>>(),
        )
        .linear(both(-1.0, 0.0))
        .constraints(entries, vec![0.0; cells], vec![0.0; cells])
        .bounds(both(-INFINITY, 0.0), both(0.95, 0.8));
    problem.build().expect("the family is well formed")
}

/// The pairs of adjacent points in a lattice.
fn neighbours(side: usize, dimensions: u32) -> impl Iterator<Item = (usize, usize)> {
    (0..dimensions).map(move |axis| side.pow(axis)).flat_map(move |stride| {
        let inner = (0..side.pow(dimensions)).filter(move |point| point / stride % side + 1 < side);
        inner.map(move |point| (point, point + stride))
    })
}
