//! Running totals of impulse and energy.

use crate::parallel::ranks::Ranks;
use crate::parallel::sums::ExactSum;

/// A line of the energy ledger: work done on the ice, or energy that it has lost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Account {
    Wind,
    Current,
    Gravity,
    Waves,
    Boundaries,
    Drag,
    Friction,
    Damping,
    Ridging,
    Fracture,
}

pub const ACCOUNTS: usize = Account::Fracture as usize + 1;

/// Totals over one call of `advance`.
#[derive(Clone, Debug, Default)]
pub struct Totals {
    /// Impulse of the ice on each wall, the coast first, in N s.
    pub walls: Vec<[f64; 2]>,
    /// Impulse of other grains on each group, in N s. Fixed grains in no group come first.
    pub groups: Vec<[f64; 2]>,
    /// On the sphere, the impulse of all contacts, bonds and walls on the ice, in N s. The two ends
    /// of a pair have different axes, so their forces do not cancel in the plane.
    pub net: [f64; 2],
    /// In J, by [`Account`]; zero unless the ledger is on.
    pub energy: [f64; ACCOUNTS],
}

/// One thread's share of the [`Totals`].
#[derive(Clone, Debug, Default)]
pub struct Tally {
    sums: Vec<ExactSum>,
    walls: usize,
}

impl Tally {
    pub fn new(walls: usize, groups: usize) -> Self {
        Self { sums: vec![ExactSum::default(); ACCOUNTS + 2 * (walls + groups + 2)], walls }
    }

    #[inline]
    pub fn enter(&mut self, account: Account, joules: f64) {
        self.sums[account as usize].add(joules);
    }

    #[inline]
    pub fn push_wall(&mut self, wall: usize, impulse: [f64; 2]) {
        self.sums[ACCOUNTS + 2 * wall].add(impulse[0]);
        self.sums[ACCOUNTS + 2 * wall + 1].add(impulse[1]);
    }

    pub fn push_group(&mut self, group: usize, impulse: [f64; 2]) {
        self.push_wall(self.walls + group, impulse);
    }

    /// Adds a force that acts on the ice for one step.
    pub fn push_ice(&mut self, force: [f64; 2]) {
        self.push_wall((self.sums.len() - ACCOUNTS) / 2 - 1, force);
    }

    /// The totals of all threads and ranks, over steps of this length.
    pub fn total(threads: Vec<Self>, step: f64, ranks: &Ranks) -> Totals {
        let count = threads.first().map_or(0, |thread| thread.walls);
        let values = ranks.total(&ExactSum::join(threads.into_iter().map(|thread| thread.sums)));
        let mut walls: Vec<[f64; 2]> = values[ACCOUNTS..].chunks(2).map(|v| [v[0], v[1]]).collect();
        let net = walls.pop().unwrap_or_default().map(|force| force * step);
        let groups = walls.split_off(count);
        Totals { walls, groups, net, energy: std::array::from_fn(|account| values[account]) }
    }
}
