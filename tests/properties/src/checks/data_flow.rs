//! The type systems equal their analyses, and the analyses agree with the interpreter and with
//! inference.

use std::collections::HashMap;
use std::fmt::Debug;

use sfun_dataflow::{
    Allowed, Analysis, Busy, Command, Constants, Driver, Form, Levels, Program, Remark, State,
    Step, Value, Variable, constant_at, remarks,
};
use sfun_hir::{
    Expr, ExprId, Item, LocalId, LocalKind, Site, file_lattice, item_source_map, outline,
};
use sfun_infer::{item_analysis, typing};

use super::noninterference::some_inputs;
use crate::arithmetic;
use crate::flow_graph::FlowGraph;
use crate::generator::{Declassify, program_with};
use crate::harness::{Checked, Verdict, bare_file, ensure, holds};
use crate::imperative::{self, Dialect};
use crate::tape::Tape;

type Db = salsa::DatabaseImpl;

/// Counts if one of its items does.
fn for_each_item(
    source: &str,
    property: impl for<'db> Fn(&'db Db, Item<'db>, &Program<'db>) -> Verdict,
) -> Verdict {
    let db = Db::new();
    let mut items = outline(&db, bare_file(&db, source)).items.iter();
    items.try_fold(false, |any, &item| {
        Ok(any
            | property(&db, item, &Program::of(&db, item))
                .map_err(|why| format!("{why} in\n{source}"))?)
    })
}

fn any_source(tape: &mut Tape<'_>) -> String {
    match tape.below(3) {
        0 => arithmetic::program(tape),
        1 => imperative::program(tape, Dialect::Hristova).text,
        _ => program_with(tape, Declassify::Sometimes, true).to_string(),
    }
}

/// The type of each command, by its address.
fn types<A: Analysis>(
    program: &Program<'_>,
    analysis: &A,
) -> HashMap<*const Command, [State<A::Fact>; 2]> {
    let (mut driver, mut types) = (Driver::new(program, analysis), HashMap::new());
    for function in &program.functions {
        driver
            .run(function, &mut |command, before, after| {
                drop(types.insert(&raw const *command, [before.clone(), after.clone()]))
            })
            .unwrap();
    }
    types
}

/// Counts if there is a loop.
fn equals_fixed_point<A: Analysis<Fact: Debug>>(program: &Program<'_>, analysis: &A) -> Verdict {
    let (types, mut has_loop) = (types(program, analysis), false);
    for function in &program.functions {
        let graph = FlowGraph::of(&function.commands, A::DIRECTION);
        let edges = graph.solve(analysis);
        for &(command, around) in &graph.commands {
            let (found, expected) =
                (&types[&(&raw const *command)], around.map(|it| edges[it].clone()));
            ensure!(
                *found == expected,
                "{} gives {found:?}, not {expected:?}",
                std::any::type_name::<A>()
            );
            has_loop |= matches!(command, Command::Loop { .. });
        }
    }
    Ok(has_loop)
}

/// Theorems 7 and 8.
#[test]
fn each_type_is_the_fixed_point_on_the_control_flow_graph() {
    holds(1_500, 30, |tape| {
        for_each_item(&any_source(tape), |db, item, program| {
            let (lattice, typing) = (file_lattice(db, item.file(db)), &typing(db, item));
            equals_fixed_point(program, &Constants(program.body))?;
            equals_fixed_point(program, &Busy::new(program))?;
            equals_fixed_point(program, &Levels { program, lattice: &lattice.order, typing })?;
            equals_fixed_point(program, &Allowed { program, lattice, typing })
        })
    });
}

/// The source with a check around each constant, and in each branch that is said never to run.
fn with_checks(source: &str) -> (String, usize) {
    let (db, mut insertions) = (Db::new(), Vec::new());
    let outline = outline(&db, bare_file(&db, source));
    for &item in &outline.items {
        let program = Program::of(&db, item);
        let is_target = |id| {
            program
                .body
                .exprs
                .values()
                .any(|it| matches!(it, Expr::Assign { target, .. } if *target == id))
        };
        let computed = program
            .body
            .exprs
            .iter()
            .filter(|it| !matches!(it.1, Expr::Literal(_)) && !is_target(it.0));
        let constants = computed.filter_map(|(id, _)| {
            Some((
                id,
                "(expect (".to_owned(),
                format!(") ({}))", constant_at(&program, id.into())?),
            ))
        });
        let dead = remarks(&program).into_iter().filter_map(|it| {
            if let Remark::Dead(id) = it {
                Some((id, "(print \"wrong\"; ".to_owned(), ")".to_owned()))
            } else {
                None
            }
        });
        for (id, before, after) in constants.chain(dead) {
            let range = outline.range(item, item_source_map(&db, item).span(id));
            // At one place ends come first, the inner before the outer, and then starts, the other
            // way round.
            let depth = i64::from(id.into_raw().into_u32());
            insertions.extend([(range.start(), 1, -depth, before), (range.end(), 0, depth, after)]);
        }
    }
    insertions.sort();
    let mut text = source.to_owned();
    insertions.iter().rev().for_each(|it| text.insert_str(it.0.into(), &it.3));
    (
        format!("expect found known = if found != known then print \"wrong\"; found\n{text}"),
        insertions.len() / 2,
    )
}

#[test]
fn constants_and_dead_branches_match_the_interpreter() {
    holds(2_000, 40, |tape| {
        let (seed, is_general) = (tape.below(256), tape.one_in(3));
        let general = is_general.then(|| program_with(tape, Declassify::Sometimes, true));
        let source =
            general.as_ref().map_or_else(|| arithmetic::program(tape), ToString::to_string);
        let (instrumented, checks) = with_checks(&source);
        let checked = Checked::well_typed(&instrumented)?;
        let mut has_run = false;
        for run in (0..4).filter(|_| checked.only_leaks()) {
            let inputs = general.as_ref().map_or_else(
                || arithmetic::inputs(seed + run),
                |it| some_inputs(it, seed, |_| run),
            );
            let output = checked.output(&inputs)?;
            ensure!(
                output.iter().flatten().all(|it| it != "wrong"),
                "with {inputs:?}:\n{instrumented}"
            );
            has_run |= output.is_some();
        }
        Ok(has_run && checks > 0)
    });
}

/// Each read of a flow-sensitive variable that is the first of its step, with the state before
/// that.
fn reads<A: Analysis>(
    program: &Program<'_>,
    analysis: &A,
) -> Vec<(ExprId, LocalId, State<A::Fact>)> {
    let (types, mut found) = (types(program, analysis), Vec::new());
    program.for_each_command(|command| {
        let Command::Step(step) = command else { return };
        let mut names = Vec::new();
        let mut note = |part: &Value| match part.form {
            Form::Read(Variable::Local(name))
                if program.body.locals[name].kind == LocalKind::Variable
                    && !program.with_one_level.contains(&name)
                    && !names.contains(&name) =>
            {
                names.push(name);
                found.push((part.at, name, types[&(&raw const *command)][0].clone()));
            }
            _ => {}
        };
        Step::values(step).iter().for_each(|it| it.for_each(&mut note));
    });
    found
}

#[test]
fn levels_are_those_of_inference() {
    holds(2_000, 40, |tape| {
        for_each_item(&any_source(tape), |db, item, program| {
            let (lattice, typing, analysis) = (
                &*file_lattice(db, item.file(db)).order,
                &typing(db, item),
                item_analysis(db, item),
            );
            let reads = reads(program, &Levels { program, lattice, typing });
            for (at, name, state) in &reads {
                let inferred = analysis.level_of(*at).map(|it| analysis.ranges.lower(it));
                ensure!(
                    state.get(*name).copied() == inferred,
                    "{:?} is not {inferred:?}",
                    item_source_map(db, item).span(*at)
                );
            }
            Ok(!reads.is_empty())
        })
    });
}

/// They are equal for first-order programs. Elsewhere the analysis may allow less, but never less
/// than an accepted program has.
fn allowed_agrees(source: &str, is_first_order: bool) -> Verdict {
    for_each_item(source, |db, item, program| {
        let (lattice, typing, analysis) =
            (file_lattice(db, item.file(db)), &typing(db, item), item_analysis(db, item));
        let reads = reads(program, &Allowed { program, lattice, typing });
        for (at, name, state) in reads.iter().filter(|_| is_first_order || !analysis.has_errors()) {
            let (found, highest) = (
                state.get(*name).copied().unwrap_or(lattice.order.top()),
                analysis.highest_level(Site::Expr(*at)).unwrap(),
            );
            let least = if is_first_order { highest } else { typing.exprs[*at] };
            ensure!(
                lattice.order.leq(least, found) && lattice.order.leq(found, highest),
                "{found:?} at {:?}, not {least:?} to {highest:?}",
                item_source_map(db, item).span(*at)
            );
        }
        Ok(!reads.is_empty() && !analysis.has_errors())
    })
}

#[test]
fn allowed_levels_are_those_of_inference() {
    holds(1_500, 20, |tape| allowed_agrees(&imperative::program(tape, Dialect::Laud).text, true));
    holds(500, 20, |tape| allowed_agrees(&imperative::program(tape, Dialect::Hristova).text, true));
    holds(2_000, 20, |tape| allowed_agrees(&any_source(tape), false));
}
