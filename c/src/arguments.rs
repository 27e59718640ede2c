//! Copies sizes, vectors and matrices from C.

use std::ffi::c_int;
use std::slice;

use crate::failure::{Code, Failure, present};

/// A size, which may not be negative.
pub fn size(value: c_int, name: &str) -> Result<usize, Failure> {
    value.try_into().map_err(|_| Code::BadArgument.because(format!("{name} is {value}")))
}

/// An array whose length is known from elsewhere.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Array<T>(*const T);

impl<T: Copy> Array<T> {
    /// The entries, unless the array is null.
    ///
    /// # Safety
    ///
    /// Otherwise it must have this many, as the header requires of it.
    pub unsafe fn given(&self, length: usize) -> Option<&[T]> {
        // SAFETY: the pointer is not null, and the caller vouches for the length.
        (!self.0.is_null()).then(|| unsafe { slice::from_raw_parts(self.0, length) })
    }

    /// A copy, in which a null array has `missing` everywhere.
    ///
    /// # Safety
    ///
    /// As for [`Self::given`].
    pub unsafe fn or(self, missing: T, length: usize) -> Vec<T> {
        // SAFETY: the caller vouches for the length.
        unsafe { self.given(length) }.map_or_else(|| vec![missing; length], Vec::from)
    }
}

/// Lower and upper limits, which are infinite if their array is null.
///
/// # Safety
///
/// As for [`Array::given`].
pub unsafe fn limits(lower: Array<f64>, upper: Array<f64>, length: usize) -> [Vec<f64>; 2] {
    // SAFETY: the caller vouches for the length.
    unsafe { [lower.or(f64::NEG_INFINITY, length), upper.or(f64::INFINITY, length)] }
}

/// The header's `karush_triplets`. Only C makes one, so its arrays have `count` entries.
#[repr(C)]
pub struct Triplets {
    count: c_int,
    rows: Array<c_int>,
    columns: Array<c_int>,
    values: Array<f64>,
}

impl Triplets {
    fn array<'a, T: Copy>(
        &self,
        array: &'a Array<T>,
        (matrix, field): (&str, &str),
    ) -> Result<&'a [T], Failure> {
        let count = size(self.count, &format!("the count of {matrix}"))?;
        // SAFETY: the array is one of this struct's.
        let entries = if count == 0 { Some(&[][..]) } else { unsafe { array.given(count) } };
        present(entries, &format!("the array of the {field} of {matrix}"))
    }
}

/// The places of a matrix's entries.
pub fn places(matrix: Option<&Triplets>, name: &str) -> Result<Vec<(usize, usize)>, Failure> {
    let Some(matrix) = matrix else { return Ok(Vec::new()) };
    let rows = matrix.array(&matrix.rows, (name, "rows"))?;
    let columns = matrix.array(&matrix.columns, (name, "columns"))?;
    let place = |(entry, (&row, &column))| match (usize::try_from(row), usize::try_from(column)) {
        (Ok(row), Ok(column)) => Ok((row, column)),
        _ => Err(Code::BadProblem
            .because(format!("entry {entry} of {name} has a negative index: ({row}, {column})"))),
    };
    rows.iter().zip(columns).enumerate().map(place).collect()
}

/// Its entries, with their values.
pub fn entries(matrix: Option<&Triplets>, name: &str) -> Result<Vec<(usize, usize, f64)>, Failure> {
    let values = matrix.map_or(Ok(&[][..]), |it| it.array(&it.values, (name, "values")))?;
    let entries = places(matrix, name)?.into_iter().zip(values);
    Ok(entries.map(|((row, column), &value)| (row, column, value)).collect())
}
