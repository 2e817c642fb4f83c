//! An example that fails on a few seeds.

#[simstep::main]
async fn main() {
    simstep_harness_tests::lottery().await;
}
