//! The seam for engines that solve linear programs with integer variables.
