//! The laws, through the public interface, against closed forms and conservation laws.

mod bonds;
mod conservation;
mod contacts;
mod eddies;
mod floe_sizes;
mod forcing;
mod four_sense;
mod heave;
mod kinds;
mod ledger;
mod outlines;
mod ridging;
mod scene;
mod seas;
mod sphere;
mod steering;
mod walls;
mod waves;
