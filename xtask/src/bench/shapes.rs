//! Programs that are large in one way each. Time must grow in proportion for all of them.

use anyhow::Result;

use super::{Bench, heading, nodes};

struct Shape {
    name: &'static str,
    /// It is also measured at a tenth of this.
    size: usize,
    leaks: bool,
    /// The text of each module, `m0` first. The last one is checked.
    modules: fn(usize) -> Vec<String>,
}

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (1..=count).map(|number| line(number) + "\n").collect()
}

const SHAPES: [Shape; 9] = [
    Shape {
        name: "`let`s in one declaration",
        size: 20_000,
        leaks: false,
        modules: huge_declaration,
    },
    Shape {
        name: "Locals, each with a loop and a branch",
        size: 20_000,
        leaks: false,
        modules: imperative,
    },
    Shape { name: "Modules, each importing two", size: 1_000, leaks: false, modules: many_modules },
    Shape { name: "Leaks in one file", size: 1_000, leaks: true, modules: many_leaks },
    Shape { name: "Calls on the way of one leak", size: 10_000, leaks: true, modules: long_leak },
    Shape {
        name: "Levels, with 20 declarations each",
        size: 256,
        leaks: false,
        modules: many_levels,
    },
    Shape {
        name: "Depth of a type, which 100 declarations join",
        size: 1_000,
        leaks: false,
        modules: deep_types,
    },
    Shape {
        name: "Joins of one type, whose shape comes last",
        size: 20_000,
        leaks: false,
        modules: many_joins,
    },
    Shape {
        name: "Assignments to a list in a local",
        size: 20_000,
        leaks: false,
        modules: many_versions,
    },
];

fn huge_declaration(count: usize) -> Vec<String> {
    let lets =
        lines(count, |n| format!("  let f{n} x = if x > base then f{} x else x + {n} in", n - 1));
    vec![format!("huge base =\n  let f0 x = x in\n{lets}  f{count} 1\n")]
}

fn imperative(count: usize) -> Vec<String> {
    let locals = lines(count, |n| format!("  var v{n} = {n} in"));
    let steps = lines(count, |n| {
        format!("  while v{n} < v{} do if v{n} > v{} then v{n} := v{n} + 1 done;", n - 1, n / 2)
    });
    vec![format!("long =\n  var v0 = protect 1 High in\n{locals}{steps}  v{count}\n")]
}

fn many_modules(count: usize) -> Vec<String> {
    let module = |n: usize| {
        let own = lines(10, |k| format!("f{k} x = Near.f{k} (Far.f{k} x) + {k}"));
        format!("import M{} as Near\nimport M{} as Far\n{own}", n - 1, n / 2)
    };
    [lines(10, |k| format!("f{k} x = x"))].into_iter().chain((1..count).map(module)).collect()
}

fn many_leaks(count: usize) -> Vec<String> {
    let leaks =
        lines(count, |n| format!("key{n} = protect {n} High\nleak{n} = log (scale key{n})"));
    vec![format!("log x = print x\nscale x = 2 * x\n{leaks}")]
}

fn long_leak(count: usize) -> Vec<String> {
    let calls = lines(count, |n| format!("pass{n} x = pass{} (x + 1)", n - 1));
    vec![format!("pass0 x = print x\n{calls}main = pass{count} (protect 1 High)\n")]
}

/// A chain, which is the tallest lattice of its size.
fn many_levels(count: usize) -> Vec<String> {
    let chain: String = (1..count).map(|n| format!(" < L{n}")).collect();
    let uses =
        lines(20 * count - 1, |n| format!("v{n} = protect (v{} + v{}) L{}", n - 1, n / 2, n / 20));
    vec![format!("lattice L0{chain}\nv0 = 0\n{uses}")]
}

/// `wrap{n}` puts its argument into `n` lists.
fn deep_types(depth: usize) -> Vec<String> {
    let doublings = depth.ilog2() as usize;
    let wraps =
        lines(doublings, |n| format!("wrap{} x = wrap{1} (wrap{1} x)", 1 << n, 1 << (n - 1)));
    let bits = (0..=doublings).filter(|bit| depth & (1 << bit) != 0);
    let deep = bits.fold("x".to_owned(), |inner, bit| format!("wrap{} ({inner})", 1 << bit));
    let joins = lines(100, |n| format!("v{n} = if True then v{} else deep {n}", n - 1));
    vec![format!("wrap1 x = [x]\n{wraps}deep x = {deep}\nv0 = deep (protect 1 High)\n{joins}")]
}

fn many_joins(count: usize) -> Vec<String> {
    let joins = lines(count, |n| format!("  let v{n} = if c then v{} else v{} in", n - 1, n / 2));
    let start = "joins c first second =\n  let v0 = if c then first else second in\n";
    vec![format!("{start}{joins}  fst (hd v{count}) + 1\n")]
}

fn many_versions(count: usize) -> Vec<String> {
    let steps = lines(count, |n| format!("  if null list then list := Cons ({n}, secret) list;"));
    vec![format!("secret = protect 1 High\nlong =\n  var list = [] in\n{steps}  list\n")]
}

pub(super) fn growth(bench: &Bench<'_>) -> Result<()> {
    heading(&["Shape", "Size", "Time", "Peak", "Times that of a tenth", "For each node"]);
    for (index, shape) in SHAPES.iter().enumerate() {
        let write = |size: usize| {
            let (modules, mut main) = ((shape.modules)(size), Default::default());
            for (number, text) in modules.iter().enumerate() {
                main = bench.write(&format!("shape{index}-{size}/m{number}.sfun"), text)?;
            }
            anyhow::Ok((
                bench.sfun(&main, shape.leaks.into()),
                modules.iter().map(|it| nodes(it)).sum::<usize>(),
            ))
        };
        let ((small, _), (large, count)) = (write(shape.size.div_ceil(10))?, write(shape.size)?);
        let costs = bench.costs(&[small, large])?;
        let (small, large) = (&costs[0], &costs[1]);
        println!(
            "| {} | {} | {:.0} ms | {:.0} MiB | {:.1} in time, {:.1} in memory | {:.0} ns |",
            shape.name,
            shape.size,
            large.milliseconds,
            large.mebibytes,
            large.milliseconds / small.milliseconds,
            large.mebibytes / small.mebibytes,
            large.milliseconds * 1e6 / count as f64,
        );
    }
    Ok(())
}
