//! The order in which blocks take their turns.

use super::BlockError;

/// Any order will do in which each block keeps coming up: Assumption A5 of the paper.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Order {
    /// From first to last, as in the paper's experiments.
    #[default]
    Cyclic,
    /// A new random permutation in each cycle, from this seed.
    Shuffled(u64),
    /// This list, again and again. A block may stand in it more than once.
    Given(Vec<usize>),
}

/// The turns of one cycle after another.
pub struct Turns {
    blocks: Vec<usize>,
    random: Option<fastrand::Rng>,
}

impl Turns {
    pub fn new(order: &Order, blocks: usize) -> Result<Self, BlockError> {
        let all: Vec<_> = (0..blocks).collect();
        Ok(match order {
            Order::Cyclic => Self { blocks: all, random: None },
            Order::Shuffled(seed) => {
                Self { blocks: all, random: Some(fastrand::Rng::with_seed(*seed)) }
            }
            Order::Given(list) => {
                let mut named = list.clone();
                named.sort_unstable();
                named.dedup();
                if named != all {
                    return Err(BlockError::Order { blocks });
                }
                Self { blocks: list.clone(), random: None }
            }
        })
    }

    pub fn cycle(&mut self) -> &[usize] {
        self.random.iter_mut().for_each(|random| random.shuffle(&mut self.blocks));
        &self.blocks
    }
}
