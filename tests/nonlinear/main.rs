//! Nonlinear programs through the library.

mod callbacks;
mod complementarity;
mod derivatives;
mod hard_cases;
mod own_method;
mod pairs;
mod planted;
mod solving;
mod stopping;
mod support;
