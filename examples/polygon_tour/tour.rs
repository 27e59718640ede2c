//! The insertion heuristic and the local search of section 6.2, which price each order by descent.

use karush::blocks::{BlockObjective, BlockSet, Descent};
use karush::nonlinear::EvaluationError;
use karush::{Error, Settings, Solver};

use crate::geometry::{Point, Polygon};

/// A relocation must shorten the tour by this much.
const LEAST_GAIN: f64 = 1e-6;

/// The polygons in the order of their visits, each with the point at which the tour stops.
#[derive(Clone)]
pub struct Tour<'a> {
    pub stops: Vec<(&'a Polygon, Point)>,
    pub length: f64,
}

/// The length (35) of a tour in a fixed order.
struct Length<'a>(Vec<&'a Polygon>);

impl Length<'_> {
    /// The stops before, at and after a block.
    fn around(&self, block: usize, x: &[f64]) -> [Point; 3] {
        let count = self.0.len();
        [count - 1, 0, 1]
            .map(|shift| Point::from_column_slice(&x[2 * ((block + shift) % count)..][..2]))
    }
}

impl BlockObjective for Length<'_> {
    fn value(&mut self, x: &[f64]) -> Result<f64, EvaluationError> {
        Ok((0..self.0.len())
            .map(|block| self.around(block, x))
            .map(|[a, stop, _]| (stop - a).norm())
            .sum())
    }

    fn block_value(&mut self, block: usize, x: &[f64]) -> Result<f64, EvaluationError> {
        let [a, stop, b] = self.around(block, x);
        Ok((stop - a).norm() + (stop - b).norm())
    }

    fn gradient(
        &mut self,
        block: usize,
        x: &[f64],
        gradient: &mut [f64],
    ) -> Result<(), EvaluationError> {
        let [a, stop, b] = self.around(block, x);
        gradient.copy_from_slice(((stop - a).normalize() + (stop - b).normalize()).as_slice());
        Ok(())
    }

    fn minimizer(&mut self, block: usize, x: &[f64], point: &mut [f64]) -> bool {
        let [a, stop, b] = self.around(block, x);
        point.copy_from_slice(self.0[block].best_stop(a, b, stop).as_slice());
        true
    }

    fn neighbours(&self, block: usize) -> Option<Vec<usize>> {
        let count = self.0.len();
        Some(vec![(block + count - 1) % count, (block + 1) % count])
    }
}

/// Finds tours, and counts the work.
pub struct Planner {
    solver: Solver,
    pub descents: usize,
    pub cycles: usize,
}

impl Planner {
    pub fn new() -> Self {
        Self { solver: Solver::new(Settings::default()), descents: 0, cycles: 0 }
    }

    /// Inserts the polygons one after another, each at its best place.
    pub fn construct<'a>(&mut self, polygons: &'a [Polygon]) -> Result<Tour<'a>, Error> {
        let mut stops = polygons.iter().map(|polygon| (polygon, polygon.centre));
        let mut tour = self.shorten(stops.by_ref().take(2).collect())?;
        for stop in stops {
            let mut best = self.insert(&tour, 0, stop)?;
            for place in 1..=tour.stops.len() {
                let other = self.insert(&tour, place, stop)?;
                best = if other.length < best.length { other } else { best };
            }
            tour = best;
        }
        Ok(tour)
    }

    /// The first tour that moving one polygon elsewhere makes shorter, if there is one.
    pub fn relocate<'a>(&mut self, tour: &Tour<'a>) -> Result<Option<Tour<'a>>, Error> {
        for leaving in 0..tour.stops.len() {
            let mut stops = tour.stops.clone();
            let stop = stops.remove(leaving);
            let rest = self.shorten(stops)?;
            for place in (0..rest.stops.len()).filter(|&place| place != leaving % rest.stops.len())
            {
                // Most places are so far away that they need no descent to be ruled out.
                if rest.length + least_detour(&rest, place, stop.0) < tour.length {
                    let other = self.insert(&rest, place, stop)?;
                    if other.length < tour.length - LEAST_GAIN {
                        return Ok(Some(other));
                    }
                }
            }
        }
        Ok(None)
    }

    fn insert<'a>(
        &mut self,
        tour: &Tour<'a>,
        place: usize,
        stop: (&'a Polygon, Point),
    ) -> Result<Tour<'a>, Error> {
        let mut stops = tour.stops.clone();
        stops.insert(place, stop);
        self.shorten(stops)
    }

    /// Moves the stops within their polygons, in this order.
    fn shorten<'a>(&mut self, stops: Vec<(&'a Polygon, Point)>) -> Result<Tour<'a>, Error> {
        let start: Vec<_> = stops.iter().flat_map(|(_, point)| [point.x, point.y]).collect();
        let mut length = Length(stops.iter().map(|stop| stop.0).collect());
        let sets = stops.iter().map(|stop| stop.0 as &dyn BlockSet).collect();
        let outcome = self.solver.solve_blocks(&mut Descent::new(&mut length, sets), &start)?;
        (self.descents, self.cycles) = (self.descents + 1, self.cycles + outcome.iterations);
        let points = outcome.x.chunks(2).map(Point::from_column_slice);
        Ok(Tour { stops: length.0.into_iter().zip(points).collect(), length: outcome.objective })
    }
}

/// A lower bound, from the circles around the polygons, on what a visit at this place adds.
fn least_detour(tour: &Tour, place: usize, new: &Polygon) -> f64 {
    let count = tour.stops.len();
    let (a, b) = (tour.stops[(place + count - 1) % count].0, tour.stops[place].0);
    let between = |p: &Polygon, q: &Polygon| (p.centre - q.centre).norm();
    between(a, new) + between(new, b) - between(a, b) - 2.0 * (a.radius + b.radius + new.radius)
}
