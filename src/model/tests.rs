//! The model against closed forms and conservation laws.
