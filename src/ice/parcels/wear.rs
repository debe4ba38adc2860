//! How far parcels have gone since they were renewed, which tells when they must be again.

use crate::dem::Engine;

/// Parcels are renewed before any has moved by this many radii.
const REACH: f64 = 0.3;
/// Those of a host are renewed at least this often, in s.
const LONGEST_HOSTED: f64 = 21_600.0;

#[derive(Clone, Copy, Debug, Default)]
pub struct Wear {
    pub seconds: f64,
    /// The sum, over forcing steps, of the most of its radii that any parcel went.
    pub radii: f64,
}

impl Wear {
    /// Whether parcels that read a host's ice are to be renewed first. If not, they last for as far again.
    pub fn is_half_spent(self) -> bool {
        self.radii > 0.5 * REACH || self.seconds >= (1.0 - 1e-9) * LONGEST_HOSTED
    }

    /// For how much longer they may go at so many radii in a second, in s.
    pub fn left(self, passing: f64) -> f64 {
        (REACH - self.radii) / passing
    }

    /// What tells, during a forcing step that begins `now`, whether they might go too far in so many more
    /// seconds. They are looked at only once they could have, at their fastest `passing`. All ranks call
    /// it together.
    pub fn watch(self, passing: f64, now: f64) -> impl FnMut(&Engine, f64) -> bool {
        let mut safe_until = now + self.left(passing);
        move |engine, ahead| {
            if engine.time() + ahead > safe_until {
                safe_until = engine.time() + self.left(passing) - engine.furthest_gone() / passing;
            }
            engine.time() + ahead > safe_until
        }
    }
}
