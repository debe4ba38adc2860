//! The host's grid: its geometry, its coast, and transfer to and from grains.
