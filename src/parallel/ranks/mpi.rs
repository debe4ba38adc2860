//! Ranks over MPI.

use std::mem::{ManuallyDrop, MaybeUninit};

use mpi::collective::SystemOperation;
use mpi::datatype::{Partition, PartitionMut};
use mpi::environment::{is_finalized, is_initialized, threading_support};
use mpi::raw::{AsRaw, FromRaw};
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Source};
use mpi::{Count, Threading, ffi};

use super::{Message, Ranks, Transport};
use crate::{Error, Result};

/// Long arrays are reduced this many values at a time, which bounds the buffer.
const PIECE: usize = 1 << 20;

/// A duplicate of the host's communicator, so that no message can be taken for one of the host's.
struct Channel(ManuallyDrop<SimpleCommunicator>);

// SAFETY: `World` uses its transport from one thread at a time, and from the host's own unless MPI
// allows any.
unsafe impl Send for Channel {}
// SAFETY: as above.
unsafe impl Sync for Channel {}

impl Drop for Channel {
    fn drop(&mut self) {
        // A host may end MPI before its models.
        if !is_finalized() {
            // SAFETY: the field is not used again.
            unsafe { ManuallyDrop::drop(&mut self.0) };
        }
    }
}

fn check_running() -> Result<()> {
    if is_initialized() && !is_finalized() {
        return Ok(());
    }
    Err(Error::argument("MPI is not running. Make the model between MPI_Init and MPI_Finalize."))
}

impl Ranks {
    /// The ranks of a communicator, given by its Fortran handle.
    pub fn of_handle(handle: i32) -> Result<Self> {
        check_running()?;
        // SAFETY: MPI is running, and the conversion takes any number.
        let raw = unsafe { ffi::RSMPI_Comm_f2c(handle) };
        // SAFETY: a handle is a pointer or an integer, and zero is a value of both.
        if raw == unsafe { ffi::RSMPI_COMM_NULL } || raw == unsafe { std::mem::zeroed() } {
            return Err(Error::argument(format!(
                "the handle {handle} is MPI_COMM_NULL, or no communicator"
            )));
        }
        let mut joins_two_groups = 0;
        // SAFETY: the handle is live.
        if unsafe { ffi::MPI_Comm_test_inter(raw, &mut joins_two_groups) } != 0 {
            return Err(Error::argument(format!("the handle {handle} is no communicator")));
        }
        if joins_two_groups != 0 {
            return Err(Error::argument(
                "the communicator joins two groups. Pass that of the ice's own ranks.",
            ));
        }
        let mut copy = MaybeUninit::uninit();
        // SAFETY: the handle is live, and a successful call fills the copy, which is then ours.
        let communicator = unsafe {
            if ffi::MPI_Comm_dup(raw, copy.as_mut_ptr()) != 0 {
                return Err(Error::argument("the communicator cannot be duplicated"));
            }
            SimpleCommunicator::from_raw(copy.assume_init())
        };
        Ok(Self::of(communicator))
    }

    /// The ranks of all processes.
    pub fn of_world() -> Result<Self> {
        check_running().map(|()| Self::of(SimpleCommunicator::world().duplicate()))
    }

    fn of(communicator: SimpleCommunicator) -> Self {
        // The copy inherits the host's handler. Under `MPI_ERRORS_RETURN` a message could fail
        // unseen and leave wrong values, and the other ranks could not be told.
        // SAFETY: the communicator is live, and the handler is MPI's own.
        unsafe { ffi::MPI_Comm_set_errhandler(communicator.as_raw(), ffi::RSMPI_ERRORS_ARE_FATAL) };
        let place = [communicator.rank(), communicator.size()].map(|number| number as usize);
        let is_funnelled = threading_support() < Threading::Serialized;
        Self::joined(Box::new(Channel(ManuallyDrop::new(communicator))), place, is_funnelled)
    }
}

fn count(length: usize) -> Count {
    Count::try_from(length).expect("a message holds under 16 GB")
}

/// Where each part of a buffer starts, and the length of the whole.
fn offsets(counts: &[Count]) -> (Vec<Count>, usize) {
    let mut end = 0;
    let starts = counts.iter().map(|&length| {
        end += length as usize;
        count(end) - length
    });
    (starts.collect(), end)
}

impl Transport for Channel {
    fn has_ended(&self) -> bool {
        is_finalized()
    }

    fn reduce(&self, values: &mut [f64], adds: bool) {
        let operation = if adds { SystemOperation::sum() } else { SystemOperation::max() };
        for piece in values.chunks_mut(PIECE) {
            let own = piece.to_vec();
            self.0.all_reduce_into(&own[..], piece, operation);
        }
    }

    fn gather(&self, values: &[f64]) -> Vec<f64> {
        let mut counts = vec![0; self.0.size() as usize];
        self.0.all_gather_into(&count(values.len()), &mut counts[..]);
        let (starts, length) = offsets(&counts);
        let mut all = vec![0.0; length];
        self.0
            .all_gather_varcount_into(values, &mut PartitionMut::new(&mut all[..], counts, starts));
        all
    }

    fn deal(&self, lists: &[Vec<f64>]) -> Vec<Vec<f64>> {
        let sent: Vec<Count> = lists.iter().map(|list| count(list.len())).collect();
        let mut counts = vec![0; sent.len()];
        self.0.all_to_all_into(&sent[..], &mut counts[..]);
        let ((starts, length), outgoing) = (offsets(&counts), lists.concat());
        let mut all = vec![0.0; length];
        self.0.all_to_all_varcount_into(
            &Partition::new(&outgoing[..], &sent[..], offsets(&sent).0),
            &mut PartitionMut::new(&mut all[..], &counts[..], &starts[..]),
        );
        starts
            .iter()
            .zip(counts)
            .map(|(&start, length)| all[start as usize..][..length as usize].to_vec())
            .collect()
    }

    fn swap(&self, messages: &mut [Message]) {
        mpi::request::scope(|scope| {
            let mut requests = Vec::with_capacity(2 * messages.len());
            for Message { rank, outgoing, incoming } in messages {
                let neighbour = self.0.process_at_rank(*rank as i32);
                if !incoming.is_empty() {
                    requests.push(neighbour.immediate_receive_into(scope, &mut incoming[..]));
                }
                if !outgoing.is_empty() {
                    requests.push(neighbour.immediate_send(scope, &outgoing[..]));
                }
            }
            requests.into_iter().for_each(|request| request.wait_without_status());
        });
    }
}
