//! The library, as a user calls it.

mod allowance;
mod building;
mod edge_shapes;
mod extreme_data;
mod faults;
mod installing;
mod iteration_counts;
mod multipliers;
mod no_solution;
mod planted;
mod random_problems;
mod repeating;
mod solving_again;
mod stopping;
mod support;
