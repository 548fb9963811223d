//! The search for the posterior's modes, and mode jumping. There can be several modes, because any
//! one destination can account for long censored stays by being slow.
//!
//! `sets.rs` lists the sets of censored stays that can have an answer of their own, `search.rs`
//! finds the modes, `switches.rs` describes them, and `jumps.rs` moves a chain between them.

pub mod jumps;
pub mod search;
mod sets;
mod switches;
