//! A view of a method's inner workings, by which tests hold it to its paper. Users have monitors.

/// Sees a method's own records of what it does. By default there is none.
pub struct Observer<'a, Record>(Option<Box<dyn FnMut(Record) + 'a>>);

impl<Record> Default for Observer<'_, Record> {
    fn default() -> Self {
        Self(None)
    }
}

impl<'a, Record> Observer<'a, Record> {
    pub fn new(observe: impl FnMut(Record) + 'a) -> Self {
        Self(Some(Box::new(observe)))
    }

    /// Makes the record only if it will be seen.
    pub fn show(&mut self, record: impl FnOnce() -> Record) {
        if let Some(observe) = &mut self.0 {
            observe(record());
        }
    }
}
