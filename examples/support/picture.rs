//! Just enough SVG for the examples' pictures.

#![allow(dead_code, reason = "each example uses some of the marks")]

use std::{env, fs, io};

const SIZE: (f64, f64) = (720.0, 480.0);
const MARGIN: f64 = 36.0;

type Points = Vec<(f64, f64)>;

enum Mark {
    Line,
    Dots,
    Shape,
}

/// Marks in the data's own units, which are stretched to fill the page.
pub struct Picture {
    title: String,
    marks: Vec<(Mark, Points, String)>,
}

impl Picture {
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), marks: Vec::new() }
    }

    pub fn line(&mut self, points: impl IntoIterator<Item = (f64, f64)>, colour: &str) {
        self.marks.push((Mark::Line, points.into_iter().collect(), colour.into()));
    }

    pub fn dots(&mut self, points: impl IntoIterator<Item = (f64, f64)>, colour: &str) {
        self.marks.push((Mark::Dots, points.into_iter().collect(), colour.into()));
    }

    pub fn shape(&mut self, corners: impl IntoIterator<Item = (f64, f64)>, colour: &str) {
        self.marks.push((Mark::Shape, corners.into_iter().collect(), colour.into()));
    }

    /// Writes the file in the temporary folder, and prints its path.
    pub fn save(&self, name: &str) -> io::Result<()> {
        let range = |coordinate: fn(&(f64, f64)) -> f64| {
            let values = self.marks.iter().flat_map(|mark| &mark.1).map(coordinate);
            values.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), v| {
                (low.min(v), high.max(v))
            })
        };
        let ((left, right), (bottom, top)) = (range(|point| point.0), range(|point| point.1));
        let place = |&(x, y): &(f64, f64)| {
            let across = MARGIN + (x - left) / (right - left) * (SIZE.0 - 2.0 * MARGIN);
            (across, MARGIN + (top - y) / (top - bottom) * (SIZE.1 - 2.0 * MARGIN))
        };
        let (width, height, title) = (SIZE.0, SIZE.1, &self.title);
        let mut svg = format!(
            "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {width} {height}' font-family='sans-serif'>\n\
             <rect width='{width}' height='{height}' fill='white'/><text x='{MARGIN}' y='22'>{title}</text>\n"
        );
        for (mark, points, colour) in &self.marks {
            let list: String =
                points.iter().map(place).map(|(x, y)| format!("{x:.1},{y:.1} ")).collect();
            let dot = |(x, y): (f64, f64)| {
                format!("<circle cx='{x:.1}' cy='{y:.1}' r='2.5' fill='{colour}'/>\n")
            };
            svg += &match mark {
                Mark::Line => format!(
                    "<polyline points='{list}' fill='none' stroke='{colour}' stroke-width='1.5'/>\n"
                ),
                Mark::Shape => format!("<polygon points='{list}' fill='{colour}'/>\n"),
                Mark::Dots => points.iter().map(place).map(dot).collect(),
            };
        }
        let path = env::temp_dir().join(name);
        fs::write(&path, svg + "</svg>\n")?;
        println!("The picture is {}", path.display());
        Ok(())
    }
}
