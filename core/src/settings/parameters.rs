//! Declares a method's parameters, each with its default and its range in one place.

use super::InvalidSetting;

/// The values that a parameter may take, and their description.
pub(super) struct Range<T>(pub fn(T) -> bool, pub &'static str);

pub(super) const POSITIVE: Range<f64> =
    Range(|value| value > 0.0 && value.is_finite(), "positive and finite");
pub(super) const FRACTION: Range<f64> =
    Range(|value| value > 0.0 && value < 1.0, "more than 0 and less than 1");
pub(super) const BELOW_HALF: Range<f64> =
    Range(|value| value > 0.0 && value < 0.5, "more than 0 and less than 0.5");
pub(super) const SHARE: Range<f64> = Range(|value| (0.0..=1.0).contains(&value), "from 0 to 1");
pub(super) const ABOVE_ONE: Range<f64> =
    Range(|value| value > 1.0 && value.is_finite(), "above 1 and finite");
pub(super) const AT_LEAST_ONE: Range<usize> = Range(|count| count >= 1, "at least 1");

impl<T: Copy + std::fmt::Debug> Range<T> {
    pub(super) fn require(&self, setting: &'static str, value: T) -> Result<(), InvalidSetting> {
        match self.0(value) {
            true => Ok(()),
            false => Err(InvalidSetting { setting, value: format!("{value:?}"), expected: self.1 }),
        }
    }
}

/// `Name in "table" { field: Type = default, RANGE; }` makes the struct, its default and its check.
macro_rules! parameters {
    ($(#[$about:meta])* $name:ident in $table:literal {
        $($(#[$doc:meta])* $field:ident: $type:ty = $default:expr $(, $range:expr)?;)*
    }) => {
        $(#[$about])*
        #[doc = concat!("In a settings file they are the table `[", $table, "]`.")]
        #[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
        #[serde(default, deny_unknown_fields)]
        #[non_exhaustive]
        pub struct $name {
            $($(#[$doc])*
            #[doc = concat!("Default `", stringify!($default), "`.")]
            pub $field: $type,)*
        }

        impl Default for $name {
            fn default() -> Self {
                Self { $($field: $default,)* }
            }
        }

        impl $name {
            pub(super) fn validate(&self) -> Result<(), super::InvalidSetting> {
                $($($range.require(concat!($table, ".", stringify!($field)), self.$field)?;)?)*
                Ok(())
            }
        }
    };
}

pub(super) use parameters;
