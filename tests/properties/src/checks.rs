//! One module for each property.

mod coverage;
mod diagnosis;
mod incrementality;
mod measure;
mod modules;
mod noninterference;
mod schemes;
mod text;
