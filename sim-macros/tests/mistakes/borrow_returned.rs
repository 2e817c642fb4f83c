use simstep::prelude::*;

#[process]
async fn first_word(text: &str) -> &str {
    text
}

fn main() {}
