//! The operators and functions that formulas are written with.

use std::iter::{Product, Sum};
use std::{mem, ops};

use super::formula::Atom;
use super::operation::{Binary, Choice, Jump, Operation, Unary};
use super::{Expression, Variable};

impl From<f64> for Expression {
    fn from(value: f64) -> Self {
        Self::constant(value)
    }
}

impl From<i32> for Expression {
    fn from(value: i32) -> Self {
        Self::constant(value.into())
    }
}

impl From<Variable> for Expression {
    fn from(variable: Variable) -> Self {
        Self { coefficient: 1.0, atom: Atom::Variable(variable) }
    }
}

impl<T: Clone + Into<Expression>> From<&T> for Expression {
    fn from(borrowed: &T) -> Self {
        borrowed.clone().into()
    }
}

impl<T: Into<Expression>> Sum<T> for Expression {
    fn sum<I: Iterator<Item = T>>(terms: I) -> Self {
        terms.fold(Self::constant(0.0), |sum, term| sum.plus(term.into()))
    }
}

impl<T: Into<Expression>> Product<T> for Expression {
    fn product<I: Iterator<Item = T>>(factors: I) -> Self {
        factors.fold(Self::constant(1.0), |product, factor| product.times(factor.into()))
    }
}

macro_rules! operator {
    ($name:ident::$method:ident, $assign:ident::$assign_method:ident, $rule:ident) => {
        operator!($name::$method, $rule, Expression, &Expression, Variable, &Variable);

        impl<T: Into<Expression>> ops::$assign<T> for Expression {
            fn $assign_method(&mut self, other: T) {
                *self = mem::take(self).$rule(other.into());
            }
        }
    };
    ($name:ident::$method:ident, $rule:ident, $($operand:ty),+) => {$(
        impl<T: Into<Expression>> ops::$name<T> for $operand {
            type Output = Expression;

            fn $method(self, other: T) -> Expression {
                Expression::from(self).$rule(other.into())
            }
        }

        impl ops::$name<$operand> for f64 {
            type Output = Expression;

            fn $method(self, other: $operand) -> Expression {
                Expression::from(self).$rule(other.into())
            }
        }
    )+};
}

operator!(Add::add, AddAssign::add_assign, plus);
operator!(Sub::sub, SubAssign::sub_assign, minus);
operator!(Mul::mul, MulAssign::mul_assign, times);
operator!(Div::div, DivAssign::div_assign, over);

macro_rules! negation {
    ($($operand:ty),+) => {$(
        impl ops::Neg for $operand {
            type Output = Expression;

            fn neg(self) -> Expression {
                Expression::from(self).scaled(-1.0)
            }
        }
    )+};
}

negation!(Expression, &Expression, Variable, &Variable);

macro_rules! methods {
    ($($kind:ident::$operation:ident => $name:ident($($other:ident),*), $doc:literal;)+) => {$(
        #[doc = $doc]
        pub fn $name(&self $(, $other: impl Into<Expression>)*) -> Expression {
            Expression::apply(Operation::$kind($kind::$operation), [self.into() $(, $other.into())*])
        }
    )+};
}

macro_rules! functions {
    ($($operand:ty),+) => {$(
        impl $operand {
            /// This to the power of a number or an expression.
            pub fn pow(&self, exponent: impl Into<Expression>) -> Expression {
                Expression::from(self).raised(exponent.into())
            }

            methods! {
                Unary::Abs => abs(), "The absolute value. At zero its derivative is taken as 1.";
                Unary::Sqrt => sqrt(), "The square root.";
                Unary::Exp => exp(), "The exponential.";
                Unary::Ln => ln(), "The natural logarithm.";
                Unary::Log10 => log10(), "The logarithm to base 10.";
                Unary::Sin => sin(), "The sine.";
                Unary::Cos => cos(), "The cosine.";
                Unary::Tan => tan(), "The tangent.";
                Unary::Asin => asin(), "The inverse sine.";
                Unary::Acos => acos(), "The inverse cosine.";
                Unary::Atan => atan(), "The inverse tangent.";
                Unary::Sinh => sinh(), "The hyperbolic sine.";
                Unary::Cosh => cosh(), "The hyperbolic cosine.";
                Unary::Tanh => tanh(), "The hyperbolic tangent.";
                Unary::Asinh => asinh(), "The inverse hyperbolic sine.";
                Unary::Acosh => acosh(), "The inverse hyperbolic cosine.";
                Unary::Atanh => atanh(), "The inverse hyperbolic tangent.";
                Binary::Atan2 => atan2(other), "The angle of the point (`other`, `self`).";
                Choice::Min => min(other), "The lesser of the two, and `self` at a tie.";
                Choice::Max => max(other), "The greater of the two, and `self` at a tie.";
                Jump::Floor => floor(), "Rounded down. Its derivative is taken as 0.";
                Jump::Ceil => ceil(), "Rounded up. Its derivative is taken as 0.";
                Jump::Less => is_below(other), "1 where `self < other`, and 0 elsewhere.";
                Jump::LessOrEqual => is_at_most(other), "1 where `self ≤ other`, and 0 elsewhere.";
                Jump::Equal => is_equal_to(other), "1 where `self = other`, and 0 elsewhere.";
                Choice::If => if_else(then, otherwise),
                    "`then` where `self` is not zero, else `otherwise`. The other may be undefined.";
            }
        }
    )+};
}

functions!(Expression, Variable);
