//! How far parcels have gone since they were renewed, which tells when they must be again.

/// Parcels are renewed before any has moved by this many radii.
const REACH: f64 = 0.3;

#[derive(Clone, Copy, Debug, Default)]
pub struct Wear {
    pub seconds: f64,
    /// The sum, over forcing steps, of the most of its radii that any parcel went.
    pub radii: f64,
}

impl Wear {
    /// The radii in a second at which new parcels last for so many seconds.
    pub fn passing_for(seconds: f64) -> f64 {
        REACH / seconds
    }

    /// For how much longer they may go at so many radii in a second, if they last for at `most` so many
    /// seconds in all.
    pub fn left(self, passing: f64, most: f64) -> f64 {
        ((REACH - self.radii) / passing).min(most - self.seconds)
    }
}
