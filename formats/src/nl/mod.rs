//! AMPL's problem and solution files.
