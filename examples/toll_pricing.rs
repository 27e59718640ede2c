//! A road operator sets tolls, and each group of drivers then takes its cheapest route.
//!
//!     cargo run --release --example toll_pricing [PICTURE.svg]

use std::error::Error;
use std::fmt::Write;
use std::path::PathBuf;
use std::{env, fs};

use karush::bilevel::{self, BilevelProblem, Follower, Model, Objective};
use karush::{Sense, Settings};

/// Each town's name, and its place in the picture.
const TOWNS: [(&str, f64, f64); 6] = [
    ("A", 50.0, 60.0),
    ("B", 50.0, 260.0),
    ("C", 230.0, 160.0),
    ("D", 410.0, 160.0),
    ("E", 590.0, 60.0),
    ("F", 590.0, 260.0),
];
/// From, to, the cost of driving it, and whether it is the operator's.
const ROADS: [(usize, usize, f64, bool); 9] = [
    (0, 2, 2.0, false),
    (1, 2, 1.0, false),
    (2, 3, 2.0, true),
    (3, 4, 1.0, true),
    (3, 5, 2.0, false),
    (0, 4, 16.0, false),
    (1, 5, 11.0, false),
    (2, 4, 12.0, false),
    (0, 1, 3.0, false),
];
/// From, to, and how many drivers.
const TRIPS: [(usize, usize, f64); 3] = [(0, 4, 30.0), (1, 5, 50.0), (1, 4, 20.0)];

fn main() -> Result<(), Box<dyn Error>> {
    // A road's toll is variable number `road`. It is zero unless the road is the operator's.
    let mut model = Model::new(Sense::Maximize);
    for (.., is_tolled) in ROADS {
        model.continuous("", 0.0..=if is_tolled { f64::INFINITY } else { 0.0 });
    }
    let followers = TRIPS.map(|trip| add_drivers(&mut model, trip));
    let problem = BilevelProblem::new(model.build()?, followers)?;

    let solution = bilevel::solve(&problem, &Settings::default())?;
    solution.guarantee.ok_or("no tolls were found")?;
    let (x, revenue) = (&solution.x, solution.objective);
    println!("{} after {} nodes: a revenue of {revenue:.0}", solution.status, solution.iterations);
    let mut traffic = [0.0; ROADS.len()];
    for (index, (from, to, drivers)) in TRIPS.into_iter().enumerate() {
        let shares = problem.followers()[index].variables().iter().map(|&share| x[share]);
        traffic.iter_mut().zip(shares).for_each(|(sum, share)| *sum += drivers * share);
        let (trip, reaction) =
            ([from, to].map(|town| TOWNS[town].0).join(" to "), &solution.followers[index]);
        println!(
            "{trip} costs {:.1}; another route would save {:.1}",
            reaction.objectives[0], reaction.gap
        );
    }

    let path =
        env::args_os().nth(1).map_or(env::temp_dir().join("toll_pricing.svg"), PathBuf::from);
    fs::write(&path, picture(x, &traffic)?)?;
    println!("The picture is in {}", path.display());
    Ok(())
}

/// Adds one group's shortest-path problem, and the tolls that it pays to the operator's revenue.
fn add_drivers(model: &mut Model, (origin, destination, drivers): (usize, usize, f64)) -> Follower {
    let shares = ROADS.map(|_| model.continuous("", 0.0..));
    let balances: [usize; TOWNS.len()] = std::array::from_fn(|town| {
        let net = |from, to| f64::from(from == town) - f64::from(to == town);
        let terms = ROADS.iter().zip(shares).map(|(road, share)| (share, net(road.0, road.1)));
        model.row("", terms, net(origin, destination)..=net(origin, destination))
    });
    let tolled = (0..ROADS.len()).filter(|&road| ROADS[road].3);
    model.add_products(tolled.clone().map(|road| (road, shares[road], drivers)));
    let cost = Objective::minimize(shares.into_iter().zip(ROADS.map(|road| road.2)))
        .with_products(tolled.map(|road| (road, shares[road], 1.0)));
    Follower::new(shares, balances, [cost])
}

fn picture(tolls: &[f64], traffic: &[f64]) -> Result<String, std::fmt::Error> {
    let mut svg = String::from(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 640 330' font-family='sans-serif' \
         font-size='14' text-anchor='middle'>\n<rect width='640' height='330' fill='white'/>\n",
    );
    for (road, (from, to, cost, is_tolled)) in ROADS.into_iter().enumerate() {
        let ((_, x1, y1), (_, x2, y2)) = (TOWNS[from], TOWNS[to]);
        let (colour, width) =
            (if is_tolled { "#d55e00" } else { "#8899aa" }, 1.0 + traffic[road] / 10.0);
        writeln!(
            svg,
            "<path d='M{x1} {y1}L{x2} {y2}' stroke='{colour}' stroke-width='{width:.1}'/>"
        )?;
        let toll = if is_tolled { format!(" + toll {:.0}", tolls[road]) } else { String::new() };
        let (x, y, half) = ((x1 + x2) / 2.0, (y1 + y2) / 2.0, 12 + 3 * toll.len());
        let corner = (x - half as f64, y - 10.0);
        writeln!(
            svg,
            "<rect x='{}' y='{}' width='{}' height='20' fill='white'/>",
            corner.0,
            corner.1,
            2 * half
        )?;
        writeln!(svg, "<text x='{x}' y='{}'>{cost}{toll}</text>", y + 5.0)?;
    }
    for (name, x, y) in TOWNS {
        writeln!(svg, "<circle cx='{x}' cy='{y}' r='17' fill='#223344'/>")?;
        writeln!(svg, "<text x='{x}' y='{}' fill='white'>{name}</text>", y + 5.0)?;
    }
    let legend = "Roads run rightwards or down. Width shows traffic, and orange a toll road.";
    writeln!(svg, "<text x='320' y='312'>{legend}</text>\n</svg>")?;
    Ok(svg)
}
