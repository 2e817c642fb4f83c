//! Each file in `mistakes/` makes one mistake, and must get the error beside it and no other.
//! `TRYBUILD=overwrite cargo test -p simstep-macros --test mistakes` writes the errors afresh.

#[test]
fn each_mistake_gets_its_error() {
    trybuild::TestCases::new().compile_fail("tests/mistakes/*.rs");
}
