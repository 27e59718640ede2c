//! Formulas as a user builds them, simplified as they are built.

use std::fmt;
use std::sync::Arc;

use super::operation::{Binary, Operation, Unary};

/// Up to this exponent, repeated multiplication is faster than `powf` and about as accurate.
const LARGEST_WHOLE_POWER: f64 = 16.0;

/// Coefficients move out of a product or quotient only while the result is within this factor of
/// one. Those of ∏ (xᵢ / 100) would underflow, however harmless the product itself is.
const LARGEST_GATHERED_COEFFICIENT: f64 = 1e30;

/// A variable of a [`Model`](super::Model).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Variable(pub(super) u32);

impl Variable {
    /// Its place in x.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A formula in the variables of a [`Model`](super::Model).
///
/// Arithmetic mixes expressions, variables and numbers. A clone is cheap, and however often an
/// expression is used, it is evaluated once.
#[derive(Clone)]
#[must_use]
pub struct Expression {
    /// The factor in front, which is zero only for the constant zero.
    pub(super) coefficient: f64,
    pub(super) atom: Atom,
}

#[derive(Clone)]
pub(super) enum Atom {
    One,
    Variable(Variable),
    Compound(Arc<Compound>),
}

pub(super) struct Compound {
    pub operation: Operation,
    pub operands: Vec<Expression>,
}

/// Takes the formula apart in a loop, since a deep one would overflow the stack.
impl Drop for Compound {
    fn drop(&mut self) {
        while let Some(operand) = self.operands.pop() {
            if let Atom::Compound(shared) = operand.atom
                && let Some(mut last_use) = Arc::into_inner(shared)
            {
                self.operands.append(&mut last_use.operands);
            }
        }
    }
}

impl Expression {
    pub(super) fn constant(value: f64) -> Self {
        Self { coefficient: value, atom: Atom::One }
    }

    pub(crate) fn as_constant(&self) -> Option<f64> {
        matches!(self.atom, Atom::One).then_some(self.coefficient)
    }

    fn compound(operation: Operation, operands: Vec<Self>) -> Self {
        Self { coefficient: 1.0, atom: Atom::Compound(Arc::new(Compound { operation, operands })) }
    }

    /// An operation that fails on constants stays in the formula, so that the error can name it.
    pub(super) fn apply<const N: usize>(operation: Operation, operands: [Self; N]) -> Self {
        if operands.iter().all(|operand| operand.as_constant().is_some()) {
            let value = operation.value(|index| operands[index].coefficient);
            if value.is_finite() {
                return Self::constant(value);
            }
        }
        Self::compound(operation, operands.into())
    }

    pub(super) fn scaled(self, factor: f64) -> Self {
        match self.coefficient * factor {
            0.0 => Self::constant(0.0),
            coefficient => Self { coefficient, ..self },
        }
    }

    fn unscaled(self) -> Self {
        Self { coefficient: 1.0, ..self }
    }

    pub(super) fn plus(mut self, term: Self) -> Self {
        match (self.as_constant(), term.as_constant()) {
            (Some(left), Some(right)) => return Self::constant(left + right),
            (Some(0.0), _) => return term,
            (_, Some(0.0)) => return self,
            _ => {}
        }
        // A sum that nothing else refers to grows in place.
        if self.coefficient == 1.0
            && let Atom::Compound(shared) = &mut self.atom
            && let Some(Compound { operation: Operation::Sum(constant), operands }) =
                Arc::get_mut(shared)
        {
            match term.as_constant() {
                Some(value) => *constant += value,
                None => operands.push(term),
            }
            return self;
        }
        match (self.as_constant(), term.as_constant()) {
            (Some(constant), _) => Self::compound(Operation::Sum(constant), vec![term]),
            (_, Some(constant)) => Self::compound(Operation::Sum(constant), vec![self]),
            _ => Self::compound(Operation::Sum(0.0), vec![self, term]),
        }
    }

    pub(super) fn minus(self, term: Self) -> Self {
        self.plus(term.scaled(-1.0))
    }

    pub(super) fn times(self, factor: Self) -> Self {
        let product = Operation::Binary(Binary::Product);
        let coefficient = self.coefficient * factor.coefficient;
        match (self.as_constant(), factor.as_constant()) {
            (Some(constant), _) => factor.scaled(constant),
            (_, Some(constant)) => self.scaled(constant),
            _ if !is_moderate(coefficient) => Self::apply(product, [self, factor]),
            _ => Self::apply(product, [self.unscaled(), factor.unscaled()]).scaled(coefficient),
        }
    }

    pub(super) fn over(self, divisor: Self) -> Self {
        let quotient = Operation::Binary(Binary::Quotient);
        let coefficient = self.coefficient / divisor.coefficient;
        let unscaled = match (&self.atom, &divisor.atom) {
            (_, Atom::One) if coefficient.is_finite() => self.unscaled(),
            _ if !is_moderate(coefficient) => return Self::apply(quotient, [self, divisor]),
            (Atom::One, _) => {
                Self::apply(Operation::Unary(Unary::Reciprocal), [divisor.unscaled()])
            }
            _ => Self::apply(quotient, [self.unscaled(), divisor.unscaled()]),
        };
        unscaled.scaled(coefficient)
    }

    pub(super) fn raised(self, exponent: Self) -> Self {
        let function = match exponent.as_constant() {
            None => return Self::apply(Operation::Binary(Binary::Power), [self, exponent]),
            Some(0.0) => return Self::constant(1.0),
            Some(1.0) => return self,
            Some(2.0) => Unary::Square,
            Some(0.5) => Unary::Sqrt,
            Some(-1.0) => Unary::Reciprocal,
            Some(whole) if whole.fract() == 0.0 && whole.abs() <= LARGEST_WHOLE_POWER => {
                Unary::WholePower(whole as i32)
            }
            Some(exponent) => Unary::Power(exponent),
        };
        Self::apply(Operation::Unary(function), [self])
    }
}

fn is_moderate(coefficient: f64) -> bool {
    (1.0 / LARGEST_GATHERED_COEFFICIENT..LARGEST_GATHERED_COEFFICIENT).contains(&coefficient.abs())
}

/// Zero.
impl Default for Expression {
    fn default() -> Self {
        Self::constant(0.0)
    }
}

/// Shows the outermost operation only.
impl fmt::Debug for Expression {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:?}", self.coefficient)?;
        match &self.atom {
            Atom::One => Ok(()),
            Atom::Variable(variable) => write!(formatter, " * x{}", variable.0),
            Atom::Compound(compound) => write!(formatter, " * {}(..)", compound.operation.name()),
        }
    }
}
