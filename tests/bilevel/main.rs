//! Integer and bilevel problems, through the library.

mod brute_force;
mod classes;
mod command;
mod integer;
mod limits;
mod semivectorial;
mod support;
