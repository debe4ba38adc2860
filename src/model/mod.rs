//! The model that every front calls.
