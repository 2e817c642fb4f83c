//! The exit status.

/// As with `diff`, 1 is an answer and 2 is trouble.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Fine = 0,
    /// The model failed, or the runs differ.
    Negative = 1,
    Trouble = 2,
}
