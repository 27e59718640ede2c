//! Makes doctests of the Rust snippets in the README and the manual.

macro_rules! pages {
    ($($name:ident $path:literal)*) => {
        $(#[doc = include_str!($path)] mod $name {})*
    };
}

pages! {
    readme "../README.md"
    bilevel "../docs/bilevel.md"
    bilevel_nonlinear "../docs/bilevel-nonlinear.md"
    mps "../docs/mps.md"
    nl "../docs/nl.md"
    structured "../docs/structured.md"
}
