//! Points and simple polygons in the plane.

use karush::blocks::{BlockModel, BlockSet, BlockSolver};
use karush::nalgebra::Vector2;

pub type Point = Vector2<f64>;

/// A point this near an edge is on it.
const ON_EDGE: f64 = 1e-9;

pub struct Polygon {
    pub vertices: Vec<Point>,
    /// A circle around it.
    pub centre: Point,
    pub radius: f64,
}

impl Polygon {
    /// A ragged star of 48 to 54 vertices, whose centre is inside it.
    pub fn random(centre: Point, radius: f64, random: &mut fastrand::Rng) -> Self {
        let (count, arms, turn) = (random.usize(48..=54), random.u32(3..=7), 6.0 * random.f64());
        let vertex = |k: usize| {
            let angle = std::f64::consts::TAU * k as f64 / count as f64;
            let reach = 0.62 + 0.28 * (f64::from(arms) * angle + turn).sin() + 0.1 * random.f64();
            centre + radius * reach * Point::new(angle.cos(), angle.sin())
        };
        Self { vertices: (0..count).map(vertex).collect(), centre, radius }
    }

    /// The point of the polygon that makes the way from `a` to `b` shortest (36). If that way can be
    /// straight, it is the point on it nearest to `present`.
    pub fn best_stop(&self, a: Point, b: Point, present: Point) -> Point {
        let on_the_way = nearest_on_segment((a, b), present);
        if self.surrounds(on_the_way) {
            return on_the_way;
        }
        let straight = (b - a).norm();
        let rank = |stop: &Point| {
            let detour = (stop - a).norm() + (b - stop).norm() - straight;
            (detour.max(f64::EPSILON * 8.0 * straight), (stop - present).norm_squared())
        };
        let stops =
            self.edges().map(|edge| reflection_point(edge, a, b)).map(|stop| (rank(&stop), stop));
        stops
            .reduce(|best, next| if next.0 < best.0 { next } else { best })
            .map_or(present, |best| best.1)
    }

    fn edges(&self) -> impl Iterator<Item = (Point, Point)> {
        self.vertices.iter().copied().zip(self.vertices.iter().copied().cycle().skip(1))
    }

    /// Whether a ray from the point crosses the edges an odd number of times.
    fn surrounds(&self, point: Point) -> bool {
        let crosses = |(p, q): &(Point, Point)| {
            (p.y > point.y) != (q.y > point.y)
                && point.x < p.x + (point.y - p.y) / (q.y - p.y) * (q.x - p.x)
        };
        self.edges().filter(crosses).count() % 2 == 1
    }

    fn nearest(&self, point: Point) -> Point {
        if self.surrounds(point) {
            return point;
        }
        let feet = self.edges().map(|edge| nearest_on_segment(edge, point));
        feet.min_by(|a, b| (a - point).norm_squared().total_cmp(&(b - point).norm_squared()))
            .unwrap_or(point)
    }
}

/// One patch will do, since the nearest point of the whole polygon is easy to find.
impl BlockSet for Polygon {
    fn dimension(&self) -> usize {
        2
    }

    fn contains(&self, _: usize, point: &[f64]) -> bool {
        let point = Point::from_column_slice(point);
        (self.nearest(point) - point).norm() <= ON_EDGE
    }

    fn minimize(&self, _: usize, model: &BlockModel, _: &mut dyn BlockSolver) -> Option<Vec<f64>> {
        Some(self.nearest(Point::from_vec(model.target()?)).as_slice().to_vec())
    }
}

fn nearest_on_segment((p, q): (Point, Point), point: Point) -> Point {
    let share = (point - p).dot(&(q - p)) / (q - p).norm_squared();
    if share > 0.0 { p.lerp(&q, share.min(1.0)) } else { p }
}

/// Where a ray from `a` to `b` would cross the edge's line or bounce off it, moved onto the edge.
fn reflection_point((p, q): (Point, Point), a: Point, b: Point) -> Point {
    let (height_a, height_b) = ((q - p).perp(&(a - p)).abs(), (q - p).perp(&(b - p)).abs());
    nearest_on_segment((p, q), a.lerp(&b, height_a / (height_a + height_b).max(f64::MIN_POSITIVE)))
}
