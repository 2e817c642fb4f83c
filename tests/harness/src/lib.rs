//! Models for the tests of seeds, variables and traces, which run them as programs.

#![forbid(unsafe_code)]

mod everything;

pub use everything::everything;
use simstep::prelude::*;

/// Fails on about one seed in fifty, but not on seed 0.
#[process]
pub async fn lottery() {
    hold(exponential(1.0)).await;
    let ticket = uniform(0.0, 1.0);
    log!("drew {ticket}");
    sim_assert!(ticket > 0.02);
}

#[cfg(test)]
mod tests {
    #[simstep::test]
    async fn in_the_library() {
        super::lottery().await;
    }
}
