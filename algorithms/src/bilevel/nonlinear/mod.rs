//! Bilevel problems with smooth nonlinear functions.
