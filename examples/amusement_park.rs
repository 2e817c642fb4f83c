//! A ride with two entrances. Visitors balk at long lines, switch to a shorter one, and give up.
//!
//! Times are in minutes.

use simstep::prelude::*;

/// Nobody joins an entrance that already has this many people.
const TOO_MANY: usize = 4;

/// What became of the visitors.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Counts {
    /// They got on.
    pub rode: u32,
    /// They never joined a line.
    pub balked: u32,
    /// They left a line.
    pub gave_up: u32,
    /// How often one of them changed lines.
    pub switches: u32,
}

fn crowd(entrance: &Resource) -> usize {
    entrance.in_use() + entrance.waiting()
}

// Later visitors run first, so it is the one at the back of a line who switches.
#[process(priority = -id)]
async fn visitor(id: i32, entrances: &[Resource; 2], counts: &Var<Counts>) {
    let [mut mine, mut other] = entrances.each_ref();
    if crowd(other) < crowd(mine) {
        (mine, other) = (other, mine);
    }
    if crowd(mine) >= TOO_MANY {
        return counts.update(|counts| counts.balked += 1);
    }
    let deadline = now() + exponential(6.0);
    let _turn = loop {
        first_of! {
            turn = mine.acquire().priority(0) => break turn,
            () = when(|| crowd(other) + 1 < crowd(mine)) => {
                (mine, other) = (other, mine);
                counts.update(|counts| counts.switches += 1);
            }
            () = hold_until(deadline) => return counts.update(|counts| counts.gave_up += 1),
        }
    };
    counts.update(|counts| counts.rode += 1);
    hold(exponential(2.0)).await;
}

/// Lets in this many visitors.
#[process]
pub async fn park(visitors: i32) -> Counts {
    let entrances = ["east", "west"].map(|name| Resource::new(name, 1));
    let counts = Var::new("counts", Counts::default());
    for id in 0..visitors {
        hold(exponential(2.0 / 3.0)).await;
        spawn(visitor(id, &entrances, &counts));
    }
    settled().await;
    counts.get()
}

#[simstep::main]
async fn main() {
    let counts = park(500).await;
    println!("{counts:?}\n\n{}", report());
}
