//! Tests of remapping, on the meshes of that folder's tests.

mod anchors;
mod seeding;
mod transfer;

use rand::RngExt;

use super::*;
use crate::mesh::structured::quad::Quad;
use crate::mesh::tests::*;
use crate::mesh::vector::*;
use crate::mesh::*;
