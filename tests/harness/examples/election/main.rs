//! Raft-style leader election over lossy, reordering links, with crashes. Times in ms.
//!
//! Its bug: a node counts a vote without checking its term.

mod net;
mod node;

use net::Net;
use node::Node;
use simstep::prelude::*;
use std::{cell::RefCell, collections::BTreeMap, rc::Rc};

const N: usize = 5;
type Leaders = Rc<RefCell<BTreeMap<u64, Vec<usize>>>>;

#[process(name = "node{id}")]
async fn server(id: usize, net: Rc<Net>, leaders: Leaders) {
    let mut node = Node::new(id, net, leaders);
    loop {
        let _ = node.run().interruptible().await;
        hold(uniform(200.0, 900.0)).await;
        node.restart();
    }
}

#[process]
async fn cluster() {
    let net = Rc::new(Net::new(N));
    let leaders = Leaders::default();
    let servers: Vec<_> =
        (0..N).map(|id| spawn(server(id, net.clone(), leaders.clone()))).collect();
    while now() < 30_000.0 {
        hold(uniform(1000.0, 2000.0)).await;
        let last = leaders.borrow().values().last().map(|l| l[0]);
        let victim = last.unwrap_or(0);
        log!("crashing node{victim}");
        servers[victim].interrupt("crash");
    }
    for (term, who) in leaders.borrow().iter() {
        sim_assert!(who.len() == 1, "term {term} has leaders {who:?}");
    }
}

#[simstep::main]
async fn main() {
    cluster().await;
}
