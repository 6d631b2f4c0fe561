//! Makes certificates and verifies them. Verifying infers nothing.

use sfun_certificate::format::Certificate;
use sfun_certificate::{Rejection, typings, verify};
use sfun_dataflow::{Kind, Program};
use sfun_hir::{Db, Definition, SourceFile, file_lattice, item_body, item_source_map, outline};
use sfun_hir::{declared_chains, lattice_home};
use sfun_infer::{affordable_items, certify};

use crate::data_flow::{commands, locate, start_of};
use crate::{Analyzer, Location, TypedCommand};

pub struct Verified {
    /// As it is declared.
    pub lattice: String,
    pub declassifications: Vec<Location>,
    /// Each from its name to the end of its type.
    pub assumptions: Vec<Location>,
    /// The error is where a declaration has too much to list.
    pub analyses: Vec<(Kind, Result<Vec<TypedCommand>, Location>)>,
}

#[derive(Debug)]
pub struct Rejected {
    pub location: Option<Location>,
    pub reason: String,
}

const TOO_LARGE: &str = "its types or its loops are nested too deeply";

impl Analyzer {
    /// JSON, for a program that has no errors but leaks. Whether it holds is for [`Self::verify`]
    /// to say.
    pub fn certify(&self, file: SourceFile, analyses: &[Kind]) -> Result<String, Rejected> {
        let db = &self.db;
        affordable_items(db, file);
        let mut certificate = certify(db, file)
            .map_err(|_| Rejected { location: None, reason: TOO_LARGE.to_owned() })?;
        let typings = if analyses.is_empty() {
            Vec::new()
        } else {
            typings(db, file, &certificate).map_err(|it| rejected(db, it))?
        };
        for kind in analyses {
            let invariants = typings.iter().map(|(item, typing)| {
                let report =
                    kind.run(&Program::of(db, *item), file_lattice(db, file), typing, None);
                report.map(|it| it.invariants).map_err(|_| Rejected {
                    location: Some(start_of(db, *item)),
                    reason: TOO_LARGE.to_owned(),
                })
            });
            certificate
                .analyses
                .insert(kind.name().to_owned(), invariants.collect::<Result<_, _>>()?);
        }
        Ok(certificate.to_json())
    }

    pub fn verify(&self, file: SourceFile, json: &str) -> Result<Verified, Rejected> {
        let db = &self.db;
        let certificate =
            Certificate::from_json(json).map_err(|reason| Rejected { location: None, reason })?;
        let verified = verify(db, file, &certificate).map_err(|it| rejected(db, it))?;
        Ok(Verified {
            lattice: lattice(db, file),
            declassifications: verified
                .declassifications
                .into_iter()
                .map(|(item, at)| locate(db, item, at))
                .collect(),
            assumptions: verified
                .assumptions
                .into_iter()
                .map(|it| whole_assumption(db, it))
                .collect(),
            analyses: verified
                .analyses
                .into_iter()
                .map(|(kind, reports)| (kind, commands(db, reports)))
                .collect(),
        })
    }
}

fn lattice(db: &dyn Db, file: SourceFile) -> String {
    let order = &file_lattice(db, file).order;
    let chains = match lattice_home(db, file) {
        Some(home) => declared_chains(db, home).to_vec(),
        None => vec![order.levels().map(|it| order.name(it).to_owned()).collect()],
    };
    Vec::from_iter(chains.iter().map(|it| it.join(" < "))).join(", ")
}

fn whole_assumption<'db>(
    db: &'db dyn Db,
    Definition { item, binding }: Definition<'db>,
) -> Location {
    let (file, map, name) =
        (item.file(db), item_source_map(db, item), item_body(db, item).body.bindings[binding].name);
    Location {
        file,
        range: outline(db, file).range(item, map.span(name).cover(map.scheme_span(name))),
    }
}

fn rejected<'db>(db: &'db dyn Db, rejection: Rejection<'db>) -> Rejected {
    Rejected {
        location: rejection.at.map(|(item, site)| locate(db, item, site)),
        reason: rejection.reason,
    }
}
