//! Trust-region steps, and their split into a normal and a tangential part.
