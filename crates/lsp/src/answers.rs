//! The answers to the client's questions. Each asks the analyzer, and only converts what it says.

mod actions;
mod display;
mod editing;
mod navigation;
mod security;
mod titles;
mod tokens;
