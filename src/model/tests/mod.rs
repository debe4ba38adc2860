mod broken_meshes;
mod meshes;
mod partitions;
mod shapes;
mod tiles;
