//! Steps that use negative curvature.
