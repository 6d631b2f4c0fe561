//! Properties that must hold of every program, tried on generated ones.
//!
//! A program is drawn from a tape of bytes, where 0 always means the simplest choice. So shrinking
//! the tape shrinks the program, and it stays well typed.

#![cfg(test)]

mod arithmetic;
mod checks;
mod data;
mod draft;
mod edge;
mod flow_graph;
mod forgery;
mod generator;
mod harness;
mod imperative;
mod lattices;
mod program;
mod reference;
mod split;
mod tape;
mod types;
