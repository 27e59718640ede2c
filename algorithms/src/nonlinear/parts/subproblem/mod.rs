//! Quadratic subproblems, restoration, and the merit functions that go with them.
