//! Why a split into levels was refused.

/// What is wrong with the statement of a bilevel problem. Indices count from zero.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message explains its fields")]
pub enum BilevelError {
    #[error("a bilevel problem needs a follower")]
    NoFollower,

    #[error("follower {follower} has no {part}")]
    #[non_exhaustive]
    Lacks { follower: usize, part: &'static str },

    #[error("follower {follower} names {kind} {index}, but the problem has only {count}")]
    #[non_exhaustive]
    Outside { follower: usize, kind: &'static str, index: usize, count: usize },

    #[error("{kind} {index} is given to a follower twice")]
    #[non_exhaustive]
    ClaimedTwice { kind: &'static str, index: usize },

    #[error("an objective of follower {follower} has {value} on {variable}, but must be finite")]
    #[non_exhaustive]
    NotFinite { follower: usize, variable: String, value: f64 },

    #[error("{variable} is semi-continuous, which a problem given by formulas cannot be")]
    #[non_exhaustive]
    SemiContinuous { variable: String },

    #[error(
        "a row or objective of follower {follower} holds {variable}, which belongs to follower \
         {other}; followers may share nothing but the leader's variables"
    )]
    #[non_exhaustive]
    Entangled { follower: usize, variable: String, other: usize },
}
