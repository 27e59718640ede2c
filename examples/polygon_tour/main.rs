//! The shortest closed route through nonconvex polygons, by block coordinate descent: the
//! application in section 6 of Birgin and Martínez (2021).
//!
//!     cargo run --release --example polygon_tour -- [POLYGONS]
//!
//! It draws `polygon_tour.svg` in the temporary folder. The paper has 96 polygons.

mod geometry;
#[path = "../support/picture.rs"]
mod picture;
mod tour;

use std::error::Error;
use std::time::Instant;

use geometry::{Point, Polygon};
use picture::Picture;
use tour::Planner;

/// Disjoint stars on a shaken grid, in a random order.
fn polygons(count: usize) -> Vec<Polygon> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut cells: Vec<_> = (0..count).collect();
    random.shuffle(&mut cells);
    let width = (1.5 * count as f64).sqrt().ceil() as usize;
    let star = |cell: usize| {
        let shake = Point::new(random.f64(), random.f64()) * 0.25;
        let centre = Point::new((cell % width) as f64, (cell / width) as f64) + shake;
        Polygon::random(centre, 0.25 + 0.12 * random.f64(), &mut random)
    };
    cells.into_iter().map(star).collect()
}

fn main() -> Result<(), Box<dyn Error>> {
    let count = std::env::args().nth(1).map_or(Ok(24), |text| text.parse())?;
    if count < 3 {
        return Err("a tour needs three polygons or more".into());
    }
    let (polygons, mut planner, started) = (polygons(count), Planner::new(), Instant::now());
    let mut tour = planner.construct(&polygons)?;
    println!("insertion:    length {:.4} after {} descents", tour.length, planner.descents);
    let mut relocations = 0;
    while let Some(shorter) = planner.relocate(&tour)? {
        (tour, relocations) = (shorter, relocations + 1);
    }
    println!("local search: length {:.4} after {relocations} relocations", tour.length);
    let seconds = started.elapsed().as_secs_f64();
    println!("{} descents and {} cycles in {seconds:.1} s", planner.descents, planner.cycles);

    let mut picture = Picture::new(format!("A tour of length {:.2}", tour.length));
    let pair = |point: &Point| (point.x, point.y);
    polygons
        .iter()
        .for_each(|polygon| picture.shape(polygon.vertices.iter().map(pair), "lightsteelblue"));
    picture.line(tour.stops.iter().chain(&tour.stops[..1]).map(|stop| pair(&stop.1)), "crimson");
    picture.dots(tour.stops.iter().map(|stop| pair(&stop.1)), "crimson");
    Ok(picture.save("polygon_tour.svg")?)
}
