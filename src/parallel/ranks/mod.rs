//! The processes that share a model.

mod directory;
#[cfg(feature = "mpi")]
mod mpi;
#[cfg(test)]
mod threads;

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, mpsc};

use super::sums::{ColumnSums, ExactSum};
use crate::{Error, ErrorKind, Result};

/// What goes to and comes from one neighbour in a step.
#[derive(Clone, Debug, Default)]
pub struct Message {
    #[cfg_attr(not(any(test, feature = "mpi")), allow(dead_code))]
    pub rank: usize,
    pub outgoing: Vec<f64>,
    /// Has the length of what will come.
    pub incoming: Vec<f64>,
}

/// What carries numbers between ranks.
trait Transport: Send + Sync {
    /// Replaces each value by its sum over the ranks, or else by its largest.
    fn reduce(&self, values: &mut [f64], adds: bool);
    /// The values of all ranks, in their order.
    fn gather(&self, values: &[f64]) -> Vec<f64>;
    /// Sends each rank its own list, and returns the list from each.
    fn deal(&self, lists: &[Vec<f64>]) -> Vec<Vec<f64>>;
    fn swap(&self, messages: &mut [Message]);
    /// Whether the host has shut it down.
    fn has_ended(&self) -> bool {
        false
    }
}

type Call = Box<dyn FnOnce() + Send>;

struct World {
    transport: Box<dyn Transport>,
    index: usize,
    count: usize,
    /// Whether only the host's thread may use the transport.
    is_funnelled: bool,
    /// The way to that thread, while it waits for a job.
    host: Mutex<Option<mpsc::Sender<Call>>>,
    /// Messages and bytes to neighbours, then collective calls and the bytes given to them.
    traffic: [AtomicU64; 4],
}

/// Every method but `index`, `count`, `have_ended` and `traffic` is collective: all ranks call it
/// together.
#[derive(Clone, Default)]
pub struct Ranks {
    /// None for a rank on its own.
    world: Option<Arc<World>>,
}

impl World {
    fn host(&self) -> std::sync::MutexGuard<'_, Option<mpsc::Sender<Call>>> {
        self.host.lock().unwrap_or_else(|poisoned| poisoned.into_inner())
    }

    /// Uses the transport, on the host's thread if it must be there.
    fn call<T: Send>(&self, job: impl FnOnce(&dyn Transport) -> T + Send) -> T {
        // MPI would abort the job.
        assert!(!self.transport.has_ended(), "MPI has ended");
        let Some(host) = self.host().clone() else { return job(&*self.transport) };
        let (answer, answered) = mpsc::sync_channel(1);
        let call: Box<dyn FnOnce() + Send + '_> =
            Box::new(move || drop(answer.send(job(&*self.transport))));
        // SAFETY: this thread waits below until the call has been made or dropped, so all that the
        // call borrows outlives it.
        drop(
            host.send(unsafe { std::mem::transmute::<Box<dyn FnOnce() + Send + '_>, Call>(call) }),
        );
        answered.recv().expect("the host's thread waits for calls")
    }

    fn collective<T: Send>(
        &self,
        values: usize,
        job: impl FnOnce(&dyn Transport) -> T + Send,
    ) -> T {
        self.traffic[2].fetch_add(1, Ordering::Relaxed);
        self.traffic[3].fetch_add(8 * values as u64, Ordering::Relaxed);
        self.call(job)
    }
}

/// Lets the host's thread go when a job ends, even by a panic.
struct HangUp<'a>(&'a World);

impl Drop for HangUp<'_> {
    fn drop(&mut self) {
        *self.0.host() = None;
    }
}

impl Ranks {
    #[cfg(any(test, feature = "mpi"))]
    fn joined(
        transport: Box<dyn Transport>,
        [index, count]: [usize; 2],
        is_funnelled: bool,
    ) -> Self {
        let (host, traffic) = Default::default();
        let world = World { transport, index, count, is_funnelled, host, traffic };
        Self { world: (count > 1).then(|| Arc::new(world)) }
    }

    #[cfg(not(feature = "mpi"))]
    pub fn of_handle(_handle: i32) -> Result<Self> {
        Err(Error::argument(
            "this floelink was built without MPI. Install it with `make install MPI=1`.",
        ))
    }

    /// Which rank this is, from 0.
    pub fn index(&self) -> usize {
        self.world.as_ref().map_or(0, |world| world.index)
    }

    pub fn count(&self) -> usize {
        self.world.as_ref().map_or(1, |world| world.count)
    }

    /// Whether the host has ended MPI, after which any collective method unwinds.
    pub fn have_ended(&self) -> bool {
        self.world.as_ref().is_some_and(|world| world.transport.has_ended())
    }

    /// What this rank has sent: messages and bytes to neighbours, then collective calls and bytes.
    pub fn traffic(&self) -> [u64; 4] {
        let read = |world: &Arc<World>| {
            world.traffic.each_ref().map(|count| count.load(Ordering::Relaxed))
        };
        self.world.as_ref().map_or([0; 4], read)
    }

    /// Replaces each value by the largest over the ranks.
    pub fn raise(&self, values: &mut [f64]) {
        if let Some(world) = &self.world {
            world.collective(values.len(), |transport| transport.reduce(values, false));
        }
    }

    /// The largest of each value over the ranks.
    pub fn max<const N: usize>(&self, mut values: [f64; N]) -> [f64; N] {
        self.raise(&mut values);
        values
    }

    /// Whether something holds on any rank.
    pub fn any(&self, holds: bool) -> bool {
        self.max([holds.into()]) == [1.0]
    }

    /// Adds up arrays whose terms have been rounded so that their sums are exact.
    pub fn add(&self, values: &mut [f64]) {
        if let Some(world) = &self.world {
            world.collective(values.len(), |transport| transport.reduce(values, true));
        }
    }

    /// The sum of a count over the ranks.
    pub fn tally(&self, count: usize) -> usize {
        let mut sum = [count as f64];
        self.add(&mut sum);
        sum[0] as usize
    }

    pub fn total(&self, sums: &[ExactSum]) -> Vec<f64> {
        let mut digits: Vec<_> =
            sums.iter().map(|sum| sum.digits().map(|digit| digit as f64)).collect();
        self.add(digits.as_flattened_mut());
        // Digits are carried again, so that the value is rounded alike on any number of ranks.
        digits
            .iter()
            .map(|digits| ExactSum::from_digits(&digits.map(|digit| digit as i64)).value())
            .collect()
    }

    /// The exact sum of each column over the rows of all ranks.
    pub fn sum<const N: usize>(&self, rows: impl Iterator<Item = [f64; N]>) -> [f64; N] {
        let mut sums = ColumnSums::new();
        rows.for_each(|row| sums.add(row));
        let totals = self.total(&sums.finish());
        std::array::from_fn(|column| totals[column])
    }

    /// The rows of all ranks, in the order of the ranks.
    pub fn gather<const N: usize>(&self, rows: Vec<[f64; N]>) -> Vec<[f64; N]> {
        let Some(world) = &self.world else { return rows };
        let all =
            world.collective(N * rows.len(), |transport| transport.gather(rows.as_flattened()));
        all.as_chunks().0.to_vec()
    }

    /// Sends each rank its own list, and returns the list from each.
    pub fn deal(&self, lists: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
        let Some(world) = &self.world else { return lists };
        // The length of each list is sent too, in half a double.
        let values = lists.iter().map(Vec::len).sum::<usize>() + lists.len() / 2;
        world.collective(values, |transport| transport.deal(&lists))
    }

    /// On the first rank, the rows of all in the order of the ranks. On the others, none.
    pub fn gather_on_first<const N: usize>(&self, rows: Vec<[f64; N]>) -> Vec<[f64; N]> {
        if self.world.is_none() {
            return rows;
        }
        let mut lists = vec![Vec::new(); self.count()];
        lists[0] = rows.into_flattened();
        self.deal(lists).concat().as_chunks().0.to_vec()
    }

    /// Sends a list to each of some ranks, who alone take part and name this one in turn. Returns
    /// the list from each.
    pub fn trade(&self, lists: Vec<(usize, Vec<f64>)>) -> Vec<Vec<f64>> {
        let length = |(rank, list): &(usize, Vec<f64>)| Message {
            rank: *rank,
            outgoing: vec![list.len() as f64],
            incoming: vec![0.0],
        };
        let mut messages: Vec<Message> = lists.iter().map(length).collect();
        self.swap(&mut messages);
        for (message, (_, list)) in messages.iter_mut().zip(lists) {
            (message.outgoing, message.incoming) = (list, vec![0.0; message.incoming[0] as usize]);
        }
        self.swap(&mut messages);
        messages.into_iter().map(|message| message.incoming).collect()
    }

    /// Trades messages with the neighbours, who alone take part.
    pub fn swap(&self, messages: &mut [Message]) {
        if let Some(world) = self.world.as_ref().filter(|_| !messages.is_empty()) {
            for message in messages.iter().filter(|message| !message.outgoing.is_empty()) {
                world.traffic[0].fetch_add(1, Ordering::Relaxed);
                world.traffic[1].fetch_add(8 * message.outgoing.len() as u64, Ordering::Relaxed);
            }
            world.call(|transport| transport.swap(messages));
        }
    }

    /// Runs a job, which may call on the ranks, in a pool of threads. The caller stands in for a pool
    /// of one.
    pub fn serve<T: Send>(&self, pool: &rayon::ThreadPool, job: impl FnOnce() -> T + Send) -> T {
        if pool.current_num_threads() == 1 && rayon::current_thread_index().is_none() {
            return super::thread_pool::run_here(job);
        }
        let Some(world) = self.world.as_deref().filter(|world| world.is_funnelled) else {
            return pool.install(job);
        };
        let ((sender, calls), mut result) = (mpsc::channel(), None);
        *world.host() = Some(sender);
        pool.in_place_scope(|scope| {
            scope.spawn(|_| {
                let _hang_up = HangUp(world);
                result = Some(job());
            });
            calls.into_iter().for_each(|call: Call| call());
        });
        result.expect("a job that panicked has been passed on")
    }

    /// Fails unless all ranks have the same number for `what`.
    pub fn check_same(&self, number: f64, what: &str) -> Result<()> {
        match self.max([number, -number]) {
            [most, least] if most == -least => Ok(()),
            _ => Err(Error::argument(format!(
                "the ranks differ in {what}. All must make the same calls."
            ))),
        }
    }

    /// On all ranks, the error of the first rank that has one.
    pub fn agree<T>(&self, result: Result<T>) -> Result<T> {
        const KINDS: [ErrorKind; 4] =
            [ErrorKind::Argument, ErrorKind::Case, ErrorKind::File, ErrorKind::Unstable];
        if self.world.is_none() {
            return result;
        }
        let own = -(self.index() as f64);
        let [first] = self.max([if result.is_err() { own } else { f64::NEG_INFINITY }]);
        if first.is_infinite() {
            return result;
        }
        let encode = |error: Error| {
            let kind = KINDS.iter().position(|&kind| kind == error.kind()).unwrap_or(0) as u8;
            [kind]
                .into_iter()
                .chain(error.to_string().into_bytes())
                .map(|byte| [f64::from(byte)])
                .collect()
        };
        let rows = self.gather(result.err().filter(|_| own == first).map_or(Vec::new(), encode));
        let bytes: Vec<u8> = rows.iter().map(|&[byte]| byte as u8).collect();
        Err(Error::new(KINDS[usize::from(bytes[0])], String::from_utf8_lossy(&bytes[1..])))
    }
}
