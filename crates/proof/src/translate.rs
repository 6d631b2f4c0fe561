//! Turns an expression into a term or a formula. It changes no variable: any part that does has run
//! by then, and left its value in a temporary.

use rustc_hash::{FxHashMap, FxHashSet};
use sfun_dataflow::{State, Variable};
use sfun_hir::{
    BaseType, BinaryOp, Body, Builtin, Expr, ExprId, Literal, LocalId, LocalKind, UnaryOp,
};
use sfun_levels::Budget;
use sfun_presburger::{Formula, IntSet, Symbol, Term};

use crate::Outcome;
use crate::arithmetic::Quotients;
use crate::facts::{Facts, Scope};
use crate::sorts::Sorts;

/// A larger term or formula gets a symbol, so that using it twice does not double it.
const MAX_SIZE: usize = 40;

#[derive(Clone, PartialEq)]
pub(crate) enum Known {
    Int(Term),
    Bool(Formula),
    /// Its type is not known. The term is the integer, is positive for `True`, or is an array's size.
    Other(Term),
}

impl Known {
    pub(crate) fn symbols(&self) -> Vec<Symbol> {
        match self {
            Known::Int(term) | Known::Other(term) => term.symbols().collect(),
            Known::Bool(formula) => formula.symbols(),
        }
    }

    pub(crate) fn truth(&self) -> Outcome<Formula> {
        match self {
            Known::Int(term) | Known::Other(term) => Formula::within(term.clone(), Some(1), None),
            Known::Bool(formula) => Ok(formula.clone()),
        }
    }

    pub(crate) fn equals(&self, other: &Known) -> Outcome<Formula> {
        match (self, other) {
            (Known::Int(a) | Known::Other(a), Known::Int(b) | Known::Other(b)) => {
                Formula::equal(a, b)
            }
            _ => Ok(choice(&self.truth()?, other.truth()?, other.truth()?.negated())),
        }
    }

    /// `symbol`, as a value of the same type.
    pub(crate) fn like(&self, symbol: Symbol) -> Outcome<Known> {
        match self {
            Known::Int(_) => Ok(Known::Int(symbol.into())),
            Known::Bool(_) => Known::Other(symbol.into()).truth().map(Known::Bool),
            Known::Other(_) => Ok(Known::Other(symbol.into())),
        }
    }
}

fn choice(condition: &Formula, then: Formula, otherwise: Formula) -> Formula {
    Formula::any([
        Formula::all([condition.clone(), then]),
        Formula::all([condition.negated(), otherwise]),
    ])
}

/// A name, or another part whose inside is not looked at, with its value.
#[derive(Clone)]
pub(crate) struct Mention {
    pub(crate) expr: ExprId,
    pub(crate) value: Known,
    pub(crate) unknown: Option<ExprId>,
}

pub(crate) struct Translator<'a> {
    pub(crate) body: &'a Body,
    pub(crate) budget: &'a mut Budget,
    pub(crate) facts: Facts,
    pub(crate) values: State<Known>,
    /// That of the innermost function. A `var` before it may have changed by the time of a call.
    pub(crate) first_local: Option<LocalId>,
    pub(crate) mentions: Vec<Mention>,
    locations: Vec<bool>,
    /// The globals have the first.
    symbols: u32,
    /// The parts that have got a symbol without facts.
    opaque: FxHashMap<Symbol, ExprId>,
    pub(crate) sorts: Sorts,
    pub(crate) quotients: Quotients,
    /// The symbols that are known not to be negative.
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
            symbols: locations.len() as u32,
            locations,
            opaque: FxHashMap::default(),
            sorts: Sorts::default(),
            quotients: Quotients::default(),
            sizes: FxHashSet::default(),
        }
    }

    /// Those of `index`, which is all that `condition` speaks of.
    pub(crate) fn values_for_which(
        body: &Body,
        index: LocalId,
        condition: ExprId,
        budget: &mut Budget,
    ) -> Outcome<IntSet> {
        let mut this = Translator::new(body, Vec::new(), budget);
        let cell = Term::from(this.fresh());
        this.values.set(index, Some(Known::Int(cell.clone())));
        let holds = this.truth(condition)?;
        // Only an overflow makes a part unknown here, and then a cell would have two levels.
        this.budget.spend(if this.opaque.is_empty() { 0 } else { usize::MAX })?;
        let known = this.facts.known(
            this.facts.here(),
            holds.symbols().into_iter(),
            Scope::Related,
            this.budget,
        )?;
        Formula::all([known, holds]).values(&cell, this.budget)
    }

    pub(crate) fn next_symbol(&self) -> Symbol {
        Symbol(self.symbols)
    }

    pub(crate) fn fresh(&mut self) -> Symbol {
        self.symbols += 1;
        Symbol(self.symbols - 1)
    }

    pub(crate) fn anything(&mut self) -> Known {
        Known::Other(self.fresh().into())
    }

    pub(crate) fn unknown(&mut self, expr: ExprId) -> Known {
        self.opaque.insert(self.next_symbol(), expr);
        self.anything()
    }

    pub(crate) fn truth(&mut self, expr: ExprId) -> Outcome<Formula> {
        let value = self.value(expr)?;
        self.as_truth(expr, &value)
    }

    pub(crate) fn integer(&mut self, expr: ExprId) -> Outcome<Term> {
        let value = self.value(expr)?;
        Ok(self.as_integer(expr, value))
    }

    fn as_truth(&mut self, expr: ExprId, value: &Known) -> Outcome<Formula> {
        let formula = value.truth()?;
        self.mention(expr, Known::Bool(formula.clone()));
        Ok(formula)
    }

    fn as_integer(&mut self, expr: ExprId, value: Known) -> Term {
        let (Known::Int(term) | Known::Other(term)) = value else { return self.fresh().into() };
        self.mention(expr, Known::Int(term.clone()));
        term
    }

    fn mention(&mut self, expr: ExprId, value: Known) {
        let is_global = matches!(self.body.exprs[expr], Expr::Global(_));
        let unknown = value
            .symbols()
            .iter()
            .rev()
            .find_map(|it| self.opaque.get(it).copied())
            .or(is_global.then_some(expr));
        let is_open = unknown.is_none() && matches!(self.body.exprs[expr], Expr::ForAll { .. });
        let is_whole = self.values.get(Variable::Temporary(expr)).is_some()
            || !matches!(
                self.body.exprs[expr],
                Expr::Literal(_) | Expr::Unary { .. } | Expr::Chain { .. } | Expr::If { .. }
            );
        self.mentions.extend((unknown == Some(expr) || is_whole && !is_open).then_some(Mention {
            expr,
            value,
            unknown,
        }));
    }

    pub(crate) fn value(&mut self, expr: ExprId) -> Outcome<Known> {
        self.budget.spend(2)?;
        let is_followed = |name: LocalId| {
            self.body.locals[name].kind == LocalKind::Constant || Some(name) >= self.first_local
        };
        let value = match self.body.exprs[expr] {
            _ if let Some(computed) = self.values.get(Variable::Temporary(expr)) => {
                computed.clone()
            }
            Expr::Literal(Literal::Int(value)) => Known::Int(value.into()),
            Expr::Literal(Literal::Bool(truth)) => Known::Bool(truth.into()),
            Expr::Local(name)
                if is_followed(name)
                    && let Some(value) = self.values.get(name) =>
            {
                value.clone()
            }
            Expr::Global(index) if !self.locations[index] => {
                Known::Other(Symbol(index as u32).into())
            }
            Expr::Relabel { operand, .. } => self.value(operand)?,
            Expr::Unary { op: UnaryOp::Not, operand } => {
                Known::Bool(self.truth(operand)?.negated())
            }
            Expr::Unary { op: UnaryOp::Negate, operand } => {
                Known::Int(self.integer(operand)?.times(-1)?)
            }
            Expr::Chain { first, ref rest } => self.chain(expr, first, rest)?,
            Expr::If { condition, then, otherwise: Some(otherwise) } => {
                let (condition, then, otherwise) =
                    (self.truth(condition)?, self.value(then)?, self.value(otherwise)?);
                self.either(&condition, &then, &otherwise)?
            }
            Expr::ForAll { ref names, claim } => self.for_all(expr, names, claim)?,
            _ => match self.body.builtin_call(expr) {
                Some((Builtin::Size, &[array])) => self.size(array)?,
                Some((Builtin::Array, &[length, _])) => {
                    let length = self.integer(length)?;
                    let is_positive = Formula::within(length.clone(), Some(0), None)?;
                    self.either(&is_positive, &Known::Other(length), &Known::Other(0.into()))?
                }
                _ => self.unknown(expr),
            },
        };
        self.small(value)
    }

    fn small(&mut self, value: Known) -> Outcome<Known> {
        let size = match &value {
            Known::Int(term) | Known::Other(term) => term.symbols().count(),
            Known::Bool(formula) => formula.size(),
        };
        self.budget.spend(size)?;
        if size <= MAX_SIZE {
            return Ok(value);
        }
        let symbol = self.fresh();
        self.facts.define([symbol], value.like(symbol)?.equals(&value)?);
        value.like(symbol)
    }

    /// `then` if `condition` holds.
    pub(crate) fn either(
        &mut self,
        condition: &Formula,
        then: &Known,
        otherwise: &Known,
    ) -> Outcome<Known> {
        if let Some(is_first) = condition.as_truth().or((then == otherwise).then_some(true)) {
            return Ok(if is_first { then } else { otherwise }.clone());
        }
        self.budget.spend(2 * condition.size())?;
        let symbol = self.fresh();
        let both = if matches!(then, Known::Other(_)) { otherwise } else { then }.like(symbol)?;
        self.facts.define([symbol], choice(condition, both.equals(then)?, both.equals(otherwise)?));
        Ok(both)
    }

    fn size(&mut self, array: ExprId) -> Outcome<Known> {
        let Known::Other(size) = self.value(array)? else { return Ok(self.anything()) };
        if let [symbol] = Vec::from_iter(size.symbols())[..]
            && size == symbol.into()
            && self.sizes.insert(symbol)
        {
            self.facts.define([symbol], Formula::within(size.clone(), Some(0), None)?);
        }
        Ok(Known::Int(size))
    }

    fn for_all(&mut self, expr: ExprId, names: &[LocalId], claim: ExprId) -> Outcome<Known> {
        let (first, mentions) = (self.symbols, self.mentions.len());
        let holds = self.for_all_symbols(|this| {
            for &name in names {
                let value = Known::Int(this.fresh().into());
                this.values.set(name, Some(value));
            }
            this.truth(claim)
        })?;
        let is_outside = |it: &Mention| it.value.symbols().iter().all(|it| it.0 < first);
        let outside = Vec::from_iter(self.mentions.drain(mentions..).filter(is_outside));
        self.mentions.extend(outside);
        let cause = (first..self.symbols).find_map(|it| self.opaque.get(&Symbol(it)).copied());
        Ok(holds.map_or_else(|| self.unknown(cause.unwrap_or(expr)), Known::Bool))
    }

    /// That `claim` holds whatever the symbols are that it makes. `None` if it has an unknown part, as
    /// that may be another for each of their values.
    pub(crate) fn for_all_symbols(
        &mut self,
        claim: impl FnOnce(&mut Self) -> Outcome<Formula>,
    ) -> Outcome<Option<Formula>> {
        let (start, first, opaque) = (self.facts.here(), self.symbols, self.opaque.len());
        let holds = claim(self)?;
        if self.opaque.len() > opaque {
            return Ok(None);
        }
        let fails = Formula::all([self.facts.since(start), holds.negated()]);
        (first..self.symbols)
            .rev()
            .try_fold(fails, |rest, it| rest.exists(Symbol(it), self.budget))
            .map(|it| Some(it.negated()))
    }

    fn chain(
        &mut self,
        whole: ExprId,
        first: ExprId,
        rest: &[(BinaryOp, ExprId)],
    ) -> Outcome<Known> {
        let (mut left, mut at) = (self.value(first)?, Some(first));
        for &(op, operand) in rest {
            let right = self.value(operand)?;
            let sort = op.signature().0.or(match (&left, &right) {
                (Known::Int(_), _) | (_, Known::Int(_)) => Some(BaseType::Int),
                (Known::Bool(_), _) | (_, Known::Bool(_)) => Some(BaseType::Bool),
                _ => self.sorts.get(self.body, operand).or(self.sorts.get(self.body, first)),
            });
            let result = match sort {
                Some(BaseType::Bool) => {
                    let a = at.map_or(left.truth(), |at| self.as_truth(at, &left))?;
                    Some(Known::Bool(connected(op, a, self.as_truth(operand, &right)?)))
                }
                Some(BaseType::Int) => {
                    let a = match (at, left) {
                        (None, Known::Int(term) | Known::Other(term)) => term,
                        (at, left) => self.as_integer(at.unwrap_or(whole), left),
                    };
                    let b = self.as_integer(operand, right);
                    self.arithmetic(whole, op, &a, &b).ok().flatten()
                }
                _ => None,
            };
            let result = result.unwrap_or_else(|| self.unknown(whole));
            (left, at) = (self.small(result)?, None);
        }
        Ok(left)
    }
}

fn connected(op: BinaryOp, a: Formula, b: Formula) -> Formula {
    match op {
        BinaryOp::And => Formula::all([a, b]),
        BinaryOp::Or => Formula::any([a, b]),
        BinaryOp::Equal => choice(&a, b.clone(), b.negated()),
        _ => choice(&a, b.negated(), b),
    }
}
