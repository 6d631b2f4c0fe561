//! Programs over a few small integers, so that values are often known and conditions often decided.

use crate::tape::Tape;

const VARIABLES: [&str; 3] = ["x", "y", "z"];

pub(crate) fn program(tape: &mut Tape<'_>) -> String {
    let starts =
        VARIABLES.map(|name| format!("var {name} = {} in ", tape.pick(&["1", "0", "a", "b", "2"])));
    format!(
        "a :: Int^Low\nb :: Int^High\nmain = var held = 0 in let bump () = held := held + 1 in {}{}; x + y + z",
        starts.concat(),
        commands(tape, 3)
    )
}

pub(crate) fn inputs(seed: usize) -> Vec<(String, String)> {
    vec![
        ("a".to_owned(), (seed % 3).to_string()),
        ("b".to_owned(), (seed as i64 % 4 - 1).to_string()),
    ]
}

fn commands(tape: &mut Tape<'_>, depth: usize) -> String {
    format!("({})", Vec::from_iter((0..=tape.below(3)).map(|_| command(tape, depth))).join("; "))
}

fn command(tape: &mut Tape<'_>, depth: usize) -> String {
    match (tape.below(10), depth.checked_sub(1)) {
        (3, Some(inner)) => format!("if {} then {}", condition(tape, 2), commands(tape, inner)),
        (4 | 5, Some(inner)) => format!(
            "if {} then {} else {}",
            condition(tape, 2),
            commands(tape, inner),
            commands(tape, inner)
        ),
        (6 | 7, Some(inner)) => format!(
            "(var n = 0 in while n < 3 && {} do {}; n := n + 1 done)",
            condition(tape, 1),
            commands(tape, inner)
        ),
        (8, Some(inner)) => format!(
            "(match {} with | 0 => {} | 1 => {} | _ => ())",
            number(tape, 1),
            commands(tape, inner),
            commands(tape, inner)
        ),
        (9, _) => tape.pick(&["bump ()", "held := x", "x := held"]).to_owned(),
        _ => format!("{} := {}", tape.pick(&VARIABLES), number(tape, 2)),
    }
}

fn number(tape: &mut Tape<'_>, depth: usize) -> String {
    match (tape.below(10), depth.checked_sub(1)) {
        (0 | 1, _) => tape.pick(&["1", "0", "2", "(-3)"]).to_owned(),
        (4..=6, Some(inner)) => format!(
            "({} {} {})",
            number(tape, inner),
            tape.pick(&["+", "-", "*", "/", "%"]),
            number(tape, inner)
        ),
        (7, Some(inner)) => format!(
            "({} := {}; {})",
            tape.pick(&VARIABLES),
            number(tape, inner),
            number(tape, inner)
        ),
        (8, Some(inner)) => format!(
            "(if {} then {} else {})",
            condition(tape, inner),
            number(tape, inner),
            number(tape, inner)
        ),
        _ => tape.pick(&VARIABLES).to_owned(),
    }
}

fn condition(tape: &mut Tape<'_>, depth: usize) -> String {
    match (tape.below(6), depth.checked_sub(1)) {
        (3 | 4, Some(inner)) => format!(
            "({} {} {})",
            condition(tape, inner),
            tape.pick(&["&&", "||"]),
            condition(tape, inner)
        ),
        (5, Some(inner)) => format!("(not {})", condition(tape, inner)),
        _ => format!(
            "({} {} {})",
            number(tape, depth.min(1)),
            tape.pick(&["==", "==", "!=", "<", ">="]),
            number(tape, 0)
        ),
    }
}
