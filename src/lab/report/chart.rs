//! A small SVG writer: a frame with axes, lines, marks, and a legend underneath.
//!
//! A report holds hundreds of figures. Plotters spends an element on every point and every dash,
//! and draws legends over the data; here a series is one path of a few bytes a point.

use super::axis::Axis;
use super::text::{escape, shorten};

const WIDTH: f64 = 480.0;
const LEFT: f64 = 72.0;
const RIGHT: f64 = 466.0;
const TOP: f64 = 30.0;
const BOTTOM: f64 = 290.0;
const LEGEND_TOP: f64 = BOTTOM + 60.0;
const LEGEND_LINE: f64 = 18.0;
/// Long enough to show a whole period of each dash pattern.
const SAMPLE_WIDTH: f64 = 34.0;
/// A generous mean width of a character, since the viewer picks the font.
const CHARACTER_WIDTH: f64 = 6.6;
const LONGEST_LABEL: usize = 52;

/// Okabe and Ito's colours, without the yellow that fades on white paper.
pub const COLOURS: [&str; 7] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#000", "#56b4e9"];
/// Their number is coprime to that of the colours, so that 56 series all differ.
const DASHES: [&str; 8] = ["none", "8 3", "3 1.5", "9 3 2 3", "5 5", "14 4", "8 2 2 2 2 2", "2 6"];
/// A ring, a square, a diamond and three triangles.
const OUTLINES: [&str; 6] = [
    "m-3 0a3 3 0 0 0 6 0a3 3 0 0 0-6 0",
    "m-2.5-2.5h5v5h-5z",
    "m0-4l4 4-4 4-4-4z",
    "m0-4l3.5 6h-7z",
    "m0 4l3.5-6h-7z",
    "m4 0l-6 3.5v-7z",
];

/// A position in the figure.
pub type Point = (f64, f64);

#[derive(Clone, Copy)]
pub struct Pen {
    pub colour: &'static str,
    pub dashes: &'static str,
}

#[derive(Clone, Copy)]
pub enum Mark {
    Dot,
    /// The outline of the configuration with this index, since marks hide the dashes of a line.
    Open(usize),
    Cross,
    Arrow,
}

impl Pen {
    /// The pen of a configuration, the same in every figure.
    pub fn of(index: usize) -> Self {
        Self { colour: COLOURS[index % COLOURS.len()], dashes: DASHES[index % DASHES.len()] }
    }

    pub fn line(self, points: &[Point]) -> String {
        let mut points: Vec<_> = points.iter().map(|&point| coordinates(point)).collect();
        points.dedup();
        if points.is_empty() {
            return String::new();
        }
        let (Self { colour, dashes }, points) = (self, points.join(" "));
        format!(r#"<path d="M{points}" stroke="{colour}" stroke-dasharray="{dashes}"/>"#)
    }

    /// A piece of line around the origin, for a legend.
    pub fn sample(self) -> String {
        self.line(&[(-SAMPLE_WIDTH / 2.0, 0.0), (SAMPLE_WIDTH / 2.0, 0.0)])
    }
}

impl Mark {
    pub fn at(self, points: &[Point], colour: &str) -> String {
        if points.is_empty() {
            return String::new();
        }
        let (shape, fill) = match self {
            Self::Dot => ("m-1 0a1 1 0 0 0 2 0a1 1 0 0 0-2 0", colour),
            Self::Open(index) => (OUTLINES[index % OUTLINES.len()], "#fff"),
            Self::Cross => ("m-4-4l8 8m0-8l-8 8", "none"),
            Self::Arrow => ("m2 0l6-3.5v7z", "#fff"),
        };
        let path: String = points.iter().map(|&p| format!("M{}{shape}", coordinates(p))).collect();
        format!(r#"<path d="{path}" stroke="{colour}" stroke-width="1.4" fill="{fill}"/>"#)
    }

    pub fn sample(self, colour: &str) -> String {
        self.at(&[(0.0, 0.0)], colour)
    }
}

fn coordinates((x, y): Point) -> String {
    format!("{} {}", tenths(x), tenths(y))
}

fn tenths(value: f64) -> f64 {
    (10.0 * value).round() / 10.0
}

pub struct Chart<'a> {
    x: &'a Axis,
    y: &'a Axis,
    layers: Vec<Layer>,
}

/// Something drawn, with its entry in the legend.
struct Layer {
    label: String,
    sample: String,
    drawing: String,
}

impl Layer {
    fn width(&self) -> f64 {
        SAMPLE_WIDTH + 6.0 + CHARACTER_WIDTH * self.label.chars().count() as f64
    }
}

impl<'a> Chart<'a> {
    pub fn new(x: &'a Axis, y: &'a Axis) -> Self {
        Self { x, y, layers: Vec::new() }
    }

    fn across(&self, x: f64) -> f64 {
        tenths(LEFT + (RIGHT - LEFT) * self.x.fraction(x))
    }

    fn down(&self, y: f64) -> f64 {
        tenths(BOTTOM + (TOP - BOTTOM) * self.y.fraction(y))
    }

    pub fn place(&self, x: impl Into<f64>, y: f64) -> Point {
        (self.across(x.into()), self.down(y))
    }

    pub fn add(&mut self, label: &str, sample: String, drawing: String) {
        self.layers.push(Layer { label: shorten(label, LONGEST_LABEL), sample, drawing });
    }

    /// The figure, which is both a file of its own and an element of a page.
    pub fn finish(self, title: &str, x_label: &str, y_label: &str) -> String {
        let (layers, height) = self.layers();
        let (centre, middle) = ((LEFT + RIGHT) / 2.0, (TOP + BOTTOM) / 2.0);
        format!(
            concat!(
                r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" "#,
                r#"viewBox="0 0 {width} {height}" font-family="Helvetica,Arial,sans-serif" "#,
                r#"font-size="13" role="img" aria-label="{name}">"#,
                r##"<rect width="100%" height="100%" fill="#fff"/>{frame}"##,
                r#"<g text-anchor="middle" font-size="14">"#,
                r#"<text x="{centre}" y="19" font-weight="bold">{title}</text>"#,
                r#"<text x="{centre}" y="{below}">{x_label}</text>"#,
                r#"<text transform="translate(15 {middle})rotate(-90)">{y_label}</text></g>"#,
                "{layers}</svg>",
            ),
            width = WIDTH,
            height = height,
            name = escape(title),
            frame = self.frame(),
            centre = centre,
            title = escape(&shorten(title, LONGEST_LABEL)),
            below = BOTTOM + 37.0,
            x_label = x_label,
            middle = middle,
            y_label = y_label,
            layers = layers,
        )
    }

    fn frame(&self) -> String {
        let [mut grid, mut ticks, mut below, mut beside] = [const { String::new() }; 4];
        for (value, label) in &self.x.ticks {
            let x = self.across(*value);
            grid += &format!("M{x} {TOP}V{BOTTOM}");
            ticks += &format!("M{x} {BOTTOM}v4");
            below += &format!(r#"<text x="{x}" y="{}">{label}</text>"#, BOTTOM + 19.0);
        }
        for (value, label) in &self.y.ticks {
            let y = self.down(*value);
            grid += &format!("M{LEFT} {y}H{RIGHT}");
            ticks += &format!("M{LEFT} {y}h-4");
            beside += &format!(r#"<text x="{}" y="{:.0}">{label}</text>"#, LEFT - 7.0, y + 4.5);
        }
        format!(
            "<path d=\"{grid}\" stroke=\"#e6e6e6\"/>\
             <path d=\"M{LEFT} {TOP}H{RIGHT}V{BOTTOM}H{LEFT}z{ticks}\" stroke=\"#444\" fill=\"none\"/>\
             <g text-anchor=\"middle\">{below}</g><g text-anchor=\"end\">{beside}</g>"
        )
    }

    /// The layers, each in a group with its legend entry, and the height that the legend reaches.
    fn layers(&self) -> (String, f64) {
        let (mut x, mut y) = (LEFT, LEGEND_TOP);
        let mut svg = String::new();
        // The columns fit the names of the series. An entry that only explains a mark may span more.
        let series = self.layers.iter().filter(|layer| !layer.drawing.is_empty());
        let column = series.map(Layer::width).fold(SAMPLE_WIDTH, f64::max) + 12.0;
        for layer @ Layer { label, sample, drawing } in &self.layers {
            let width = layer.width();
            if x > LEFT && x + width > WIDTH {
                (x, y) = (LEFT, y + LEGEND_LINE);
            }
            svg += &format!(
                "<g class=\"layer\"><g fill=\"none\" stroke-width=\"1.8\">{drawing}\
                 <g transform=\"translate({:.0} {y})\">{sample}</g></g>\
                 <text x=\"{:.0}\" y=\"{}\">{}</text></g>",
                x + SAMPLE_WIDTH / 2.0,
                x + SAMPLE_WIDTH + 6.0,
                y + 4.0,
                escape(label),
            );
            x += column * (width / column).ceil();
        }
        (svg, y + LEGEND_LINE - 4.0)
    }
}
