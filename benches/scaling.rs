//! How much faster the sweep example's 100 trials of a million customers run on two threads than
//! on one. Run it with `cargo bench -p simstep-benches --bench scaling`, on an idle machine.

use std::error::Error;
use std::time::Instant;

#[path = "../examples/sweep.rs"]
pub mod example;

const CUSTOMERS: u64 = 1_000_000;
const ROUNDS: usize = 3;

fn main() -> Result<(), Box<dyn Error>> {
    // `cargo test --all-targets` runs this too, without the flag and without optimisation.
    let customers = if std::env::args().any(|word| word == "--bench") { CUSTOMERS } else { 100 };
    let timed = |threads| {
        let start = Instant::now();
        example::sweep(customers, threads).map(|results| (results, start.elapsed().as_secs_f64()))
    };
    if std::env::var_os("SIMSTEP_THREADS").is_some() {
        return Err("SIMSTEP_THREADS would override the numbers of threads; unset it".into());
    }
    let mut ratios = Vec::new();
    for round in 1..=ROUNDS {
        let ((alone, one), (shared, two)) = (timed(1)?, timed(2)?);
        assert_eq!(alone, shared, "the results depend on the number of threads");
        println!("round {round}: {one:.2} s on one thread, {two:.2} s on two: {:.2} ×", one / two);
        ratios.push(one / two);
    }
    ratios.sort_by(f64::total_cmp);
    println!("100 trials of {customers} customers: median {:.2} ×", ratios[ROUNDS / 2]);
    Ok(())
}
