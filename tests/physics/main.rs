//! The laws, through the public interface, against closed forms and conservation laws.

mod bonds;
mod conservation;
mod contacts;
mod forcing;
mod four_sense;
mod kinds;
mod ledger;
mod ridging;
mod scene;
mod seas;
mod sphere;
mod walls;
mod waves;
