//! The slacks: which are honoured, their reset (3.6) and their adjustment (6.35).

use std::ops::Range;

use karush_core::nonlinear::{NonlinearError, Outline};
use karush_core::settings::feasible_interior::{FeasibleInteriorSettings, Honoured, Row};

use crate::nonlinear::parts::Boundary;
use crate::nonlinear::{Program, Sample, Smooth};

/// The threshold of a row with two limits is at most this share of their distance.
const NARROW_SHARE: f64 = 0.01;
/// A row is inside a limit for certain when it is this share of the limit's size away.
const ROUNDING: f64 = 1e-13;

/// A point strictly inside the bounds, slacks included.
#[derive(Clone)]
pub struct Inside {
    pub sample: Sample,
    /// The distance to each bound.
    pub distances: Vec<f64>,
}

struct Slack {
    variable: usize,
    row: usize,
    /// Its one or two bounds.
    sides: Range<usize>,
    is_honoured: bool,
    /// τ, in the program's units.
    threshold: f64,
}

pub struct Slacks {
    pub boundary: Boundary,
    /// Whether the method is in feasible mode.
    pub is_honouring: bool,
    adjusts: bool,
    slacks: Vec<Slack>,
}

impl Slacks {
    /// The slacks of a program that has them, given which of its rows are honoured.
    pub fn new(program: &Program, honoured: &[bool], settings: &FeasibleInteriorSettings) -> Self {
        let (boundary, limits) = (Boundary::new(program.bounds()), program.bounds());
        let first_side = |variable| boundary.bounds.partition_point(|b| b.variable < variable);
        let slack = |(&row, variable): (&usize, usize)| Slack {
            variable,
            row,
            sides: first_side(variable)..first_side(variable + 1),
            is_honoured: honoured[row],
            threshold: (settings.threshold * program.row_scales()[row])
                .min(NARROW_SHARE * (limits.upper[variable] - limits.lower[variable])),
        };
        let slacks = program.slack_rows().iter().zip(program.decision_count()..).map(slack);
        let slacks = slacks.collect();
        Self { boundary, is_honouring: false, adjusts: settings.slack_adjustment, slacks }
    }

    /// Whether there are rows to honour, and feasible mode has not begun.
    pub fn is_waiting(&self) -> bool {
        !self.is_honouring && self.honoured_rows().next().is_some()
    }

    pub fn honoured_rows(&self) -> impl Iterator<Item = usize> {
        self.slacks.iter().filter(|slack| slack.is_honoured).map(|slack| slack.row)
    }

    /// The row and the index of each bound on a slack that is being reset.
    pub fn honoured_sides(&self) -> impl Iterator<Item = (usize, usize)> {
        let honoured = self.slacks.iter().filter(|slack| slack.is_honoured && self.is_honouring);
        honoured.flat_map(|slack| slack.sides.clone().map(|side| (slack.row, side)))
    }

    /// Whether the honoured rows hold by this share of their thresholds, at a point whose slacks
    /// have been `matched` to their rows.
    pub fn hold(&self, matched: &[f64], share: f64) -> bool {
        self.slacks.iter().filter(|slack| slack.is_honoured).all(|slack| {
            slack.sides.clone().all(|side| {
                let rounding = ROUNDING * self.boundary.limits[side].abs().max(slack.threshold);
                self.distance(side, matched) > rounding.max(share * slack.threshold)
            })
        })
    }

    /// Gives a slack the value of its row if it is being honoured, or if that lowers the barrier.
    /// Returns the most that an honoured one moved, or none if its row does not hold.
    pub fn reset(&self, matched: &[f64], x: &mut [f64], distances: &mut [f64]) -> Option<f64> {
        let mut largest = 0.0_f64;
        for Slack { variable, sides, is_honoured, .. } in &self.slacks {
            let is_inside = sides.clone().all(|side| self.distance(side, matched) > 0.0);
            let gains = sides.clone().map(|side| self.distance(side, matched) / distances[side]);
            if self.is_honouring && *is_honoured {
                is_inside.then_some(())?;
                largest = largest.max((matched[*variable] - x[*variable]).abs());
            } else if !(self.adjusts && is_inside && gains.product::<f64>() > 1.0) {
                continue;
            }
            x[*variable] = matched[*variable];
            sides.clone().for_each(|side| distances[side] = self.distance(side, matched));
        }
        Some(largest)
    }

    fn distance(&self, side: usize, x: &[f64]) -> f64 {
        let bound = self.boundary.bounds[side];
        bound.sign * (x[bound.variable] - self.boundary.limits[side])
    }
}

/// The point with each slack equal to its row. It evaluates the rows alone.
pub fn matched(program: &mut Program, x: &[f64]) -> Result<Vec<f64>, NonlinearError> {
    let mut matched = x.to_vec();
    program.match_slacks(&mut matched)?;
    Ok(matched)
}

/// For each row of the program, whether the choice has it.
pub fn chosen_rows(program: &Program, choice: &Honoured) -> Result<Vec<bool>, NonlinearError> {
    let Honoured::Rows(rows) = choice else { return Ok(vec![true; program.row_count()]) };
    let outline = program.outline();
    let refuse = |feature: String, advice: &str| NonlinearError::Class {
        method: "feasible-interior".into(),
        feature,
        advice: format!("The setting feasible_interior.honoured {advice}"),
    };
    let (names, mut is_chosen) = (sorted_names(outline), vec![false; outline.row_count()]);
    for row in rows {
        let index = match row {
            Row::Index(index) if *index < is_chosen.len() => *index,
            Row::Index(index) => {
                let feature = format!("no row {index} among its {}", is_chosen.len());
                return Err(refuse(feature, "counts rows from zero"));
            }
            Row::Name(name) => match names.binary_search_by(|known| known.0.cmp(name)) {
                Ok(place) => names[place].1,
                Err(_) => return Err(refuse(format!("no row named {name:?}"), "asks for one")),
            },
        };
        if outline.row_lower[index] == outline.row_upper[index] {
            let feature =
                format!("the equation {} among its honoured rows", outline.row_name(index));
            return Err(refuse(feature, "may list only inequalities"));
        }
        is_chosen[index] = true;
    }
    Ok(program.user_rows().iter().map(|&row| is_chosen[row]).collect())
}

fn sorted_names(outline: &Outline) -> Vec<(String, usize)> {
    let mut names: Vec<_> = (0..outline.row_count()).map(|i| (outline.row_name(i), i)).collect();
    names.sort();
    names
}
