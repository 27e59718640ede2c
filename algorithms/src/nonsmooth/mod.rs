//! Proximal methods.
