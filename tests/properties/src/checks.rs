//! One module for each property.

mod audit;
mod coverage;
mod diagnosis;
mod first_order;
mod formatting;
mod incrementality;
mod measure;
mod modules;
mod noninterference;
mod renaming;
mod schemes;
mod text;
