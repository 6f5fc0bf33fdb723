//! What is only *likely*, as opposed to what is [proved](crate::facts).

/// An answer of the inference or the profile. It may be wrong or incomplete, so it can only choose between codes
/// that are all correct: which test comes first, what is inlined, and what is left to a bail.
#[derive(Clone, Debug)]
pub struct Likely<T>(pub(crate) T);

impl<T> Likely<T> {
    /// The answer, for a choice that does no harm if it is wrong.
    pub fn guess(self) -> T {
        self.0
    }
}
