//! Discrete-event simulation in plain async Rust, with a time-travel debugger.
//!
//! # A first model
//!
//! A model is a set of *processes*: `async` functions that wait for simulated time and for each
//! other. Here three cars share a wash that takes one at a time.
//!
//! ```
//! use simstep::prelude::*;
//!
//! #[process]
//! async fn car(wash: &Resource, waits: &Tally) {
//!     let arrived = now();
//!     let _turn = wash.acquire().await;
//!     waits.record(now() - arrived);
//!     hold(4.0).await;
//! }
//!
//! #[simstep::main]
//! async fn main() {
//!     let (wash, waits) = (Resource::new("wash", 1), Tally::new("wait"));
//!     for _ in 0..3 {
//!         spawn(car(&wash, &waits));
//!     }
//!     settled().await;
//!     assert_eq!((now(), waits.mean()), (12.0, Some(4.0)));
//!     println!("{}", report());
//! }
//! ```
//!
//! [`#[process]`](macro@process) gives each car its own handles to the wash and the tally, and
//! [`spawn`] starts it. The wash is free again when `_turn` is dropped. The run ends when `main`
//! returns, so that first waits until all is [`settled`].
//!
//! | to | use |
//! |---|---|
//! | let time pass | [`hold`], [`hold_until`], [`now`] |
//! | share servers | [`Resource`], [`Pool`], [`acquire_all`], [`acquire_any`] |
//! | model shifts, breaks and breakdowns | [`Roster`], [`Resource::withdraw`], [`spawn_background`] |
//! | pass items or amounts | [`Queue`], [`PriorityQueue`], [`Container`], [`get_each`] |
//! | signal | [`Event`], [`Barrier`], [`ProcessRef::interrupt`] |
//! | wait for a condition | [`Var`], [`when`] |
//! | run a closure later | [`schedule()`] |
//! | name a process's modes | [`#[state_machine]`](macro@state_machine) |
//! | draw random numbers | [`random`] |
//! | measure | [`Tally`], [`Gauge`], [`report()`], [`Table`], [`stats`] |
//! | check and explain | [`sim_assert!`], [`invariant`], [`sometimes!`], [`Finding`], [`log!`], [`watch!`], [`#[traced]`](macro@traced) |
//!
//! # Giving up
//!
//! Any wait can have a [time limit](WaitExt::within), be [interrupted](WaitExt::interruptible), or
//! race others in [`first_of!`]. A wait that is dropped is undone: it leaves its line and takes nothing.
//!
//! ```
//! use simstep::prelude::*;
//!
//! #[simstep::main]
//! async fn main() {
//!     let replies = Queue::new("replies");
//!     spawn(#[process(with(replies))] async {
//!         hold(15.0).await;
//!         replies.put("pong").await;
//!     });
//!     assert_eq!(replies.get().within(10.0).await, None);
//!     assert_eq!(replies.get().within(10.0).await, Some("pong"));
//!     assert_eq!(now(), 15.0);
//! }
//! ```
//!
//! # Order
//!
//! - A *step* runs one process up to its next suspension. Steps go by time, then priority, then the
//!   order in which they were scheduled. A lower priority is more urgent.
//! - A wait starts when it is first awaited. If it can be served at once, it does not suspend.
//! - Waiters are served by priority, then arrival. What is freed is set aside for the first of
//!   them, so nobody can slip in.
//!
//! # Seeds and failures
//!
//! The seed decides a whole run. [`Simulation`] runs a model from ordinary code, and gives its
//! [`Outcome`], or a [`Failure`] after a failed assertion, a panic, a misuse or a deadlock.
//!
//! ```
//! use simstep::prelude::*;
//!
//! #[process]
//! async fn delivery() {
//!     hold(exponential(10.0)).await;
//!     sim_assert!(now() < 30.0, "too late");
//! }
//!
//! let run = |seed| Simulation::new(seed).run(delivery());
//! let failure = (0..1000).find_map(|seed| run(seed).err()).unwrap();
//! assert_eq!(failure.kind(), FailureKind::Assertion);
//! assert_eq!(run(failure.seed()).unwrap_err().time(), failure.time());
//! ```
//!
//! Under [`#[simstep::main]`](macro@main) or [`#[simstep::test]`](macro@test), the command
//! `simstep hunt --seeds 1000` does that search on all cores, and opens the failing step in the
//! debugger. It comes from the package `simstep-tui`.
//!
//! # Features
//!
//! `experiments`, which is on by default, adds `Experiment`: scenarios × replications on all
//! cores, with confidence intervals.
//!
//! The package's `docs` folder has the manual. Start with `tutorial.md`, or `simpy.md` if you know
//! SimPy. `recipes.md` has short programs for shifts, batches, lossy links and more.

#![forbid(unsafe_code)]

#[doc(no_inline)]
pub use simstep_core::rand;
pub use simstep_core::*;
pub use simstep_macros::{
    Handle, first_of, main, process, process_block, state_machine, test, traced, with,
};

/// What nearly every model uses.
pub mod prelude {
    pub use simstep_core::prelude::*;
    pub use simstep_macros::{Handle, first_of, process, process_block, state_machine, with};
}

#[cfg(doctest)]
#[doc = include_str!("../docs/dsl.md")]
struct DslManual;

#[cfg(doctest)]
#[doc = include_str!("../docs/modelling.md")]
struct ModellingManual;

#[cfg(doctest)]
#[doc = include_str!("../docs/recipes.md")]
struct Recipes;

#[cfg(doctest)]
#[doc = include_str!("../docs/values.md")]
struct ValuesManual;

#[cfg(doctest)]
#[doc = include_str!("../docs/statistics.md")]
struct StatisticsManual;

#[cfg(all(doctest, feature = "experiments"))]
#[doc = include_str!("../docs/experiments.md")]
struct ExperimentsManual;

#[cfg(all(doctest, feature = "experiments"))]
#[doc = include_str!("../docs/results.md")]
struct ResultsManual;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../docs/tutorial.md")]
struct Tutorial;

#[cfg(doctest)]
#[doc = include_str!("../docs/simpy.md")]
struct SimpyManual;
