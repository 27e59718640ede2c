//! Draws the prices and the load of a day under two tariffs.

use std::fmt::{self, Write};

use super::market::{SLOTS, Steps, at};

const LEFT: f64 = 50.0;
const WIDTH: f64 = 570.0;
/// The height of a panel, and its number of steps between grid lines.
const HEIGHT: f64 = 135.0;
const STEPS: u32 = 3;
/// The colours of the first tariff, the second, and the spot price.
const COLOURS: [&str; 3] = ["#8899aa", "#d55e00", "#0072b2"];

/// The price in each slot, and the watts that the average household draws.
pub struct Day {
    pub label: String,
    pub prices: Vec<f64>,
    pub loads: Vec<f64>,
}

pub fn draw(before: &Day, after: &Day, spot: Steps) -> Result<String, fmt::Error> {
    let mut svg = String::from(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 640 420' font-family='sans-serif' \
         font-size='13'>\n<rect width='640' height='420' fill='white'/>\n",
    );
    let spot: Vec<_> = (1..=SLOTS).map(|slot| at(spot, slot)).collect();
    let prices = [&before.prices[..], &after.prices, &spot];
    panel(&mut svg, "Price, € for a kWh", 170.0, 0.1, &prices)?;
    panel(&mut svg, "Average load, watts", 355.0, 1000.0, &[&before.loads, &after.loads])?;
    for hour in (0..=24).step_by(4) {
        let x = LEFT + WIDTH * f64::from(hour) / 24.0;
        writeln!(svg, "<text x='{x:.0}' y='373' text-anchor='middle'>{hour}:00</text>")?;
    }
    let labels = [(&before.label[..], LEFT), (&after.label, 270.0), ("The retailer's cost", 505.0)];
    for ((label, x), colour) in labels.into_iter().zip(COLOURS) {
        writeln!(svg, "<text x='{x}' y='403' fill='{colour}'>{label}</text>")?;
    }
    Ok(svg + "</svg>\n")
}

/// Step curves over a grid, whose lowest line is at `bottom` and whose lines are `step` apart.
fn panel(svg: &mut String, title: &str, bottom: f64, step: f64, curves: &[&[f64]]) -> fmt::Result {
    let height = |value: f64| bottom - HEIGHT * value / (step * f64::from(STEPS));
    writeln!(svg, "<text x='{LEFT}' y='{}'>{title}</text>", bottom - HEIGHT - 10.0)?;
    for value in (0..=STEPS).map(|line| step * f64::from(line)) {
        let (y, label) = (height(value), value as f32);
        writeln!(svg, "<path d='M{LEFT} {y:.0}h{WIDTH}' stroke='#e4e4e4'/>")?;
        writeln!(svg, "<text x='44' y='{:.0}' text-anchor='end'>{label}</text>", y + 4.0)?;
    }
    for (curve, colour) in curves.iter().zip(COLOURS) {
        write!(svg, "<path d='M{LEFT} {:.1}", height(curve[0]))?;
        for same in curve.chunk_by(|a, b| a == b) {
            write!(svg, "V{:.1}h{:.2}", height(same[0]), WIDTH * same.len() as f64 / SLOTS as f64)?;
        }
        writeln!(svg, "' fill='none' stroke='{colour}' stroke-width='2'/>")?;
    }
    Ok(())
}
