//! Links that lose and reorder messages.

use simstep::prelude::*;

#[derive(Debug, Clone, Copy)]
pub enum Msg {
    RequestVote { term: u64, from: usize },
    Vote { term: u64, from: usize, granted: bool },
    Heartbeat { term: u64, from: usize },
}

#[derive(Debug)]
pub struct Net {
    pub inboxes: Vec<Queue<Msg>>,
}

impl Net {
    pub fn new(n: usize) -> Net {
        Net { inboxes: (0..n).map(|i| Queue::new(format!("inbox{i}"))).collect() }
    }

    pub fn send(&self, to: usize, msg: Msg) {
        if bernoulli(0.15) {
            return;
        }
        let delay = if bernoulli(0.15) { uniform(100.0, 500.0) } else { uniform(5.0, 60.0) };
        let inbox = self.inboxes[to].clone();
        schedule(delay, move || inbox.try_put(msg).unwrap());
    }

    pub fn broadcast(&self, from: usize, msg: Msg) {
        for to in (0..self.inboxes.len()).filter(|&to| to != from) {
            self.send(to, msg);
        }
    }
}
