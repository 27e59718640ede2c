//! Memory that is refused, not aborted on, when it cannot be had.

use std::mem::MaybeUninit;

use faer::dyn_stack::{MemStack, StackReq};
use karush_core::backend::LinearError;

/// `count` copies of a value.
pub fn filled<T: Clone>(count: usize, value: T) -> Result<Vec<T>, LinearError> {
    let mut items = Vec::new();
    let words = count.saturating_mul(size_of::<T>()) / size_of::<f64>();
    items.try_reserve_exact(count).map_err(|_| LinearError::too_large(words))?;
    items.resize(count, value);
    Ok(items)
}

/// Workspace for faer's low-level calls. Unlike faer's own, it can be cloned.
#[derive(Clone, Debug, Default)]
pub struct Scratch(Vec<MaybeUninit<u8>>);

impl Scratch {
    /// A stack of at least the size needed. Only growth allocates.
    pub fn stack(&mut self, need: StackReq) -> Result<&mut MemStack, LinearError> {
        if self.0.len() < need.unaligned_bytes_required() {
            self.0 = filled(need.unaligned_bytes_required(), MaybeUninit::uninit())?;
        }
        Ok(MemStack::new(&mut self.0))
    }
}
