//! One module for each property.

mod audit;
mod certificates;
mod coverage;
mod data_flow;
mod diagnosis;
mod first_order;
mod formatting;
mod incrementality;
mod measure;
mod modules;
mod noninterference;
mod presburger;
mod renaming;
mod schemes;
mod text;
mod whole_language;
