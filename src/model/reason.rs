//! Why a stop is unserved.

use serde::{Deserialize, Serialize};

/// Why a stop is unserved, from [`Solution::reasons`](crate::Solution::reasons).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Reason {
    /// One of `skills`, `capacity`, `road`, `window`, `shift`, `limit`, `pair`, `rules`, `prize`,
    /// `withdrawn` and `no_room`. More may come.
    pub code: String,
    /// The cause, and what would let the stop in.
    pub text: String,
}

impl Reason {
    pub(crate) fn new(code: &str, text: impl Into<String>) -> Self {
        Self {
            code: code.to_owned(),
            text: text.into(),
        }
    }
}
