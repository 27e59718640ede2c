//! Block coordinate descent.
