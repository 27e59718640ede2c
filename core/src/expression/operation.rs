//! The elementary operations, with their first and second derivatives.

use std::f64::consts::LN_10;
use std::hash::{Hash, Hasher};
use std::mem::discriminant;

/// What a node does with its operands.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Operation {
    Variable(u32),
    /// This constant plus the operands, each times its coefficient.
    Sum(f64),
    Unary(Unary),
    Binary(Binary),
    Jump(Jump),
    Choice(Choice),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Unary {
    Square,
    WholePower(i32),
    Power(f64),
    Reciprocal,
    Abs,
    Sqrt,
    Exp,
    Ln,
    Log10,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Asinh,
    Acosh,
    Atanh,
}

#[derive(Clone, Copy, Debug, PartialEq, Hash)]
pub(super) enum Binary {
    Product,
    Quotient,
    Power,
    Atan2,
}

/// An operation that is constant between its jumps.
#[derive(Clone, Copy, Debug, PartialEq, Hash)]
pub(super) enum Jump {
    Floor,
    Ceil,
    Less,
    LessOrEqual,
    Equal,
}

/// An operation whose result is one of its operands.
#[derive(Clone, Copy, Debug, PartialEq, Hash)]
pub(super) enum Choice {
    Min,
    Max,
    If,
}

impl Operation {
    /// The result, or NaN if there is no finite one. NaN passes through every later operation,
    /// except as the branch that an `if` does not take.
    #[inline]
    pub fn value(self, operand: impl Fn(usize) -> f64) -> f64 {
        let value = match self {
            Self::Variable(_) | Self::Sum(_) => unreachable!("the tape evaluates these itself"),
            Self::Unary(function) => function.value(operand(0)),
            Self::Binary(function) => function.value(operand(0), operand(1)),
            Self::Jump(jump) => jump.value(operand),
            Self::Choice(choice) => operand(choice.taken(&operand)),
        };
        if value.is_finite() { value } else { f64::NAN }
    }
}

impl Hash for Operation {
    fn hash<H: Hasher>(&self, state: &mut H) {
        discriminant(self).hash(state);
        match *self {
            Self::Variable(index) => index.hash(state),
            Self::Sum(number) | Self::Unary(Unary::Power(number)) => number.to_bits().hash(state),
            Self::Unary(Unary::WholePower(exponent)) => (exponent, u8::MAX).hash(state),
            Self::Unary(function) => discriminant(&function).hash(state),
            Self::Binary(function) => function.hash(state),
            Self::Jump(jump) => jump.hash(state),
            Self::Choice(choice) => choice.hash(state),
        }
    }
}

impl Unary {
    #[inline]
    fn value(self, u: f64) -> f64 {
        match self {
            Self::Square => u * u,
            Self::WholePower(exponent) => u.powi(exponent),
            Self::Power(exponent) => u.powf(exponent),
            Self::Reciprocal => 1.0 / u,
            Self::Abs => u.abs(),
            Self::Sqrt => u.sqrt(),
            Self::Exp => u.exp(),
            Self::Ln => u.ln(),
            Self::Log10 => u.log10(),
            Self::Sin => u.sin(),
            Self::Cos => u.cos(),
            Self::Tan => u.tan(),
            Self::Asin => u.asin(),
            Self::Acos => u.acos(),
            Self::Atan => u.atan(),
            Self::Sinh => u.sinh(),
            Self::Cosh => u.cosh(),
            Self::Tanh => u.tanh(),
            Self::Asinh => u.asinh(),
            Self::Acosh => u.acosh(),
            Self::Atanh => u.atanh(),
        }
    }

    /// The first derivative at `u`, where the function has this value.
    #[inline]
    pub fn slope(self, u: f64, value: f64) -> f64 {
        match self {
            Self::Square => 2.0 * u,
            Self::WholePower(exponent) => power_slope(u, exponent.into(), value),
            Self::Power(exponent) => power_slope(u, exponent, value),
            Self::Reciprocal => -value * value,
            Self::Abs if u < 0.0 => -1.0,
            Self::Abs => 1.0,
            Self::Sqrt => 0.5 / value,
            Self::Exp => value,
            Self::Ln => 1.0 / u,
            Self::Log10 => 1.0 / (LN_10 * u),
            Self::Sin => u.cos(),
            Self::Cos => -u.sin(),
            Self::Tan => 1.0 + value * value,
            Self::Asin => 1.0 / (1.0 - u * u).sqrt(),
            Self::Acos => -1.0 / (1.0 - u * u).sqrt(),
            Self::Atan => 1.0 / (1.0 + u * u),
            Self::Sinh => u.cosh(),
            Self::Cosh => u.sinh(),
            Self::Tanh => u.cosh().powi(-2),
            Self::Asinh => 1.0 / u.hypot(1.0),
            Self::Acosh => 1.0 / (u * u - 1.0).sqrt(),
            Self::Atanh => 1.0 / (1.0 - u * u),
        }
    }

    /// The second derivative at `u`, where the function has this value and slope.
    #[inline]
    pub fn curvature(self, u: f64, value: f64, slope: f64) -> f64 {
        match self {
            Self::Square => 2.0,
            Self::WholePower(exponent) => power_curvature(u, exponent.into(), slope),
            Self::Power(exponent) => power_curvature(u, exponent, slope),
            Self::Reciprocal | Self::Tanh => -2.0 * value * slope,
            Self::Abs => 0.0,
            Self::Sqrt => -0.5 * slope / u,
            Self::Exp | Self::Sinh | Self::Cosh => value,
            Self::Ln | Self::Log10 => -slope / u,
            Self::Sin | Self::Cos => -value,
            Self::Tan => 2.0 * value * slope,
            Self::Asin | Self::Acos => u * slope * slope * slope,
            Self::Atan => -2.0 * u * slope * slope,
            Self::Asinh | Self::Acosh => -u * slope * slope * slope,
            Self::Atanh => 2.0 * u * slope * slope,
        }
    }
}

/// Dividing the known power saves computing another, unless it has vanished.
fn power_slope(base: f64, exponent: f64, value: f64) -> f64 {
    match exponent {
        0.0 => 0.0,
        _ if value.is_normal() => exponent * (value / base),
        _ => exponent * base.powf(exponent - 1.0),
    }
}

fn power_curvature(base: f64, exponent: f64, slope: f64) -> f64 {
    match exponent {
        0.0 | 1.0 => 0.0,
        _ if slope.is_normal() => (exponent - 1.0) * (slope / base),
        _ => exponent * (exponent - 1.0) * base.powf(exponent - 2.0),
    }
}

/// `factor · ln(base)` for a factor that is a power of the base, and so outweighs the logarithm.
fn times_logarithm(factor: f64, base: f64) -> f64 {
    if factor == 0.0 { 0.0 } else { factor * base.ln() }
}

impl Binary {
    #[inline]
    fn value(self, u: f64, v: f64) -> f64 {
        match self {
            Self::Product => u * v,
            Self::Quotient => u / v,
            Self::Power if u.is_nan() || v.is_nan() => f64::NAN,
            Self::Power => u.powf(v),
            Self::Atan2 => u.atan2(v),
        }
    }

    /// The derivatives by u and by v.
    #[inline]
    pub fn slopes(self, u: f64, v: f64, value: f64) -> [f64; 2] {
        match self {
            Self::Product => [v, u],
            Self::Quotient => [1.0 / v, -value / v],
            Self::Power => [power_slope(u, v, value), times_logarithm(value, u)],
            Self::Atan2 => [v, -u].map(|side| side / (u * u + v * v)),
        }
    }

    /// The second derivatives by uu, uv and vv.
    #[inline]
    pub fn curvatures(self, u: f64, v: f64, value: f64) -> [f64; 3] {
        let [by_u, by_v] = self.slopes(u, v, value);
        match self {
            Self::Product => [0.0, 1.0, 0.0],
            Self::Quotient => [0.0, -by_u * by_u, -2.0 * by_u * by_v],
            Self::Power => {
                let mixed = u.powf(v - 1.0) + times_logarithm(by_u, u);
                [power_curvature(u, v, by_u), mixed, times_logarithm(by_v, u)]
            }
            Self::Atan2 => [2.0 * by_u * by_v, by_v * by_v - by_u * by_u, -2.0 * by_u * by_v],
        }
    }

    /// Which of the second derivatives by uu, uv and vv are not always zero.
    pub fn curvature_pattern(self) -> [bool; 3] {
        match self {
            Self::Product => [false, true, false],
            Self::Quotient => [false, true, true],
            Self::Power | Self::Atan2 => [true; 3],
        }
    }
}

impl Jump {
    fn value(self, operand: impl Fn(usize) -> f64) -> f64 {
        let order = || operand(0).partial_cmp(&operand(1));
        let truth = match self {
            Self::Floor => return operand(0).floor(),
            Self::Ceil => return operand(0).ceil(),
            Self::Less => order().map(|order| order.is_lt()),
            Self::LessOrEqual => order().map(|order| order.is_le()),
            Self::Equal => order().map(|order| order.is_eq()),
        };
        truth.map_or(f64::NAN, f64::from)
    }
}

impl Choice {
    /// Which operand is the result. The first wins a tie, and one that makes the choice impossible
    /// is taken itself, so that its failure is passed on.
    pub fn taken(self, operand: impl Fn(usize) -> f64) -> usize {
        let (first, second) = (operand(0), operand(1));
        match self {
            Self::Min => usize::from(second < first || second.is_nan()),
            Self::Max => usize::from(second > first || second.is_nan()),
            Self::If if first.is_nan() => 0,
            Self::If if first != 0.0 => 1,
            Self::If => 2,
        }
    }
}
