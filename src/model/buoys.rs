//! Adding buoys and reading them.

use std::collections::HashSet;

use super::Model;
use crate::diagnostics::buoys::release::Track;
use crate::diagnostics::buoys::{Buoy, BuoyStatus};
use crate::io::tracks::check_buoy;
use crate::{Error, Result};

/// A virtual buoy, as it is now.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BuoyState {
    /// No two have the same.
    pub name: String,
    /// When it is put on the ice, in seconds since the start.
    pub release: f64,
    /// Whether it is on the ice.
    pub status: BuoyStatus,
    /// Longitude and latitude in degrees, or x and y in m. For one that is not riding, it is where it
    /// will be released or where it was lost. It goes on beyond the side of a periodic domain.
    pub position: [f64; 2],
}

impl Model {
    /// Puts buoys on the ice, now or later. Each has a name, a position and a time, as a
    /// [`BuoyState`] has. If any is refused, none is added. All ranks give the same ones.
    ///
    /// ```
    /// use floelink::{Case, Model};
    ///
    /// let mut model = Model::new(Case::parse(
    ///     "grid = { nx = 2, ny = 2, dx = 1e3, dy = 1e3 }
    ///      ice.floes = [{ position = [500, 500], radius = 100, thickness = 1, velocity = [1, 0] }]
    ///      drag.water_skin = 0",
    /// )?)?;
    /// model.add_buoys(&[("camp", [520.0, 540.0], 0.0)])?;
    /// model.step(60.0)?;
    /// assert_eq!(model.buoys()[0].position.map(f64::round), [580.0, 540.0]);
    /// # Ok::<(), floelink::Error>(())
    /// ```
    pub fn add_buoys(&mut self, buoys: &[(&str, [f64; 2], f64)]) -> Result<()> {
        let (mesh, ranks, now) = (&self.setup.mesh, &self.setup.ranks, self.time());
        let mut names: HashSet<&str> = self.buoys.named.iter().map(|it| it.0.as_str()).collect();
        let checked = buoys.iter().try_for_each(|&(name, position, time)| {
            check_buoy(name, position, mesh.is_geographic())?;
            if !(now..f64::INFINITY).contains(&time) {
                return Err(format!(
                    "the buoy {name:?} cannot be released at {time} s: the model is at {now} s."
                ));
            }
            names.insert(name).then_some(()).ok_or(format!("two buoys have the name {name:?}."))
        });
        ranks.agree(checked.map_err(Error::argument))?;
        let code =
            buoys.iter().fold(0.0, |sum, (_, [x, y], time)| 0.5 * sum + 1.0 + x + 3.0 * y + time);
        ranks.check_same(code, "the buoys that they add")?;
        let new = buoys
            .iter()
            .map(|&(name, [x, y], time)| (name.to_owned(), Buoy::new(time, mesh.to_plane(x, y))));
        self.buoys.named.extend(new);
        Ok(())
    }

    /// Those of the case in the order of their names, and then those that were added.
    pub fn buoys(&self) -> Vec<BuoyState> {
        let state = |(name, buoy): &(String, Buoy)| BuoyState {
            name: name.clone(),
            release: buoy.release,
            status: buoy.status(self.time()),
            position: self.setup.mesh.to_geographic(buoy.place),
        };
        self.buoys.named.iter().map(state).collect()
    }

    /// The forecasts that have begun, each with the name of its track.
    #[cfg(feature = "cli")]
    pub(crate) fn forecasts(
        &self,
    ) -> impl Iterator<Item = (&str, &crate::diagnostics::buoys::Forecast)> {
        let begun = self.buoys.forecasts.iter().take_while(|it| it.buoy.release < self.time());
        begun.map(|it| (self.buoys.named[it.track].0.as_str(), it))
    }

    /// Plans the buoys of the case, from now on.
    pub(super) fn release_buoys(&mut self) {
        let (clock, now, options) = (self.clock(), self.time(), &self.setup.case.buoys);
        let (mesh, max_gap) = (&self.setup.mesh, options.max_gap.seconds());
        let tracks =
            self.tracks.on(&clock, now).map(|(name, fixes)| (name, Track { fixes, mesh, max_gap }));
        let ended = self.buoys.release(tracks, now, options.forecasts);
        if ended > 0 {
            self.notes.warn(format!(
                "buoys.file: {ended} of {} tracks end before {}, and get no buoy",
                self.tracks.fixes.len(),
                clock.date(now)
            ));
        }
    }
}
