//! The backends other than `faer-ldl`, on seeded systems.

mod direct;
mod krylov;
mod system;
