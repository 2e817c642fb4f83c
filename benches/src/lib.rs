//! Benchmarks of simstep beside its peers.
