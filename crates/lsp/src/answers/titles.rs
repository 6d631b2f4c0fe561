//! A heading for each way of a flow, so that no two read the same.

use rustc_hash::{FxHashMap, FxHashSet};
use sfun_ide::{Location, Note};

use crate::convert::Converter;

impl Converter<'_> {
    /// Each starts as the message of the way's `far_end`, and says more only while it is ambiguous.
    pub(super) fn titles(
        &self,
        ways: &[Vec<Note>],
        far_end: fn(&[Note]) -> Option<&Note>,
    ) -> Vec<String> {
        let ends: Vec<Option<&Note>> = ways.iter().map(|way| far_end(way)).collect();
        let mut titles: Vec<String> =
            ends.iter().map(|end| end.map(|it| it.message.clone()).unwrap_or_default()).collect();
        let places: Vec<FxHashSet<Location>> =
            ways.iter().map(|way| way.iter().map(|step| step.location).collect()).collect();
        let name = |step: &Note| self.analyzer.declaration_around(step.location);
        extend_alike(&mut titles, |way, _| Some(format!(", in `{}`", name(ends[way]?)?)));
        extend_alike(&mut titles, |way, alike| {
            let sharers = |step: &&Note| {
                alike.iter().filter(|&&other| places[other].contains(&step.location)).count()
            };
            let own =
                ways[way].iter().min_by_key(sharers).filter(|it| sharers(it) < alike.len())?;
            let line = self.range(own.location.file, own.location.range).start.line + 1;
            Some(format!(", by way of `{}` on line {line}", name(own)?))
        });
        extend_alike(&mut titles, |way, alike| {
            let place = alike.iter().position(|&other| other == way)? + 1;
            Some(format!(" ({place} of {})", alike.len()))
        });
        titles
    }
}

/// Adds to each title that several ways have. `more` takes one of them, and all.
fn extend_alike(titles: &mut [String], more: impl Fn(usize, &[usize]) -> Option<String>) {
    let mut ways_by_title: FxHashMap<String, Vec<usize>> = FxHashMap::default();
    for (way, title) in titles.iter().enumerate() {
        ways_by_title.entry(title.clone()).or_default().push(way);
    }
    for alike in ways_by_title.values().filter(|alike| alike.len() > 1) {
        alike.iter().for_each(|&way| titles[way].extend(more(way, alike)));
    }
}
