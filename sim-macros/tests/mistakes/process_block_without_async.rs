use simstep::prelude::*;

fn main() {
    spawn(process_block!({ hold(1.0).await }));
}
