//! Whom a method is inferred for. With other permissions, `enabled` rules out other branches.

use rustc_hash::FxHashSet;
use sfun_hir::{Class, Permission};
use sfun_lattice::Level;

use crate::check::classes::table::Table;

/// The method that is being inferred, and for whom.
#[derive(Default)]
pub(crate) struct Caller<'a> {
    pub(crate) class: Option<&'a Class>,
    pub(super) table: Option<&'a Table>,
    /// `None` for a caller that may have any.
    pub(crate) permissions: Option<&'a [Permission]>,
    /// The permissions that have made a difference, and the bindings of the group that were used.
    pub(super) asked: Vec<Permission>,
    pub(super) used: FxHashSet<usize>,
}

impl<'a> Caller<'a> {
    pub(crate) fn has(&self, permission: Permission) -> bool {
        self.permissions.is_none_or(|it| it.contains(&permission))
    }

    /// As [`Self::has`], where the answer matters.
    pub(crate) fn may_have(&mut self, permission: Permission) -> bool {
        self.asked.extend((!self.asked.contains(&permission)).then_some(permission));
        self.has(permission)
    }

    /// The parameters that the overrides of `class` limit, each with its range.
    pub(crate) fn ranges(&self, class: &Class) -> Vec<(usize, [Level; 2])> {
        let [ranges, made] = [self.table.map(|it| &it.ranges), self.table.map(|it| &it.made)]
            .map(|all| all.and_then(|it| it.get(class.id.index())).map_or(&[][..], Vec::as_slice));
        ranges
            .iter()
            .copied()
            .enumerate()
            .filter(|(index, range)| made.get(*index) != Some(range))
            .collect()
    }
}
