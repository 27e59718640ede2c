//! The traits and plain types that the parts of Karush share.
//!
//! | Seam | Knows | Module |
//! |---|---|---|
//! | Problem data, variables, residuals, linear system | one problem structure | [`interior`] |
//! | Formulation | the blocks of the Newton system | [`formulation`], [`newton`] |
//! | Backend | one matrix | [`backend`] |
//! | Monitor, stop test | the state of a run | [`progress`] |
//!
//! Every status comes from [`check`], which sees only the user's [`problem`].

mod allowance;
pub mod backend;
pub mod bilevel;
pub mod check;
pub mod expression;
pub mod formulation;
pub mod integer;
pub mod interior;
pub mod newton;
pub mod nonlinear;
pub mod nonsmooth;
pub mod operator;
pub mod point;
pub mod problem;
pub mod progress;
pub mod registry;
pub mod settings;
pub mod status;
pub mod vector;
