//! One HTML file that shows an experiment or a run. It asks nothing of any other file or server.

mod charts;
mod diagram;
mod experiment;
mod frame;
mod run;
mod study;

pub use self::experiment::of_experiment;
pub use self::run::of_run;
pub use self::study::Study;
