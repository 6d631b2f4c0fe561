//! The caller that a method is being inferred for.
//!
//! ```text
//! method read () :: Int = if enabled audit then turnover else 0
//! ```
//!
//! For a caller without `audit` the first branch is ruled out, so `read` is inferred once for each
//! set of permissions that makes a difference.
//!
//! **Invariant.** `asked` lists the permissions that the inference has depended on. `cases` varies
//! only those.

use rustc_hash::FxHashSet;
use sfun_hir::{Class, Permission};
use sfun_lattice::Level;

use crate::check::classes::table::Table;

/// The context of a method's inference, and what that inference has depended on. Code outside
/// classes has the default.
#[derive(Default)]
pub(crate) struct Caller<'a> {
    /// The class of the method.
    pub(crate) class: Option<&'a Class>,
    /// The schemes of the group's methods so far.
    pub(super) table: Option<&'a Table>,
    /// The permissions that the caller may have, or `None` if it may have any.
    pub(crate) permissions: Option<&'a [Permission]>,
    /// The permissions that have made a difference.
    pub(super) asked: Vec<Permission>,
    /// The bindings of the group whose schemes have been read.
    pub(super) used: FxHashSet<usize>,
}

impl<'a> Caller<'a> {
    pub(crate) fn has(&self, permission: Permission) -> bool {
        self.permissions.is_none_or(|permissions| permissions.contains(&permission))
    }

    /// As [`Self::has`], and notes that the result of inference depends on the answer.
    pub(crate) fn may_have(&mut self, permission: Permission) -> bool {
        if !self.asked.contains(&permission) {
            self.asked.push(permission);
        }
        self.has(permission)
    }

    /// The level parameters of `class` that its overrides limit, each with its least and greatest
    /// level.
    pub(crate) fn ranges(&self, class: &Class) -> Vec<(usize, [Level; 2])> {
        let Some(table) = self.table else { return Vec::new() };
        let ranges = table.ranges.get(class.id.index()).map_or(&[][..], Vec::as_slice);
        let of_new = table.ranges_of_new.get(class.id.index()).map_or(&[][..], Vec::as_slice);
        ranges
            .iter()
            .copied()
            .enumerate()
            .filter(|(index, range)| of_new.get(*index) != Some(range))
            .collect()
    }
}
