//! Problems whose structure makes each iteration cheap.
