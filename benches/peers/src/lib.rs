//! The 100 beans wired by hand and by each peer, a module for each.

// A chain of 100 types is deeper than the compiler follows by default.
#![recursion_limit = "1024"]
#![allow(unexpected_cfgs, reason = "in what springtime-di generates")]

include!(concat!(env!("OUT_DIR"), "/peers.rs"));
