//! Writes a certificate: the types that inference found, in a form that a verifier can check in one
//! pass without trusting inference. `docs/certificates.md` describes the format.
//!
//! Inference knows a level only as a variable in a graph, but the verifier solves no constraints.
//! So the constraints are solved once more, with a name for each input of each scheme. Every level
//! is then the join of a constant and of the named inputs that reach it.
//!
//! ```text
//! pin :: Int^High
//! add x y = x + y     -- x is `l0`, y is `l2`, and the sum is `l0|l2`
//! total = add pin 1   -- this use says that `l0` is High
//! ```
//!
//! Declarations are written in the order of the program, so the names in a scheme are known before
//! any later declaration uses them. Methods come last, as the calls decide which of their types are
//! needed.
//!
//! - `solution` names the inputs, and finds the levels that each reaches.
//! - `type_variables` does the same for unknown types.
//! - `writer` spells levels and types.
//! - `annotations` chooses the parts of a body that need a type. A new expression goes there.
//! - `signatures`, `invariants`, `methods` and `inherited` cover signatures, loops, methods and
//!   overrides.

mod annotations;
mod inherited;
mod invariants;
mod methods;
mod signatures;
mod solution;
mod type_variables;
mod writer;

use rustc_hash::FxHashMap;
use sfun_certificate::format::{self, Certificate, Declaration};
use sfun_hir::{DataId, Db, Definition, Item, SourceFile, file_lattice, item_body, program_items};
use sfun_lattice::{Exhausted, Lattice, Level};

use self::methods::Demands;
use self::solution::Solution;
use self::type_variables::Replacement;
use self::writer::Writer;
use crate::Outcome;
use crate::declared::data::data_type;
use crate::queries::{item_analysis, item_exports};

/// What a certificate calls the variables of a scheme.
#[derive(Default, Clone)]
struct Names {
    inputs: Vec<Input>,
    types: Vec<(String, Replacement)>,
    /// Whether an instance may have unions, so that each use must state its type.
    has_unions: bool,
}

/// A level of a scheme that each use chooses.
#[derive(Clone)]
struct Input {
    port: usize,
    name: String,
    /// The name and the bound of the variable that replaces this input in cells that no output
    /// depends on. Each use sets that variable to its bound.
    stand_in: Option<(String, Level)>,
}

/// The names that the declarations written so far have introduced.
#[derive(Default)]
struct Earlier<'db> {
    schemes: FxHashMap<Definition<'db>, Names>,
    types: FxHashMap<DataId, String>,
    /// How many types have had each name. The second `T` is called `T#2`.
    namesakes: FxHashMap<&'db str, usize>,
}

/// The certificate of `main` and its imports. The program must have no errors other than leaks, and
/// if it leaks, the verifier will reject the certificate.
pub fn certify(db: &dyn Db, main: SourceFile) -> Result<Certificate, Exhausted> {
    let lattice = &*file_lattice(db, main).order;
    let items = program_items(db, main);
    let mut earlier = Earlier::default();
    let mut demands = Demands::of(db, &items);
    let mut declarations = Vec::new();
    for &item in &items {
        let body = &item_body(db, item).body;
        let claims = if body.data.is_empty() {
            definition_claims(db, item, lattice, &mut earlier, &mut demands)?
        } else {
            type_claims(db, item, lattice, &mut earlier)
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

/// What the certificate says of a group of types or classes, apart from their methods.
fn type_claims<'db>(
    db: &'db dyn Db,
    item: Item<'db>,
    lattice: &Lattice,
    earlier: &mut Earlier<'db>,
) -> Declaration {
    let claims = (0..item_body(db, item).body.data.len()).map(|index| {
        let data = data_type(db, DataId::new(item, index));
        let count =
            *earlier.namesakes.entry(&data.name).and_modify(|count| *count += 1).or_insert(1);
        earlier.types.insert(
            DataId::new(item, index),
            if count == 1 { data.name.to_string() } else { format!("{}#{count}", data.name) },
        );
        format::Data {
            variances: data
                .variances
                .iter()
                .map(|variance| [variance.gives, variance.takes])
                .collect(),
            inside: lattice
                .name(
                    data.inside
                        .iter()
                        .fold(Level::BOTTOM, |joined, written| lattice.join(joined, written.level)),
                )
                .to_owned(),
            holds_function: data.holds_function,
            holds_array: data.holds_array,
            has_array: data.has_array,
            ranges: data
                .class
                .iter()
                .flat_map(|_| item_analysis(db, item).ranges_of_classes.get(index))
                .flatten()
                .map(|range| range.map(|level| lattice.name(level).to_owned()))
                .collect(),
        }
    });
    let split = item_body(db, item)
        .body
        .classes()
        .next()
        .and_then(|_| item_analysis(db, item).inferred_split);
    let splits = Vec::from_iter(
        split.map(|split| split.parts(db).iter().map(|cells| cells.encoded()).collect()),
    );
    Declaration {
        data: claims.collect(),
        splits,
        inferred_split: split.map(|_| 0),
        ..Declaration::default()
    }
}

/// What the certificate says of a group of definitions. Adds their schemes to `earlier`.
fn definition_claims<'db>(
    db: &'db dyn Db,
    item: Item<'db>,
    lattice: &Lattice,
    earlier: &mut Earlier<'db>,
    demands: &mut Demands<'db>,
) -> Outcome<Declaration> {
    let body = &*item_body(db, item).body;
    let analysis = item_analysis(db, item);
    let mut types = analysis.types.clone();
    let solution = Solution::of(body, analysis, lattice, &mut types);
    // Users see the signature if there is one, and the verifier names its variables by position.
    let names_of = |(index, binding): (usize, &sfun_hir::Binding)| match binding.signature {
        Some(_) => item_exports(db, item)[index].scheme().map(signatures::names),
        None => analysis.bindings[index].own.map(|scheme| solution.names(scheme)),
    };
    let exported: Vec<Names> = body
        .bindings
        .iter()
        .enumerate()
        .map(|binding| names_of(binding).unwrap_or_default())
        .collect();
    let claims = Writer::new(db, item, &solution, types, earlier, demands).all(&exported)?;
    earlier.schemes.extend((0..).map(|binding| Definition { item, binding }).zip(exported));
    Ok(claims)
}
