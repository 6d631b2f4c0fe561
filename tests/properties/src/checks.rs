//! One module for each property.

mod coverage;
mod diagnosis;
mod first_order;
mod incrementality;
mod measure;
mod modules;
mod noninterference;
mod schemes;
mod text;
