//! One member of the cluster.

use crate::{
    Leaders, N,
    net::{Msg, Net},
};
use simstep::prelude::*;
use std::{collections::BTreeSet, rc::Rc};

#[derive(Debug, PartialEq)]
enum Role {
    Follower,
    Candidate,
    Leader,
}

#[derive(Debug)]
pub struct Node {
    id: usize,
    term: u64,
    voted_for: Option<usize>,
    role: Role,
    votes: BTreeSet<usize>,
    deadline: f64,
    net: Rc<Net>,
    leaders: Leaders,
}

#[simstep::traced]
impl Node {
    pub fn new(id: usize, net: Rc<Net>, leaders: Leaders) -> Node {
        let deadline = now() + uniform(150.0, 300.0);
        Node {
            id,
            term: 0,
            voted_for: None,
            role: Role::Follower,
            votes: BTreeSet::new(),
            deadline,
            net,
            leaders,
        }
    }

    pub fn restart(&mut self) {
        while self.net.inboxes[self.id].try_get().is_some() {}
        self.role = Role::Follower;
        self.reset_timer();
    }

    fn reset_timer(&mut self) {
        self.deadline = now() + uniform(150.0, 300.0);
    }

    pub async fn run(&mut self) {
        loop {
            match self.net.inboxes[self.id].get().within(self.deadline - now()).await {
                Some(msg) => self.handle(msg),
                None => self.tick(),
            }
        }
    }

    fn tick(&mut self) {
        if self.role == Role::Leader {
            self.net.broadcast(self.id, Msg::Heartbeat { term: self.term, from: self.id });
            self.deadline = now() + 50.0;
        } else {
            self.term += 1;
            self.role = Role::Candidate;
            self.voted_for = Some(self.id);
            self.votes = BTreeSet::from([self.id]);
            self.net.broadcast(self.id, Msg::RequestVote { term: self.term, from: self.id });
            self.reset_timer();
        }
    }

    fn handle(&mut self, msg: Msg) {
        let (Msg::RequestVote { term, from }
        | Msg::Vote { term, from, .. }
        | Msg::Heartbeat { term, from }) = msg;
        if term > self.term {
            (self.term, self.role, self.voted_for) = (term, Role::Follower, None);
        }
        match msg {
            Msg::RequestVote { .. } => {
                let granted = term == self.term && self.voted_for.is_none_or(|v| v == from);
                if granted {
                    self.voted_for = Some(from);
                    self.reset_timer();
                }
                self.net.send(from, Msg::Vote { term: self.term, from: self.id, granted });
            }
            Msg::Vote { granted, .. } if granted && self.role == Role::Candidate => {
                self.votes.insert(from);
                if self.votes.len() > N / 2 {
                    self.role = Role::Leader;
                    self.leaders.borrow_mut().entry(self.term).or_default().push(self.id);
                    self.tick();
                }
            }
            Msg::Heartbeat { .. } if term == self.term => {
                self.role = Role::Follower;
                self.reset_timer();
            }
            _ => {}
        }
    }
}
