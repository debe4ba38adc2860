//! The laws of contact, bonds, ridging and drag, as pure functions.
