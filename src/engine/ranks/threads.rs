//! Ranks that are threads of one process, for tests.

use std::sync::Mutex;
use std::sync::mpsc::{Receiver, Sender, channel};

use super::{Parcel, Ranks, Transport};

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

    fn swap(&self, parcels: &mut [Parcel]) {
        for parcel in parcels.iter().filter(|parcel| !parcel.outgoing.is_empty()) {
            self.0[parcel.rank].send(parcel.outgoing.clone()).unwrap();
        }
        for parcel in parcels.iter_mut().filter(|parcel| !parcel.incoming.is_empty()) {
            parcel.incoming.copy_from_slice(&self.receive(parcel.rank));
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
