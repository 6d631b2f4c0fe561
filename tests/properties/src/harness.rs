//! Runs a property from a fixed seed, and shrinks what fails.

use std::cell::RefCell;
use std::ops::ControlFlow;

use proptest::prelude::any;
use proptest::test_runner::{Config, RngSeed, TestCaseError, TestError, TestRunner};
use sfun_ide::{Analyzer, Code, Diagnostic, Severity, SourceFile};

use crate::tape::Tape;

/// A function that is stored can come to call itself.
const MAX_STEPS: u64 = 200_000;

/// Whether the case was of the kind that the property is about, or else why it fails.
pub(crate) type Verdict = Result<bool, String>;

#[expect(clippy::disallowed_methods, reason = "`cargo xtask properties` sets these")]
pub(crate) fn setting(name: &str, default: u32) -> u32 {
    std::env::var(name).map_or(default, |value| value.parse().expect("a number"))
}

/// Fails too if fewer than `least_percent` of the cases count, as the property then shows little.
#[expect(clippy::print_stdout, reason = "the share is shown with --nocapture")]
pub(crate) fn holds(cases: u32, least_percent: u32, property: impl Fn(&mut Tape<'_>) -> Verdict) {
    let (cases, seed) = (cases * setting("SFUN_SCALE", 1), setting("SFUN_SEED", 0));
    let mut runner = TestRunner::new(Config {
        cases,
        rng_seed: RngSeed::Fixed(seed.into()),
        failure_persistence: None,
        max_shrink_iters: 50_000,
        max_shrink_time: 20_000,
        ..Config::default()
    });
    let counted = RefCell::new(0u64);
    let outcome = runner.run(&proptest::collection::vec(any::<u8>(), 0..1_500), |bytes| {
        let counts = property(&mut Tape(bytes.iter())).map_err(TestCaseError::fail)?;
        *counted.borrow_mut() += u64::from(counts);
        Ok(())
    });
    if let Err(TestError::Fail(reason, _) | TestError::Abort(reason)) = outcome {
        panic!("with seed {seed}: {reason}");
    }
    let percent = counted.take() * 100 / u64::from(cases);
    println!("{percent}% of {cases} cases counted");
    assert!(percent >= least_percent.into(), "only {percent}% of the cases counted");
}

macro_rules! ensure {
    ($condition:expr, $($message:tt)+) => {
        if !$condition {
            return Err(format!($($message)+));
        }
    };
}

pub(crate) use ensure;

/// For the properties that look behind the analyzer.
pub(crate) fn bare_file(db: &salsa::DatabaseImpl, source: &str) -> SourceFile {
    SourceFile::new_prelude(db).new_user(db, "Main", source.to_owned())
}

fn only_errors(mut diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
    diagnostics.retain(|it| it.code.severity() == Severity::Error);
    diagnostics
}

pub(crate) struct Checked {
    pub(crate) analyzer: Analyzer,
    pub(crate) file: SourceFile,
    pub(crate) errors: Vec<Diagnostic>,
}

impl Checked {
    pub(crate) fn any(source: &str) -> Checked {
        let mut analyzer = Analyzer::default();
        let file = analyzer.add_file("Main", source.to_owned());
        let errors = only_errors(analyzer.diagnostics(file));
        Checked { analyzer, file, errors }
    }

    /// Only the declarations that differ are checked again, and leaks get no fixes.
    pub(crate) fn replace(&mut self, source: &str) {
        self.analyzer.set_text(self.file, source.to_owned());
        self.errors = only_errors(self.analyzer.verdicts(self.file));
    }

    /// For a program that may leak or leave the type of its state open, but has no other error.
    pub(crate) fn well_typed(source: &str) -> Result<Checked, String> {
        let checked = Checked::any(source);
        match checked
            .errors
            .iter()
            .find(|it| it.leak.is_none() && it.code != Code::TypePolymorphicState)
        {
            Some(error) => {
                Err(format!("{} at {:?} in\n{source}", error.message, error.location.range))
            }
            None => Ok(checked),
        }
    }

    pub(crate) fn is_accepted(&self) -> bool {
        self.errors.is_empty()
    }

    /// Whether every declaration has a scheme.
    pub(crate) fn only_leaks(&self) -> bool {
        self.errors.iter().all(|it| it.leak.is_some())
    }

    pub(crate) fn has_crashed(&self) -> bool {
        self.errors.iter().any(|it| it.code == Code::LimitInternalError)
    }

    pub(crate) fn signatures(&self) -> String {
        self.analyzer.signatures(self.file, &|_| None)
    }

    /// What the program prints, or `None` if it stops with an error of its own or does not end.
    pub(crate) fn output(
        &self,
        inputs: &[(String, String)],
    ) -> Result<Option<Vec<String>>, String> {
        let mut lines = Vec::new();
        let outcome = self.analyzer.run_for(self.file, inputs, MAX_STEPS, &mut |line| {
            lines.push(line.to_owned());
            ControlFlow::Continue(())
        });
        match outcome {
            Ok(()) => Ok(Some(lines)),
            Err(sfun_ide::Failure::Stopped { message, .. }) if !message.contains("bug") => Ok(None),
            Err(failure) => Err(format!("{failure:?} in\n{}", self.analyzer.text(self.file))),
        }
    }
}
