//! One module for each property.

mod diagnosis;
mod incrementality;
mod measure;
mod noninterference;
mod schemes;
mod text;
