//! Earlier names for what has moved or been renamed. Programs may use them, but nothing here does.

pub(crate) mod fields;

use sfun_hir::{Db, SourceFile};

use self::fields::ReleasedFields;
use crate::head::Slot;
use crate::parallel::SharedWork;
use crate::result::analysis::Analysis;
pub use crate::result::errors::{
    CoverageProblem as Gap, OverrideViolation as Overreach, SignatureViolation as Breach,
    ViolationKind as BreachKind,
};

impl SharedWork {
    #[doc(hidden)]
    #[deprecated = "use `SharedWork::help`"]
    pub fn take_part(&self, db: &dyn Db, files: &[SourceFile], _thread: usize) {
        self.help(db, files);
    }
}

impl Slot {
    #[doc(hidden)]
    #[deprecated = "use `Slot::InputHalf`"]
    #[expect(non_snake_case, reason = "it stands in for a variant")]
    pub const fn Intake(slot: u32) -> Slot {
        Slot::InputHalf(slot)
    }
}

#[doc(hidden)]
impl std::ops::Deref for Analysis {
    type Target = ReleasedFields;

    fn deref(&self) -> &ReleasedFields {
        self.released.get_or_init(|| Box::new(ReleasedFields::of(&self.provenance, &self.findings)))
    }
}
