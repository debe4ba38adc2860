//! What pairs remember, in a form that outlives any one neighbour list.

use crate::dem::pages::roomy;
use crate::parallel::concatenate;
use crate::physics::law::MOST_SLOTS;

/// Stands for a grain that is gone.
pub const GONE: u32 = u32::MAX;

/// The pairs of one class that have something in their memory.
#[derive(Clone, Debug, Default)]
pub struct Links {
    /// Slots of memory for each pair.
    pub width: usize,
    /// The slot of the grain with the lower id comes first.
    pub ends: Vec<[u32; 2]>,
    pub values: Vec<f64>,
}

impl Links {
    pub fn new(width: usize) -> Self {
        Self { width, ..Self::default() }
    }

    pub fn with_room(width: usize, pairs: usize) -> Self {
        Self { width, ends: roomy(pairs), values: roomy(pairs * width) }
    }

    /// Pairs whose memory has yet to be written over the numbers in some `room`.
    pub fn over(mut room: Vec<f64>, width: usize, ends: Vec<[u32; 2]>) -> Self {
        let length = width * ends.len();
        if room.capacity() < length {
            room = roomy(length + length / 16);
        }
        room.resize(length, 0.0);
        Self { width, ends, values: room }
    }

    /// Those of several lists, one after the other.
    pub fn joined(width: usize, mut lists: Vec<Self>) -> Self {
        if lists.len() == 1 {
            return lists.remove(0);
        }
        let (ends, values): (Vec<_>, Vec<_>) =
            lists.into_iter().map(|it| (it.ends, it.values)).unzip();
        Self { width, ends: concatenate(&ends), values: concatenate(&values) }
    }

    pub fn memory(&self, link: usize) -> &[f64] {
        &self.values[link * self.width..][..self.width]
    }

    /// Keeps a pair, unless its memory is blank.
    #[inline]
    pub fn push(&mut self, ends: [u32; 2], memory: &[f64]) {
        let memory = &memory[..self.width];
        if memory.iter().any(|&value| value != 0.0) {
            self.ends.push(ends);
            self.values.extend_from_slice(memory);
        }
    }

    /// The same, given a function for each slot of the memory.
    #[inline]
    pub fn push_with(&mut self, ends: [u32; 2], memory: impl Fn(usize) -> f64) {
        let mut remembers = false;
        self.values.extend((0..self.width).map(memory).inspect(|&value| remembers |= value != 0.0));
        // Taking a blank pair off again spares a branch that could not be foreseen.
        self.ends.push(ends);
        self.ends.truncate(self.ends.len() - usize::from(!remembers));
        self.values.truncate(self.ends.len() * self.width);
    }

    fn renumber(&mut self, slots: &[u32]) {
        self.retain(|ends| {
            Some(ends.map(|slot| slots[slot as usize])).filter(|e| !e.contains(&GONE))
        });
    }

    /// Keeps the pairs to which `change` gives ends.
    #[inline]
    pub fn retain(&mut self, change: impl Fn([u32; 2]) -> Option<[u32; 2]>) {
        // The memory of each run of pairs that are kept is moved at once.
        let (mut kept, mut run) = (0, 0);
        for link in 0..=self.ends.len() {
            if let Some(ends) = self.ends.get(link).copied().and_then(&change) {
                self.ends[kept] = ends;
                (kept, run) = (kept + 1, run + 1);
                continue;
            }
            if kept < link {
                self.values.copy_within(
                    (link - run) * self.width..link * self.width,
                    (kept - run) * self.width,
                );
            }
            run = 0;
        }
        self.ends.truncate(kept);
        self.values.truncate(kept * self.width);
    }
}

/// A grain near a segment of wall.
#[derive(Clone, Copy, Debug)]
pub struct WallContact {
    pub slot: u32,
    pub segment: u32,
    pub kind: u16,
    pub memory: [f64; MOST_SLOTS],
}

impl WallContact {
    #[inline]
    pub fn remembers(&self) -> bool {
        // Without its sign, a zero has no bit set.
        self.memory.iter().fold(0, |bits, value| bits | value.to_bits()) << 1 != 0
    }
}

/// Everything that contacts and bonds remember.
#[derive(Clone, Debug, Default)]
pub struct History {
    /// One for each class.
    pub pairs: Vec<Links>,
    pub walls: Vec<WallContact>,
}

impl History {
    /// Follows the grains to their new slots, given for each old one.
    pub fn renumber(&mut self, slots: &[u32]) {
        self.pairs.iter_mut().for_each(|links| links.renumber(slots));
        self.walls.retain_mut(|contact| {
            contact.slot = slots[contact.slot as usize];
            contact.slot != GONE
        });
    }
}
