//! Questions that span many steps: causes, differences, and figures over time.

mod diff;
mod explain;
mod grid;
mod lanes;
mod lookup;
mod series;
mod why;

pub use self::diff::{Difference, Parting, diff};
pub(crate) use self::explain::{Explanation, ExplanationRow, Inquiry, Question, Reason, suspects};
pub use self::lanes::{Cell, Lane, Lanes};
pub use self::lookup::Activation;
pub use self::series::{Bucket, Measure, Series, Stay};
pub use self::why::{LINKS, Link, Why};
