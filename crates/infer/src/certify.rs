//! Writes down what inference found, for a verifier that does not trust it.
//!
//! The constraints are solved once more, with a name for each input of each scheme. Every level is
//! then the join of a constant and of the inputs that reach it.

mod annotations;
mod inherited;
mod invariants;
mod methods;
mod signatures;
mod solution;
mod writer;

use rustc_hash::FxHashMap;
use sfun_certificate::format::{self, Certificate, Declaration};
use sfun_hir::{DataId, Db, Definition, Item, SourceFile, file_lattice, item_body, program_items};
use sfun_lattice::{Exhausted, Lattice, Level};

use self::methods::Demands;
use self::solution::Solution;
use self::writer::Writer;
use crate::data::data_type;
use crate::inference::Outcome;
use crate::{item_analysis, item_exports};

/// What a certificate calls the variables of a scheme.
#[derive(Default, Clone)]
struct Names {
    inputs: Vec<Input>,
    types: Vec<String>,
}

#[derive(Clone)]
struct Input {
    port: usize,
    name: String,
    /// What stands in for it in cells that no output depends on. An instance makes that its bound.
    stand_in: Option<(String, Level)>,
}

/// The declarations so far.
#[derive(Default)]
struct Earlier<'db> {
    schemes: FxHashMap<Definition<'db>, Names>,
    types: FxHashMap<DataId, String>,
    namesakes: FxHashMap<&'db str, usize>,
}

/// For a program that has no errors but leaks. If it has those, the certificate will not hold.
pub fn certify(db: &dyn Db, main: SourceFile) -> Result<Certificate, Exhausted> {
    let (lattice, items) = (&*file_lattice(db, main).order, program_items(db, main));
    let (mut earlier, mut demands, mut declarations) =
        (Earlier::default(), Demands::of(db, &items), Vec::new());
    for &item in &items {
        let body = &item_body(db, item).body;
        let claims = if body.data.is_empty() {
            definitions(db, item, lattice, &mut earlier, &mut demands)?
        } else {
            types(db, item, lattice, &mut earlier)
        };
        declarations
            .push(Declaration { name: body.locals[body.first_name()].name.to_string(), ..claims });
    }
    let mut methods = demands.meet(lattice, &earlier)?;
    for (declaration, item) in declarations.iter_mut().zip(&items) {
        Declaration { methods: declaration.methods, overrides: declaration.overrides, .. } =
            methods.remove(item).unwrap_or_default();
    }
    Ok(Certificate::new(declarations))
}

fn types<'db>(
    db: &'db dyn Db,
    item: Item<'db>,
    lattice: &Lattice,
    earlier: &mut Earlier<'db>,
) -> Declaration {
    let claims = (0..item_body(db, item).body.data.len()).map(|index| {
        let data = data_type(db, DataId::new(item, index));
        let count = *earlier.namesakes.entry(&data.name).and_modify(|it| *it += 1).or_insert(1);
        earlier.types.insert(
            DataId::new(item, index),
            if count == 1 { data.name.to_string() } else { format!("{}#{count}", data.name) },
        );
        format::Data {
            variances: data.variances.iter().map(|it| [it.gives, it.takes]).collect(),
            inside: lattice
                .name(data.inside.iter().fold(Level::BOTTOM, |all, it| lattice.join(all, it.level)))
                .to_owned(),
            holds_function: data.holds_function,
            holds_array: data.holds_array,
            has_array: data.has_array,
            ranges: data
                .class
                .iter()
                .flat_map(|_| item_analysis(db, item).ranges_of_classes.get(index))
                .flatten()
                .map(|it| it.map(|it| lattice.name(it).to_owned()))
                .collect(),
        }
    });
    let split = item_body(db, item)
        .body
        .classes()
        .next()
        .and_then(|_| item_analysis(db, item).inferred_split);
    let splits =
        Vec::from_iter(split.map(|it| it.parts(db).iter().map(|it| it.encoded()).collect()));
    Declaration {
        data: claims.collect(),
        splits,
        inferred_split: split.map(|_| 0),
        ..Declaration::default()
    }
}

fn definitions<'db>(
    db: &'db dyn Db,
    item: Item<'db>,
    lattice: &Lattice,
    earlier: &mut Earlier<'db>,
    demands: &mut Demands<'db>,
) -> Outcome<Declaration> {
    let (body, analysis) = (&*item_body(db, item).body, item_analysis(db, item));
    let mut types = analysis.types.clone();
    let solution = Solution::of(body, analysis, lattice, &mut types);
    let names_of = |(index, binding): (usize, &sfun_hir::Binding)| match binding.signature {
        Some(_) => item_exports(db, item)[index].scheme().map(signatures::names),
        None => analysis.bindings[index].own.map(|own| solution.names(own)),
    };
    let exported: Vec<Names> =
        body.bindings.iter().enumerate().map(|it| names_of(it).unwrap_or_default()).collect();
    let claims = Writer::new(db, item, &solution, types, earlier, demands).all(&exported)?;
    earlier.schemes.extend((0..).map(|binding| Definition { item, binding }).zip(exported));
    Ok(claims)
}
