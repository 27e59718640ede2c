//! The parameters of `byrd-omojokun`.

use super::parameters::parameters;

parameters! {
    /// The parameters of `byrd-omojokun`.
    ByrdOmojokunSettings in "byrd_omojokun" {}
}
