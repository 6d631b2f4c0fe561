mod hover;
mod incremental;
