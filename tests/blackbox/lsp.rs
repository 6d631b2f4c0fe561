//! The server, driven over standard input and output as an editor would.

mod client;
mod documents;
mod features;
mod lifecycle;
mod robustness;

const LEAK: &str = "pin = protect 1234 High\nshown = protect pin Low\n";
const URI: &str = "file:///project/main.sfun";
