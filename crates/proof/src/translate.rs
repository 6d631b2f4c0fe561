//! Turns an expression into a term or a formula, given the current values of the variables.
//!
//! ```text
//! 2 * i + size cells + next ()        2·s0 + s1 + s2
//! ```
//!
//! Here `s0` is the value of `i`, `s1` has the fact `s1 ≥ 0`, and `s2` is *unknown*: a symbol
//! without facts, which is sound for any expression. A new construct starts out so, in the last arm
//! of `operation`.
//!
//! Invariant: translating changes no variable of the program. The walk over commands has already
//! run each part that has an effect, and left that part's value in a temporary.

mod operators;

use rustc_hash::{FxHashMap, FxHashSet};
use sfun_dataflow::{State, Variable};
use sfun_hir::{Body, Builtin, Control, Expr, ExprId, Literal, LocalId, LocalKind, UnaryOp};
use sfun_levels::Budget;
use sfun_presburger::{Formula, Symbol, Term};

use crate::budget::Outcome;
use crate::facts::Facts;
use crate::goals::Mention;
use crate::quotients::Quotients;
use crate::sorts::Sorts;
use crate::symbolic::{Symbolic, if_then_else};

/// A larger term or formula gets a symbol, so that using it twice does not double it.
const MAX_SIZE: usize = 40;

pub(crate) struct Translator<'a> {
    pub(crate) body: &'a Body,
    pub(crate) budget: &'a mut Budget,
    pub(crate) facts: Facts,
    /// The current value of each local and temporary.
    pub(crate) values: State<Symbolic>,
    /// The first local of the innermost closure. A `var` before it may have changed by the time
    /// that the closure is called.
    pub(crate) first_local: Option<LocalId>,
    /// The parts of the current claim or index that a counterexample would show.
    pub(crate) mentions: Vec<Mention>,
    pub(crate) sorts: Sorts,
    /// For each of the body's globals, whether it can change.
    locations: Vec<bool>,
    /// How many symbols exist. The first ones stand for the globals, in order.
    symbol_count: u32,
    /// The expression behind each unknown symbol.
    unknowns: FxHashMap<Symbol, ExprId>,
    quotients: Quotients,
    /// The symbols that already have the fact that a size is not negative.
    sizes: FxHashSet<Symbol>,
}

impl<'a> Translator<'a> {
    pub(crate) fn new(
        body: &'a Body,
        locations: Vec<bool>,
        budget: &'a mut Budget,
    ) -> Translator<'a> {
        Translator {
            body,
            budget,
            facts: Facts::default(),
            values: State::empty(),
            first_local: None,
            mentions: Vec::new(),
            sorts: Sorts::default(),
            symbol_count: locations.len() as u32,
            locations,
            unknowns: FxHashMap::default(),
            quotients: Quotients::default(),
            sizes: FxHashSet::default(),
        }
    }

    /// The symbol that `fresh` will return next.
    pub(crate) fn next_symbol(&self) -> Symbol {
        Symbol(self.symbol_count)
    }

    pub(crate) fn fresh(&mut self) -> Symbol {
        let symbol = self.next_symbol();
        self.symbol_count += 1;
        symbol
    }

    /// A value that may be anything, such as a parameter's.
    pub(crate) fn anything(&mut self) -> Symbolic {
        Symbolic::Untyped(self.fresh().into())
    }

    /// A value for `expr`, which the logic cannot express. A failed proof can point to `expr`.
    fn unknown(&mut self, expr: ExprId) -> Symbolic {
        self.unknowns.insert(self.next_symbol(), expr);
        self.anything()
    }

    pub(crate) fn has_unknown_parts(&self) -> bool {
        !self.unknowns.is_empty()
    }

    pub(crate) fn value(&mut self, expr: ExprId) -> Outcome<Symbolic> {
        self.budget.spend(2)?;
        let value = match self.values.get(Variable::Temporary(expr)) {
            Some(computed) => computed.clone(),
            None => self.translate(expr)?,
        };
        self.abbreviated(value)
    }

    /// Translates an expression that has no temporary: one without effects, an operation that is
    /// just being run, or a part of a claim.
    fn translate(&mut self, expr: ExprId) -> Outcome<Symbolic> {
        match self.body.control(expr) {
            Control::Read(local) => Ok(self.read(expr, local)),
            Control::Branch { condition, then, otherwise: Some(otherwise) } => {
                let condition = self.truth(condition)?;
                let then = self.value(then)?;
                let otherwise = self.value(otherwise)?;
                self.either(&condition, &then, &otherwise)
            }
            Control::Operation(_)
            | Control::ShortCircuit { operands: _, decisive: _ }
            | Control::Claim(_) => self.operation(expr),
            Control::Write { local: _, target: _, value: _ }
            | Control::Sequence { statements: _, result: _ }
            | Control::Branch { condition: _, then: _, otherwise: None }
            | Control::Match { subject: _, arms: _ }
            | Control::Loop { condition: _, invariants: _, body: _ }
            | Control::Closure { parameters: _, body: _, first_local: _ } => Ok(self.unknown(expr)),
        }
    }

    fn read(&mut self, expr: ExprId, local: LocalId) -> Symbolic {
        let is_followed =
            self.body.locals[local].kind == LocalKind::Constant || Some(local) >= self.first_local;
        match self.values.get(local) {
            Some(value) if is_followed => value.clone(),
            Some(_) | None => self.unknown(expr),
        }
    }

    /// What an operator, a call or a quantifier computes from its parts.
    fn operation(&mut self, expr: ExprId) -> Outcome<Symbolic> {
        Ok(match self.body.exprs[expr] {
            Expr::Literal(Literal::Int(value)) => Symbolic::Int(value.into()),
            Expr::Literal(Literal::Bool(truth)) => Symbolic::Bool(truth.into()),
            // Any call may write a location, so each read of one is a new unknown.
            Expr::Global(index) if self.locations[index] => self.unknown(expr),
            Expr::Global(index) => Symbolic::Untyped(Symbol(index as u32).into()),
            Expr::Relabel { kind: _, operand, level: _ } => self.value(operand)?,
            Expr::Unary { op: UnaryOp::Not, operand } => {
                Symbolic::Bool(self.truth(operand)?.negated())
            }
            Expr::Unary { op: UnaryOp::Negate, operand } => {
                Symbolic::Int(self.integer(operand)?.times(-1)?)
            }
            Expr::Chain { first, ref rest } => self.chain(expr, first, rest)?,
            Expr::ForAll { ref names, claim } => self.for_all(expr, names, claim)?,
            Expr::Apply { function: _, arguments: _ } => self.call(expr)?,
            Expr::Local(_)
            | Expr::Block { statements: _, result: _ }
            | Expr::If { condition: _, then: _, otherwise: _ }
            | Expr::Match { subject: _, arms: _ }
            | Expr::While { condition: _, invariants: _, body: _ }
            | Expr::Lambda { own_name: _, parameters: _, body: _, first_local: _ } => {
                unreachable!("its control is no operation")
            }
            Expr::Missing
            | Expr::Literal(Literal::Unit | Literal::Text(_))
            | Expr::Builtin(_)
            | Expr::Constructor(_, _)
            | Expr::Pair(_, _)
            | Expr::List(_)
            | Expr::Record { record: _, original: _, fields: _ }
            | Expr::Field { record: _, subject: _, field: _ }
            | Expr::Index { array: _, index: _ }
            | Expr::Assign { target: _, value: _ }
            | Expr::New(_)
            | Expr::Cast { operand: _, class: _, is_test: _ }
            | Expr::Enabled { permission: _, answer: _ }
            | Expr::Assert(_) => self.unknown(expr),
        })
    }

    /// An array is represented by its size, so the logic knows `size a` and `array n x`.
    fn call(&mut self, expr: ExprId) -> Outcome<Symbolic> {
        let builtin = self.body.builtin_call(expr);
        if let Some((Builtin::Size, &[array])) = builtin {
            self.size(array)
        } else if let Some((Builtin::Array, &[length, _])) = builtin {
            // `array (-1) x` has no cells.
            let length = self.integer(length)?;
            let is_valid = Formula::within(length.clone(), Some(0), None)?;
            self.either(&is_valid, &Symbolic::Untyped(length), &Symbolic::Untyped(0.into()))
        } else {
            Ok(self.unknown(expr))
        }
    }

    fn size(&mut self, array: ExprId) -> Outcome<Symbolic> {
        let size = match self.value(array)? {
            Symbolic::Untyped(size) => size,
            // Only an ill-typed body takes the size of these.
            Symbolic::Int(_) | Symbolic::Bool(_) => return Ok(self.anything()),
        };
        if let [symbol] = Vec::from_iter(size.symbols())[..]
            && size == symbol.into()
            && self.sizes.insert(symbol)
        {
            self.facts.define([symbol], Formula::within(size.clone(), Some(0), None)?);
        }
        Ok(Symbolic::Int(size))
    }

    /// Translates `expr` as a truth value.
    pub(crate) fn truth(&mut self, expr: ExprId) -> Outcome<Formula> {
        let value = self.value(expr)?;
        self.as_truth(expr, &value)
    }

    /// Translates `expr` as an integer.
    pub(crate) fn integer(&mut self, expr: ExprId) -> Outcome<Term> {
        let value = self.value(expr)?;
        Ok(self.as_integer(expr, value))
    }

    fn as_truth(&mut self, expr: ExprId, value: &Symbolic) -> Outcome<Formula> {
        let formula = value.truth()?;
        self.mention(expr, Symbolic::Bool(formula.clone()));
        Ok(formula)
    }

    fn as_integer(&mut self, expr: ExprId, value: Symbolic) -> Term {
        match value {
            Symbolic::Int(term) | Symbolic::Untyped(term) => {
                self.mention(expr, Symbolic::Int(term.clone()));
                term
            }
            // Only an ill-typed body computes with a truth value.
            Symbolic::Bool(_) => self.fresh().into(),
        }
    }

    /// Notes `expr` for counterexamples, unless its parts already show its value: for
    /// `i + 1 < f x` those are `i` and `f x`.
    fn mention(&mut self, expr: ExprId, value: Symbolic) {
        let syntax = &self.body.exprs[expr];
        let newest_unknown =
            value.symbols().iter().rev().find_map(|symbol| self.unknowns.get(symbol).copied());
        // The definition of a global is not looked into either.
        let unknown = newest_unknown.or(matches!(syntax, Expr::Global(_)).then_some(expr));
        let is_shown_by_parts = self.values.get(Variable::Temporary(expr)).is_none()
            && (matches!(syntax, Expr::Literal(_) | Expr::Unary { .. } | Expr::Chain { .. })
                || matches!(self.body.control(expr), Control::Branch { .. }));
        let is_decided_quantifier = unknown.is_none() && matches!(syntax, Expr::ForAll { .. });
        if unknown == Some(expr) || !(is_shown_by_parts || is_decided_quantifier) {
            self.mentions.push(Mention { expr, value, unknown });
        }
    }

    /// `value`, or a new symbol that is defined as `value` if that is too large.
    fn abbreviated(&mut self, value: Symbolic) -> Outcome<Symbolic> {
        let size = match &value {
            Symbolic::Int(term) | Symbolic::Untyped(term) => term.symbols().count(),
            Symbolic::Bool(formula) => formula.size(),
        };
        self.budget.spend(size)?;
        if size <= MAX_SIZE {
            return Ok(value);
        }
        let symbol = self.fresh();
        self.facts.define([symbol], value.like(symbol)?.equals(&value)?);
        value.like(symbol)
    }

    /// A value that is `then` if `condition` holds, and else `otherwise`: the φ-function of SSA
    /// form.
    pub(crate) fn either(
        &mut self,
        condition: &Formula,
        then: &Symbolic,
        otherwise: &Symbolic,
    ) -> Outcome<Symbolic> {
        if let Some(holds) = condition.as_truth() {
            return Ok(if holds { then } else { otherwise }.clone());
        }
        if then == otherwise {
            return Ok(then.clone());
        }
        self.budget.spend(2 * condition.size())?;
        let typed = if matches!(then, Symbolic::Untyped(_)) { otherwise } else { then };
        let symbol = self.fresh();
        let merged = typed.like(symbol)?;
        let definition = if_then_else(condition, merged.equals(then)?, merged.equals(otherwise)?);
        self.facts.define([symbol], definition);
        Ok(merged)
    }

    fn for_all(&mut self, expr: ExprId, names: &[LocalId], claim: ExprId) -> Outcome<Symbolic> {
        let first_bound = self.next_symbol();
        let earlier_mentions = self.mentions.len();
        let holds = self.for_all_symbols(|this| {
            for &name in names {
                let value = Symbolic::Int(this.fresh().into());
                this.values.set(name, Some(value));
            }
            this.truth(claim)
        })?;
        // A counterexample has no values for the bound symbols.
        let mut inner = self.mentions.split_off(earlier_mentions);
        inner.retain(|mention| mention.value.symbols().iter().all(|&symbol| symbol < first_bound));
        self.mentions.extend(inner);
        if let Some(holds) = holds {
            return Ok(Symbolic::Bool(holds));
        }
        let mut bound = (first_bound.0..self.symbol_count).map(Symbol);
        let cause = bound.find_map(|symbol| self.unknowns.get(&symbol).copied());
        Ok(self.unknown(cause.unwrap_or(expr)))
    }

    /// The formula that `claim` holds for all values of the symbols that translating it makes.
    ///
    /// `None` if the claim has an unknown part. In `forall k. f k > 0` the value of `f k` differs
    /// with `k`, so no one symbol can stand for it.
    pub(crate) fn for_all_symbols(
        &mut self,
        claim: impl FnOnce(&mut Self) -> Outcome<Formula>,
    ) -> Outcome<Option<Formula>> {
        let start = self.facts.here();
        let first_bound = self.symbol_count;
        let earlier_unknowns = self.unknowns.len();
        let holds = claim(self)?;
        if self.unknowns.len() > earlier_unknowns {
            return Ok(None);
        }
        // ∀x. definitions → claim is ¬∃x. definitions ∧ ¬claim.
        let mut fails = Formula::all([self.facts.since(start), holds.negated()]);
        for symbol in (first_bound..self.symbol_count).rev().map(Symbol) {
            fails = fails.exists(symbol, self.budget)?;
        }
        Ok(Some(fails.negated()))
    }
}
