//! Works out what a question about flows is asked of, and at which level variables the search
//! starts.
//!
//! The subject is a value, or the declaration of a field. A value has a variable for itself and one
//! for each part of its type. A declaration has no variables, so it stands for every use of the
//! field in the program.

use sfun_hir::{
    Body, DataId, Db, Expr, FieldId, Item, LevelRef, LocalId, Pattern, Site, SourceFile, TypeId,
    file_lattice, outline,
};
use sfun_infer::{Contents, Inspector, Rule, affordable_items};
use sfun_lattice::{Level, Var};

use crate::diagnostic::Location;
use crate::errors::unknown_types::is_inferred;
use crate::view::View;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Direction {
    Sources,
    Destinations,
}

pub(super) struct Subject<'db> {
    pub(super) view: View<'db>,
    pub(super) site: Site,
    /// How messages call the subject.
    pub(super) name: String,
    /// The level variables at which the search starts.
    pub(super) starts: Vec<(Item<'db>, Var)>,
    /// The least level of the value itself.
    pub(super) outer_level: Level,
    /// The least level of what the value holds or gives.
    pub(super) inner_level: Level,
}

/// One use of a field, with the value that is read from it or stored in it.
#[derive(Clone, Copy)]
struct Access {
    field: FieldId,
    value: Site,
    is_write: bool,
}

impl<'db> Subject<'db> {
    /// The subject at a position. A declared field stands for all its uses in `files`.
    pub(super) fn at(
        db: &'db dyn Db,
        files: &[SourceFile],
        at: Location,
        direction: Direction,
    ) -> Option<Subject<'db>> {
        let (item, span) = outline(db, at.file).locate(db, at.range)?;
        let view = is_inferred(db, item).then(|| View::new(db, item))?;
        let site = match view.map.site_at(span)? {
            Site::Field(field) => {
                // In `object.field := value`, the first access is the target. So the field's own
                // level is meant, rather than the new value's.
                accesses(view.body).into_iter().find(|access| access.field == field)?.value
            }
            // A question about `f` in `f x` is about the result of the call.
            Site::Expr(expr) if view.call_of(expr).is_some() => view.parent(expr)?.into(),
            site => site,
        };
        let name = view.quoted_or(view.map.span(site), "this");

        let mut subject = Subject {
            view,
            site,
            name,
            starts: Vec::new(),
            outer_level: Level::BOTTOM,
            inner_level: Level::BOTTOM,
        };
        match subject.declared_field() {
            Some((data, index)) => subject.add_field(files, data, index, direction),
            None => subject.add_value(&View::new(db, item), site)?,
        }
        Some(subject)
    }

    /// The record and the index of the field, if the subject is the name in a field's declaration.
    fn declared_field(&self) -> Option<(DataId, usize)> {
        self.view.body.data.iter().enumerate().find_map(|(part, declaration)| {
            let fields = declaration.fields.first().filter(|_| declaration.is_record())?;
            let index = fields.iter().position(|field| self.site == field.owner.local.into())?;
            Some((DataId::new(self.view.item, part), index))
        })
    }

    /// Starts the search at all levels of the value at `site`. `None` if there is no value there.
    fn add_value(&mut self, view: &View<'db>, site: Site) -> Option<()> {
        let mut inspector = Inspector::new(view.db, view.body, view.analysis);
        let contents = inspector.contents(site)?;
        // Only the subject's own levels are recorded. The users of a field may each have a
        // different lattice, if the field's module names no level.
        if view.item == self.view.item && site == self.site {
            self.outer_level = view.analysis.ranges.lower(contents.outer);
            self.inner_level = inspector.level_inside(&contents, view.lattice);
        }
        let Contents { outer, inner, .. } = contents;
        self.starts.extend([outer].into_iter().chain(inner).map(|var| (view.item, var)));
        Some(())
    }

    /// Starts the search at each use of a field.
    fn add_field(
        &mut self,
        files: &[SourceFile],
        data: DataId,
        index: usize,
        direction: Direction,
    ) {
        let db = self.view.db;
        let field = &data.declaration(db).fields[0][index];
        let stated = self.stated_level(field.ty);
        self.outer_level = stated.unwrap_or(Level::BOTTOM);
        self.inner_level = self.highest_stated_in(field.ty);
        // What is stored in a field with a level of its own goes no further than that field.
        let wants_writes = direction == Direction::Sources || stated.is_none();
        let items = files.iter().flat_map(|&file| affordable_items(db, file));
        for view in items.filter(|&&item| is_inferred(db, item)).map(|&item| View::new(db, item)) {
            for access in accesses(view.body) {
                let is_this_field = view.analysis.field(access.field) == Some((data, index));
                if is_this_field && (wants_writes || !access.is_write) {
                    self.add_value(&view, access.value);
                }
            }
            self.add_stated_levels(&view, data, field.owner.local);
        }
    }

    /// Starts the search wherever the declared level of `field` enters the graph. `print record`
    /// reads every field without naming any, and so shows only in the constraints.
    fn add_stated_levels(&mut self, view: &View<'db>, data: DataId, field: LocalId) {
        let graph = &view.analysis.graph;
        for edge in graph.whole().edges().map(|id| &graph[id]) {
            if let (Rule::Written(id), Some(var)) = (edge.reason.rule, edge.to.var())
                && (
                    view.analysis.provenance.written[id].data,
                    view.analysis.provenance.written[id].owner,
                ) == (data, field)
            {
                self.starts.push((view.item, var));
            }
        }
    }

    fn stated_level(&self, ty: TypeId) -> Option<Level> {
        let View { db, item, body, .. } = self.view;
        match &body.levels[body.types[ty].level?] {
            LevelRef::Named(name) => file_lattice(db, item.file(db)).resolve(name),
            _ => None,
        }
    }

    fn highest_stated_in(&self, ty: TypeId) -> Level {
        let parts = self.view.body.types[ty].shape.parts().into_iter();
        let outer = self.stated_level(ty).unwrap_or(Level::BOTTOM);
        parts.fold(outer, |level, part| self.view.lattice.join(level, self.highest_stated_in(part)))
    }
}

/// Every place in `body` that names a field.
fn accesses(body: &Body) -> Vec<Access> {
    let mut accesses = Vec::new();
    let mut add = |field, value: Site, is_write| accesses.push(Access { field, value, is_write });
    for (id, expr) in body.exprs.iter() {
        match expr {
            Expr::Field { field, .. } => add(*field, id.into(), false),
            Expr::Record { fields, .. } => {
                fields.iter().for_each(|&(field, value)| add(field, value.into(), true));
            }
            Expr::Assign { target, value }
                if let Expr::Field { field, .. } = body.exprs[*target] =>
            {
                add(field, (*value).into(), true);
            }
            _ => {}
        }
    }
    for pattern in body.patterns.values() {
        if let Pattern::Record { fields, .. } = pattern {
            fields.iter().for_each(|&(field, part)| add(field, part.into(), false));
        }
    }
    accesses
}
