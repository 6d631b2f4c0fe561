//! Stores the constraints between types whose shape is still unknown.
//!
//! ```text
//! either c x y = if c then x else y        -- the result `r` has the links x <= r and y <= r
//! ```
//!
//! A *link* waits until one of its ends gets a shape. Unknowns that links connect are a *family*:
//! they will all have one shape, so in plain Hindley–Milner they would be one type variable.
//!
//! **Invariant.** No link is removed, and two unknowns that both have links are never merged. So
//! the list of an unknown's links stays whole, and certificates can read all links when inference
//! is done.

use ena::unify::{InPlaceUnificationTable, NoError, UnifyKey, UnifyValue};

use super::relation::{Meeting, Relation};
use super::types::Ty;

#[derive(Debug, Clone)]
pub(crate) struct Link {
    pub(crate) actual: Ty,
    pub(crate) expected: Ty,
    pub(super) meeting: Meeting,
    /// For each of the two unknowns, its previous link.
    previous: [Option<End>; 2],
    /// Whether the shapes have become known, and the link has been turned into level constraints.
    is_decomposed: bool,
}

impl Link {
    pub(crate) fn relation(&self) -> Relation {
        self.meeting.relation
    }
}

/// A link, as one of its two unknowns sees it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct End(u32);

impl End {
    fn link(self) -> usize {
        self.0 as usize / 2
    }

    pub(super) fn is_of_actual(self) -> bool {
        self.side() == 0
    }

    /// 0 for the actual type, and 1 for the expected one.
    fn side(self) -> usize {
        self.0 as usize % 2
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Family {
    /// One of its unknowns, which stands for all.
    pub(super) representative: Ty,
    /// The least depth of its unknowns.
    pub(super) depth: u32,
}

/// The index of a link, as a key to its family.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct LinkId(u32);

impl UnifyKey for LinkId {
    type Value = Family;

    fn index(&self) -> u32 {
        self.0
    }

    fn from_index(index: u32) -> LinkId {
        LinkId(index)
    }

    fn tag() -> &'static str {
        "LinkId"
    }
}

impl UnifyValue for Family {
    type Error = NoError;

    fn unify_values(first: &Family, second: &Family) -> Result<Family, NoError> {
        Ok(Family { depth: first.depth.min(second.depth), ..*first })
    }
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Links {
    all: Vec<Link>,
    families: InPlaceUnificationTable<LinkId>,
}

impl Links {
    /// Links two unknowns, whose latest links were `previous` and the lesser of whose depths is
    /// `depth`. Returns their new latest links.
    pub(super) fn add(
        &mut self,
        [actual, expected]: [Ty; 2],
        previous: [Option<End>; 2],
        depth: u32,
        meeting: Meeting,
    ) -> [End; 2] {
        let id = self.families.new_key(Family { representative: actual, depth });
        for end in previous.into_iter().flatten() {
            self.families.union(LinkId(end.link() as u32), id);
        }
        self.all.push(Link { actual, expected, meeting, previous, is_decomposed: false });
        [End(2 * id.0), End(2 * id.0 + 1)]
    }

    pub(crate) fn all(&self) -> &[Link] {
        &self.all
    }

    /// The links of an unknown whose `latest` link is given.
    pub(super) fn ends(&self, latest: Option<End>) -> impl Iterator<Item = End> {
        std::iter::successors(latest, |end| self.all[end.link()].previous[end.side()])
    }

    /// The type at the other end, and how this end is related to that.
    pub(super) fn across(&self, end: End) -> (Ty, Relation) {
        let link = &self.all[end.link()];
        match end.side() {
            0 => (link.expected, link.relation()),
            _ => (link.actual, link.relation().converse()),
        }
    }

    pub(super) fn link(&self, end: End) -> &Link {
        &self.all[end.link()]
    }

    /// Marks the link as decomposed. Returns whether it was still waiting.
    pub(super) fn take(&mut self, end: End) -> bool {
        !std::mem::replace(&mut self.all[end.link()].is_decomposed, true)
    }

    pub(super) fn family(&mut self, end: End) -> Family {
        self.families.probe_value(LinkId(end.link() as u32))
    }

    /// Records that an unknown with this link can be seen from `depth`.
    pub(super) fn expose(&mut self, end: End, depth: u32) {
        let family = Family { depth, ..self.family(end) };
        self.families.union_value(LinkId(end.link() as u32), family);
    }
}
