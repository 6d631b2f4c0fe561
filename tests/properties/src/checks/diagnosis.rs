//! What is said of a leak is true.

use std::collections::HashMap;
use std::ops::Range;

use sfun_hir::{file_lattice, outline};
use sfun_infer::item_analysis;
use sfun_lattice::{Lattice, Level, Slice, Term};

use crate::generator::{Declassify, program};
use crate::harness::{Checked, bare_file, ensure, holds};

/// By iterating to the least solution, with none of the solver's code.
pub(super) fn is_satisfiable(constraints: &[(Term, Term)], lattice: &Lattice) -> bool {
    let mut levels = HashMap::new();
    loop {
        let mut has_changed = false;
        for (low, high) in constraints {
            let value =
                |term: &Term| term.level().or(levels.get(term).copied()).unwrap_or(Level::BOTTOM);
            let (below, above) = (value(low), value(high));
            match high {
                _ if lattice.leq(below, above) => continue,
                Term::Level(_) => return false,
                Term::Var(_) => levels.insert(*high, lattice.join(below, above)),
            };
            has_changed = true;
        }
        if !has_changed {
            return true;
        }
    }
}

#[test]
fn each_reported_set_is_unsatisfiable_and_minimal() {
    holds(2_000, 25, |tape| {
        let source = program(tape, Declassify::Sometimes).to_string();
        let db = salsa::DatabaseImpl::new();
        let file = bare_file(&db, &source);
        let lattice = &file_lattice(&db, file).order;
        let mut has_leak = false;
        for &item in &outline(&db, file).items {
            let analysis = item_analysis(&db, item);
            let ends = |id| (analysis.graph[id].from, analysis.graph[id].to);
            for &sink in &analysis.findings.leaks {
                let slice = Slice::of(&analysis.graph, &analysis.ranges, lattice, sink).unwrap();
                let set: Vec<_> = slice.path.iter().map(|&id| ends(id)).collect();
                ensure!(!is_satisfiable(&set, lattice), "{set:?} is satisfiable in\n{source}");
                for (index, &edge) in slice.path.iter().enumerate() {
                    let fewer = [&set[..index], &set[index + 1..]].concat();
                    ensure!(is_satisfiable(&fewer, lattice), "{set:?} is not minimal in\n{source}");
                    let others = analysis.graph.whole().edges().filter(|&id| id != edge);
                    let others = others.filter(|&id| id == sink || ends(id).1.var().is_some());
                    let is_mended = is_satisfiable(&others.map(ends).collect::<Vec<_>>(), lattice);
                    ensure!(
                        is_mended == slice.is_only_cause(edge),
                        "wrong about {edge:?} in\n{source}"
                    );
                }
                has_leak = true;
            }
            let rest =
                analysis.graph.whole().edges().filter(|id| !analysis.findings.leaks.contains(id));
            ensure!(
                is_satisfiable(&rest.map(ends).collect::<Vec<_>>(), lattice),
                "a leak is missed in\n{source}"
            );
        }
        Ok(has_leak)
    });
}

#[test]
fn each_trace_leads_from_a_written_level_to_a_written_limit() {
    holds(2_000, 25, |tape| {
        let source = program(tape, Declassify::Sometimes).to_string();
        let checked = Checked::well_typed(&source)?;
        for leak in checked.errors.iter().filter_map(|it| it.leak.as_ref()) {
            let [first, last] = [0, leak.trace.len() - 1].map(|step| {
                let range = leak.trace[step].location.range;
                let line = source[..range.end().into()].rsplit('\n').next().unwrap();
                if line.starts_with("type ") { line } else { &source[range] }
            });
            let starts =
                |text: &str, words: &[&str]| words.iter().any(|word| text.starts_with(word));
            let is_source =
                starts(first, &["protect", "declassify", "type "]) || first.contains("::");
            // The level of a variable is written in its type, or else fixed at its name.
            let is_state = |step: usize| {
                ["the type of", "the state of", "the signature"]
                    .iter()
                    .any(|it| leak.trace[step].message.contains(it))
            };
            ensure!(
                (is_source || is_state(0))
                    && (starts(last, &["protect", "print", "type "])
                        || is_state(leak.trace.len() - 1)),
                "from `{first}` to `{last}` in\n{source}"
            );
            ensure!(!leak.because.is_empty(), "no reason in\n{source}");
        }
        Ok(!checked.is_accepted())
    });
}

/// How many constraints fail in the declaration on this line.
fn failures(source: &str, line: usize) -> usize {
    let db = salsa::DatabaseImpl::new();
    let outline = outline(&db, bare_file(&db, source));
    let start = source.split_inclusive('\n').take(line).map(str::len).sum::<usize>() as u32;
    let (item, _) = outline.locate(&db, sfun_ide::TextRange::empty(start.into())).unwrap();
    item_analysis(&db, item).findings.leaks.len()
}

#[test]
fn each_offered_fix_removes_its_leak() {
    holds(1_200, 25, |tape| {
        let source = program(tape, Declassify::Sometimes).to_string();
        let checked = Checked::well_typed(&source)?;
        for error in &checked.errors {
            let line = source[..error.location.range.start().into()].matches('\n').count();
            for fix in &error.fixes {
                let mut fixed = source.clone();
                let Range { mut start, mut end } = Range::<usize>::from(error.location.range);
                for edit in fix.edits.iter().rev() {
                    let range = Range::<usize>::from(edit.location.range);
                    let moved = |at: usize| {
                        if range.end <= at { at + edit.text.len() - range.len() } else { at }
                    };
                    (start, end) = (moved(start), moved(end));
                    fixed.replace_range(range, &edit.text);
                }
                let after = Checked::well_typed(&fixed)?;
                let remains = after.errors.iter().any(|it| {
                    let to = |error: &sfun_ide::Diagnostic| {
                        error.leak.as_ref().map(|leak| leak.to.clone())
                    };
                    it.code == error.code
                        && Range::from(it.location.range) == (start..end)
                        && to(it) == to(error)
                });
                let is_mended = !remains && failures(&fixed, line) < failures(&source, line);
                ensure!(
                    is_mended,
                    "\"{}\" does not mend line {} of\n{source}",
                    fix.title,
                    line + 1
                );
            }
        }
        Ok(checked.errors.iter().any(|error| !error.fixes.is_empty()))
    });
}
