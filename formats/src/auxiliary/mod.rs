//! The file that splits a linear problem into two levels.
