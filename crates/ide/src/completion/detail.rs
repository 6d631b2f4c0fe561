//! The kind, the type and the comment of what is offered.

use sfun_hir::{
    Builtin, Db, Expr, Meaning, Name, SourceFile, file_lattice, item_source_map, outline,
};
use sfun_infer::scheme_of_name;
use sfun_syntax::TextRange;

use super::{Candidate, Completion};
use crate::comments::{comment_above, comment_at, comment_of};
use crate::symbol::{Kind, kind_of, scheme_text};

/// The type of each costs a search of the whole declaration.
const MAX_TYPED_LOCALS: usize = 24;

pub(super) fn describe<'db>(
    db: &'db dyn Db,
    file: SourceFile,
    name: Name,
    candidate: Candidate<'db>,
    rank: usize,
) -> Completion {
    let documentation = match candidate {
        Candidate::Declared(meaning) => comment_of(db, meaning),
        Candidate::BuiltIn(builtin) => Some(builtin.documentation().to_owned()),
        Candidate::Local(binder) => comment_at(db, file, binder),
        Candidate::Field(data, index) => {
            comment_above(db, data.item(db), data.declaration(db).fields[0][index].owner.local)
        }
        Candidate::Snippet(_) | Candidate::Other(_) => None,
    };
    let snippet = match candidate {
        Candidate::Snippet(snippet) => Some(snippet.text(&file_lattice(db, file).order)),
        _ => None,
    };
    let (kind, detail) = kind_and_type(db, file, candidate, rank);
    Completion { label: name.into(), kind, detail, documentation, snippet }
}

fn kind_and_type<'db>(
    db: &'db dyn Db,
    file: SourceFile,
    candidate: Candidate<'db>,
    rank: usize,
) -> (Kind, Option<String>) {
    let lattice = Some(file_lattice(db, file)).filter(|it| !it.is_broken);
    let scheme = |name: Expr| {
        let scheme = scheme_of_name(db, file, name)?;
        Some(scheme.display(&lattice?.order, &scheme.distinct_names(db)))
    };
    match candidate {
        Candidate::Declared(own @ Meaning::Value(it)) => {
            (kind_of(db, own), scheme_text(db, file, it))
        }
        Candidate::Declared(Meaning::Constructor(it)) => {
            (Kind::Constructor, scheme(Expr::Constructor(it, Name::default())))
        }
        Candidate::Declared(other) => (kind_of(db, other), None),
        Candidate::BuiltIn(it @ (Builtin::Cons | Builtin::Nil)) => {
            (Kind::Constructor, scheme(Expr::Builtin(it)))
        }
        Candidate::BuiltIn(it) => (Kind::Function, scheme(Expr::Builtin(it))),
        Candidate::Local(range) => {
            (Kind::Value, (rank < MAX_TYPED_LOCALS).then(|| local_type(db, file, range)).flatten())
        }
        Candidate::Field(data, index) => {
            let (item, ty) = (data.item(db), data.declaration(db).fields[0][index].ty);
            let range = outline(db, item.file(db)).range(item, item_source_map(db, item).span(ty));
            (
                Kind::Field,
                Some(
                    item.file(db).text(db)[range].split_whitespace().collect::<Vec<_>>().join(" "),
                ),
            )
        }
        Candidate::Snippet(snippet) => (Kind::Keyword, Some(snippet.description.to_owned())),
        Candidate::Other(kind) => (kind, None),
    }
}

fn local_type(db: &dyn Db, file: SourceFile, binder: TextRange) -> Option<String> {
    let hover = crate::hover::hover(db, file, binder.start())?;
    Some(hover.signature.split_once(" :: ")?.1.replace("\n ", ""))
}
