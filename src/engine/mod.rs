//! Grains, their neighbours and walls, and the time step.
