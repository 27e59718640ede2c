//! What is refused, or warned of, before a solve.

use karush_algorithms::convex::{Convexity, convexity};
use karush_core::backend::Allowance;
use karush_core::problem::{QuadraticProgram, VariableKind};
use karush_linalg_backends::FaerLdl;

use crate::{Error, Settings};

/// Entries of one matrix or vector that differ by more than this factor earn a warning.
const EXTREME_RANGE: f64 = 1e12;
const NEARLY_CONVEX: &str = "Q curves the wrong way by up to 1e-8 of its diagonal, which is taken \
    for rounding in its entries; if it is meant, a distant point may be better";

pub fn require_continuous(problem: &QuadraticProgram) -> Result<(), Error> {
    let mut discrete =
        (0..problem.variable_count()).filter(|&j| problem.kind(j) != VariableKind::Continuous);
    let Some(first) = discrete.next() else { return Ok(()) };
    let (variable, kind) = (problem.variable_name(first), problem.kind(first));
    Err(Error::Discrete { variable, kind, count: 1 + discrete.count() })
}

/// The built-in backend decides, whichever one the user chose: `optimal` rests on this test.
/// An objective that only nearly passes earns a warning.
pub fn require_convex(
    problem: &QuadraticProgram,
    settings: &Settings,
) -> Result<Option<String>, Error> {
    // No deadline: without a verdict, not even the point of a stopped run could be judged.
    let allowance = Allowance::new(settings);
    let variables = match convexity(problem, &mut FaerLdl::default(), settings.threads, &allowance)?
    {
        Convexity::Convex => return Ok(None),
        Convexity::Nearly => return Ok(Some(NEARLY_CONVEX.into())),
        Convexity::WrongAlong(variable) => vec![variable],
        Convexity::WrongAcross(first, second) => vec![first, second],
        Convexity::Wrong => Vec::new(),
    };
    let variables = variables.into_iter().map(|variable| problem.variable_name(variable)).collect();
    Err(Error::Nonconvex { sense: problem.sense(), variables })
}

pub fn range_warnings(problem: &QuadraticProgram) -> Vec<String> {
    let (rows, bounds) = (problem.row_bounds(), problem.bounds());
    let parts: [(&str, &[&[f64]]); 4] = [
        ("entries of A", &[problem.constraints().data()]),
        ("entries of Q", &[problem.quadratic().data()]),
        ("costs", &[problem.linear()]),
        ("finite bounds", &[rows.lower, rows.upper, bounds.lower, bounds.upper]),
    ];
    let warning = |(part, vectors): (&str, &[&[f64]])| {
        let sizes = vectors.iter().copied().flatten().map(|value| value.abs());
        let (least, most) = sizes
            .filter(|&size| size > 0.0 && size < f64::INFINITY)
            .fold((f64::INFINITY, 0.0_f64), |(least, most), size| {
                (least.min(size), most.max(size))
            });
        (most > EXTREME_RANGE * least).then(|| {
            format!("the {part} range from {least:.0e} to {most:.0e}, which can cost accuracy")
        })
    };
    parts.into_iter().filter_map(warning).collect()
}
