//! Questions that span many steps: causes, differences, and figures over time.

mod answer;
mod arrows;
mod diff;
mod explain;
mod flows;
mod follow;
mod grid;
mod items;
mod lanes;
mod leads;
mod lookup;
mod series;
mod why;

pub(crate) use self::answer::{Explanation, ExplanationRow};
pub use self::arrows::{Arrow, ArrowKind, Arrows, End};
pub use self::diff::{Difference, Parting, diff};
pub(crate) use self::explain::{Inquiry, Question, suspects};
pub use self::flows::{Flows, Station};
pub use self::follow::{Hop, Journey};
pub use self::lanes::{Cell, Lane, Lanes};
pub use self::leads::Lead;
pub use self::lookup::Activation;
pub use self::series::{Bucket, Measure, Series, Stay};
pub use self::why::{LINKS, Link, Why};
