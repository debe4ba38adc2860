//! Ranks that are threads of one process, for tests.

use std::sync::Mutex;
use std::sync::mpsc::{Receiver, Sender, channel};

use super::{Message, Ranks, Transport};

/// A channel to each rank, and one from each.
struct Post(Vec<Sender<Vec<f64>>>, Mutex<Vec<Receiver<Vec<f64>>>>);

impl Post {
    fn receive(&self, rank: usize) -> Vec<f64> {
        self.1.lock().unwrap()[rank].recv().expect("the other rank has not panicked")
    }

    fn copies(&self, values: &[f64]) -> Vec<Vec<f64>> {
        self.deal(&vec![values.to_vec(); self.0.len()])
    }
}

impl Transport for Post {
    fn reduce(&self, values: &mut [f64], adds: bool) {
        let all = self.copies(values);
        for (k, value) in values.iter_mut().enumerate() {
            let terms = all.iter().map(|list| list[k]);
            *value = terms.reduce(|a, b| if adds { a + b } else { a.max(b) }).unwrap();
        }
    }

    fn gather(&self, values: &[f64]) -> Vec<f64> {
        self.copies(values).concat()
    }

    fn deal(&self, lists: &[Vec<f64>]) -> Vec<Vec<f64>> {
        self.0.iter().zip(lists).for_each(|(to, list)| to.send(list.clone()).unwrap());
        (0..lists.len()).map(|rank| self.receive(rank)).collect()
    }

    fn swap(&self, messages: &mut [Message]) {
        for message in messages.iter().filter(|message| !message.outgoing.is_empty()) {
            self.0[message.rank].send(message.outgoing.clone()).unwrap();
        }
        for message in messages.iter_mut().filter(|message| !message.incoming.is_empty()) {
            message.incoming.copy_from_slice(&self.receive(message.rank));
        }
    }
}

impl Ranks {
    /// What a job gives on each of so many ranks.
    pub fn on_threads<T: Send>(count: usize, job: impl Fn(Self) -> T + Sync) -> Vec<T> {
        let mut posts: Vec<_> = (0..count).map(|_| (Vec::new(), Vec::new())).collect();
        for (from, to) in (0..count).flat_map(|from| (0..count).map(move |to| (from, to))) {
            let (sender, receiver) = channel();
            posts[from].0.push(sender);
            posts[to].1.push(receiver);
        }
        std::thread::scope(|scope| {
            let start = |(index, (senders, receivers))| {
                let post = Box::new(Post(senders, Mutex::new(receivers)));
                let (ranks, job) = (Self::joined(post, [index, count], false), &job);
                scope.spawn(move || job(ranks))
            };
            let threads: Vec<_> = posts.into_iter().enumerate().map(start).collect();
            threads.into_iter().map(|thread| thread.join().unwrap()).collect()
        })
    }
}
