//! Scales and their ticks.

/// More labels than this crowd an axis.
const MOST_INTERVALS: f64 = 8.0;

/// Even extended precision tells no more decades than these below the largest eigenvalue.
const MOST_DECADES: f64 = 36.0;

/// Powers of ten up to this one are finite and not zero.
const LARGEST_EXPONENT: f64 = 300.0;

#[derive(Clone, Copy)]
enum Scale {
    Linear,
    Log,
    /// Linear up to 10^`least`, which lies `gap` decades from zero, and logarithmic beyond.
    SymmetricLog {
        least: f64,
        gap: f64,
    },
}

impl Scale {
    fn apply(self, value: f64) -> f64 {
        match self {
            Self::Linear => value,
            Self::Log => value.log10(),
            Self::SymmetricLog { least, gap } => match value.abs().log10() - least {
                decades if decades > 0.0 => (gap + decades).copysign(value),
                decades => (gap * 10f64.powf(decades)).copysign(value),
            },
        }
    }
}

pub struct Axis {
    scale: Scale,
    /// The ends, after scaling.
    ends: [f64; 2],
    /// Values with their labels in SVG.
    pub ticks: Vec<(f64, String)>,
}

impl Axis {
    /// Where a value lies, from 0 to 1. Nothing lies outside.
    pub fn fraction(&self, value: f64) -> f64 {
        let [low, high] = self.ends;
        ((self.scale.apply(value) - low) / (high - low)).clamp(0.0, 1.0)
    }

    /// Leaves room at both ends, so that the frame hides no data.
    fn padded(scale: Scale, [low, high]: [f64; 2], ticks: Vec<(f64, String)>) -> Self {
        let room = 0.025 * (high - low);
        Self { scale, ends: [low - room, high + room], ticks }
    }

    /// From 0 to the last iteration.
    pub fn iterations(last: u32) -> Self {
        let last = f64::from(last.max(1));
        let ticks = multiples(round_step(last / MOST_INTERVALS), 0.0, last);
        Self::padded(Scale::Linear, [0.0, last], ticks.map(|x| (x, x.to_string())).collect())
    }

    /// From none to all.
    pub fn share() -> Self {
        let ticks = multiples(20.0, 0.0, 100.0).map(|x| (x / 100.0, format!("{x}%")));
        Self::padded(Scale::Linear, [0.0, 1.0], ticks.collect())
    }

    /// Logarithmic, from 1 to a little beyond the largest ratio.
    pub fn ratios(largest: f64) -> Self {
        let end = largest.powf(1.05).max(1.5);
        let ticks: Vec<f64> = match end {
            ..2.0 => multiples(1.0, 10.0, 10.0 * end).map(|tenths| tenths / 10.0).collect(),
            ..8.0 => vec![1.0, 1.5, 2.0, 3.0, 4.0, 6.0],
            ..200.0 => vec![1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0],
            _ => return Self::decades(1.0, end),
        };
        let ticks = ticks.into_iter().filter(|&x| x <= end).map(|x| (x, x.to_string()));
        Self::padded(Scale::Log, [0.0, end.log10()], ticks.collect())
    }

    /// Logarithmic, over the whole decades that hold two positive values.
    pub fn decades(least: f64, largest: f64) -> Self {
        let low = exponent(least).floor();
        let high = exponent(largest).ceil().max(low + 1.0);
        let ticks = multiples(round_step((high - low) / MOST_INTERVALS), low, high);
        let ticks = ticks.map(|exponent| (10f64.powf(exponent), power("", exponent)));
        Self::padded(Scale::Log, [low, high], ticks.collect())
    }

    /// Symmetric about zero, and logarithmic between two magnitudes on either side.
    pub fn symmetric(least: f64, largest: f64) -> Self {
        let high = exponent(largest).ceil();
        let low = exponent(least).floor().clamp(high - MOST_DECADES, high - 1.0);
        let step = ((high - low) / (MOST_INTERVALS / 2.0 + 1.0)).ceil();
        let mut ticks = vec![(0.0, "0".to_owned())];
        for exponent in multiples(step, low, high) {
            let value = 10f64.powf(exponent);
            ticks.extend([(value, power("", exponent)), (-value, power("−", exponent))]);
        }
        // The gap keeps the labels next to zero apart.
        let gap = 0.14 * (high - low);
        let end = gap + high - low;
        Self::padded(Scale::SymmetricLog { least: low, gap }, [-end, end], ticks)
    }
}

fn exponent(value: f64) -> f64 {
    value.log10().clamp(-LARGEST_EXPONENT, LARGEST_EXPONENT)
}

/// The first of 1, 2, 5, 10, 20, … that reaches `least`.
fn round_step(least: f64) -> f64 {
    let unit = 10f64.powf(least.max(1.0).log10().floor());
    unit * [1.0, 2.0, 5.0].into_iter().find(|factor| unit * factor >= least).unwrap_or(10.0)
}

fn multiples(step: f64, low: f64, high: f64) -> impl Iterator<Item = f64> {
    ((low / step).ceil() as i64..=(high / step).floor() as i64).map(move |n| n as f64 * step)
}

fn power(sign: &str, exponent: f64) -> String {
    let exponent = exponent.to_string().replace('-', "−");
    format!("{sign}10<tspan dy=\"-5\" font-size=\"10\">{exponent}</tspan>")
}
