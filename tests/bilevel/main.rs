//! Integer and bilevel problems, through the library.

mod bounding;
mod brute_force;
mod classes;
mod command;
mod integer;
mod limits;
mod population;
mod pricing;
mod semivectorial;
mod support;
mod tariffs;
