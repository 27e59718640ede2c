//! The seam for nonlinear methods.

use karush_core::newton::Curvature;
use karush_core::nonlinear::{Form, NonlinearError};

use super::{Ending, Program, Run};

/// A method for nonlinear programs.
pub trait Method {
    /// The name that users know it by.
    fn name(&self) -> &str;

    /// The problems that it takes. Others are refused before it runs.
    fn class(&self) -> Class;

    /// What its formulation and backend must cope with, or none if it uses no formulation.
    fn curvature(&self) -> Option<Curvature> {
        Some(Curvature::Indefinite)
    }

    /// Iterates until `run` says to stop, or until it can get no further.
    ///
    /// After the first iterate has been reported, an error in an evaluation or a linear system is a
    /// numerical failure, and the best point is still returned.
    fn run(&mut self, program: &mut Program, run: &mut Run) -> Result<Ending, NonlinearError>;
}

/// What a method can take, beyond an objective with a gradient.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Class {
    /// Rows that are equations.
    pub equations: bool,
    /// Rows that are not.
    pub inequalities: bool,
    /// Bounds on variables that are not fixed.
    pub bounds: bool,
    /// A problem without second derivatives.
    pub no_hessian: bool,
    /// A nonsmooth term in the objective.
    pub regularizer: bool,
}

impl Class {
    /// Every smooth problem.
    pub const GENERAL: Self = Self {
        equations: true,
        inequalities: true,
        bounds: true,
        no_hessian: true,
        regularizer: false,
    };
    /// Equations in free variables.
    pub const EQUATIONS: Self = Self { inequalities: false, bounds: false, ..Self::GENERAL };
    /// Bounds alone.
    pub const BOUNDS: Self = Self { equations: false, inequalities: false, ..Self::GENERAL };

    /// The same, of problems with second derivatives.
    #[must_use]
    pub const fn with_hessian(self) -> Self {
        Self { no_hessian: false, ..self }
    }

    /// The first thing that a program has and this class lacks, in words.
    pub fn excludes(self, program: &Program) -> Option<String> {
        let outline = program.outline();
        let is_range =
            |(lower, upper): (f64, f64)| lower != upper && (lower.is_finite() || upper.is_finite());
        let equation = outline.row_bounds().iter().position(|(lower, upper)| lower == upper);
        let takes_pairs = self.equations && self.bounds;
        if !outline.complementarity.is_empty() && !takes_pairs {
            Some("complementarity constraints".into())
        } else if let (Some(row), false) = (equation, self.equations) {
            Some(format!("the equation {}", outline.row_name(row)))
        } else if let (Some(row), false) =
            (outline.row_bounds().iter().position(is_range), self.inequalities)
        {
            Some(format!("the inequality {}", outline.row_name(row)))
        } else if let (Some(variable), false) =
            (outline.bounds().iter().position(is_range), self.bounds)
        {
            Some(format!("a bound on {}", outline.variable_name(variable)))
        } else {
            let is_missing = program.hessian_form() == Form::Absent && !self.no_hessian;
            is_missing.then(|| "no second derivatives".into())
        }
    }
}
