//! Checks a group of classes. A method has a derivation for each set of lacking permissions that
//! some call relies on. An override also has one for each derivation of each method that it
//! replaces.
//!
//! ```text
//! permission audit
//! turnover :: Int^High
//! class Till grants audit { method total () :: Int = if enabled audit then turnover else 0 }
//! main = print ((new Till).total ())
//! ```
//!
//! The first derivation of `total` holds for any caller, and its result is `High`. The second is
//! for a caller who lacks `audit`. Its result is `Low`, and `main` relies on it.
//!
//! The schemes of all derivations in a group are read before any body is checked, so methods may
//! call each other without a search for a fixed point.

mod subclasses;

use std::rc::Rc;

use rustc_hash::FxHashMap;
use sfun_hir::{Class, DataId, Definition, Expr, ExprId, Method, Permission};
use sfun_levels::Variance;

use crate::checker::{BROKEN, Checker, Outcome};
use crate::format::{Binding, Declaration};
use crate::notation::LEFT_OUT;
use crate::schemes::Scheme;
use crate::terms::Atom;
use crate::types::Head;

#[derive(Clone)]
pub(crate) struct Derivation {
    /// How calls refer to the derivation: by the class whose method lists it, and its index there.
    origin: (DataId, usize),
    pub(crate) lacks: Vec<Permission>,
    pub(crate) scheme: Scheme,
    /// The variable for each parameter of the receiver.
    parameters: Vec<Atom>,
}

impl Derivation {
    /// For the `scheme` of a signature, whose receiver has `count` parameters.
    fn new(
        origin: (DataId, usize),
        lacks: Vec<Permission>,
        scheme: Scheme,
        count: usize,
    ) -> Derivation {
        let parameters = (0..count)
            .filter_map(|index| scheme.variables.names.get(&format!("s{}", index + 2)).copied())
            .collect();
        Derivation { origin, lacks, scheme, parameters }
    }
}

/// The method that is being checked, and for whom.
pub(crate) struct Caller<'db> {
    pub(crate) class: &'db Class,
    pub(crate) function: ExprId,
    pub(crate) lacks: Vec<Permission>,
}

impl<'db> Checker<'_, 'db> {
    pub(crate) fn class_group(&mut self) -> Outcome {
        let members = |class: &'db Class| {
            [(class, class.constructor, None)].into_iter().chain(
                class.methods.iter().map(move |method| (class, method.binding, Some(method))),
            )
        };
        let all = Vec::from_iter(self.body.classes().flat_map(members));
        all.iter().try_for_each(|&(class, binding, method)| {
            self.read_derivations(class, binding, method)
        })?;
        self.prove_claims()?;
        self.body.classes().try_for_each(|class| self.keep_inherited_names(class))?;
        for (class, binding, method) in all {
            let derivations =
                self.world.definitions.methods[&Definition { item: self.item, binding }].clone();
            for (derivation, claims) in derivations.iter().zip(&self.claims.methods[binding]) {
                self.derive(class, binding, derivation, claims)?;
            }
            method.into_iter().try_for_each(|method| self.stand_in(class, method))?;
        }
        Ok(())
    }

    fn read_derivations(
        &mut self,
        class: &Class,
        index: usize,
        method: Option<&Method>,
    ) -> Outcome {
        let (binding, nothing) = (&self.body.bindings[index], Binding::default());
        self.at = binding.name.into();
        let listed = self.claims.methods.get(index).filter(|derivations| {
            derivations.first().is_some_and(|claims| claims.lacks.is_empty())
        });
        let (signature, mut all) = (binding.signature.as_ref().ok_or(BROKEN)?, Vec::new());
        for claims in listed.ok_or(LEFT_OUT)? {
            let lacks: Vec<_> =
                claims.lacks.iter().map(|name| self.read_declared(name)).collect::<Outcome<_>>()?;
            let scheme = match binding.value {
                Some(_) => {
                    self.signature(binding, signature, claims.bindings.first().unwrap_or(&nothing))?
                }
                None => self.assumed(index, method, &lacks)?,
            };
            all.push(Derivation::new(
                (class.id, all.len()),
                lacks,
                scheme,
                self.world.data[&class.id].variances.len(),
            ));
        }
        self.world
            .definitions
            .methods
            .insert(Definition { item: self.item, binding: index }, Rc::from(all));
        Ok(())
    }

    /// What the signatures of an assumed binding say to a caller who `lacks` these permissions.
    fn assumed(
        &mut self,
        binding: usize,
        method: Option<&Method>,
        lacks: &[Permission],
    ) -> Outcome<Scheme> {
        let cases = method
            .into_iter()
            .flat_map(|method| &method.cases)
            .filter(|(needed, _)| !needed.iter().any(|permission| lacks.contains(permission)));
        let (body, all) = (self.body, [binding].into_iter().chain(cases.map(|&(_, case)| case)));
        self.all_of(&Vec::from_iter(
            all.filter_map(|index| body.bindings[index].signature.as_ref()),
        ))
    }

    /// Checks one derivation of a method, as if it were an item of one function with a signature.
    fn derive(
        &mut self,
        class: &'db Class,
        binding: usize,
        derivation: &Derivation,
        claims: &Declaration,
    ) -> Outcome {
        let binding = &self.body.bindings[binding];
        let Some(function) = binding.value else { return Ok(()) };
        let (is_inherited, is_for_anyone) =
            (derivation.origin.0 != class.id, derivation.origin == (class.id, 0));
        let mut inner = Checker::new(self.world, self.item, claims, false);
        inner.caller = Some(Caller { class, function, lacks: derivation.lacks.clone() });
        (inner.at, inner.knowledge, inner.typing) =
            (binding.name.into(), self.knowledge.take(), self.typing.take_if(|_| is_for_anyone));
        let outcome = inner.method(function, &derivation.scheme, is_inherited);
        (self.at, self.knowledge, self.typing) =
            (inner.at, inner.knowledge, inner.typing.or(self.typing.take()));
        self.declassifications.append(&mut inner.declassifications);
        outcome
    }

    fn method(&mut self, function: ExprId, stated: &Scheme, is_inherited: bool) -> Outcome {
        let claims = self.claims.bindings.first().ok_or(LEFT_OUT)?;
        let variables = self.quantify(&self.claims.forall)?;
        let value = self.read_annotated(&claims.ty)?;
        self.check(function, value)?;
        if self.world.carries_cells(value.ty, Variance::GIVES)? {
            self.generalise(&variables, 0, false)?;
        }
        // An inherited type has no signature here, so its levels go by the numbers of their places.
        let mut pending = Vec::from_iter(is_inherited.then_some(stated.value));
        while let Some(place) = pending.pop() {
            self.world.budget.spend(1)?;
            self.vocabulary
                .places
                .insert(format!("s{}", self.vocabulary.places.len()), place.level);
            pending.extend(self.world.shape(place.ty).parts.iter().rev());
        }
        // A cell that is not in the result can be reached only by way of an older one, which is
        // marked.
        let Expr::Lambda { parameters, .. } = &self.body.exprs[function] else {
            return Err(BROKEN);
        };
        let result = parameters.iter().try_fold(value, |function, _| {
            self.world.expect(function.ty, Head::Function).map(|arrow| arrow[2])
        })?;
        let hides_cells = is_inherited && !self.world.carries_cells(result.ty, Variance::GIVES)?;
        self.meet_signature(&Scheme { variables, value }, stated, claims, hides_cells)
    }

    /// Only a method may have the name of an inherited member, and that must be a method.
    fn keep_inherited_names(&mut self, class: &Class) -> Outcome {
        let declaration = &self.body.data[class.id.index()];
        self.at = declaration.name.local.into();
        for ancestor in class.id.ancestors(self.world.db).skip(1) {
            self.world.budget.spend(
                (declaration.fields[0].len() + class.methods.len()) * (1 + ancestor.methods.len()),
            )?;
            let is_field = |name| {
                self.world.data.get(&ancestor.id).is_none_or(|data| data.places.contains_key(name))
            };
            let mut fields = declaration.fields[0].iter().map(|field| &field.owner.name);
            if fields.any(|name| is_field(name) || ancestor.method(name).is_some())
                || class.methods.iter().any(|method| is_field(&method.name.name))
            {
                return Err(BROKEN);
            }
        }
        Ok(())
    }

    /// An override must have each type of the method that it replaces. An assumed override is
    /// trusted to have them.
    fn stand_in(&mut self, class: &'db Class, method: &Method) -> Outcome {
        let (db, mut listed, mut own) = (self.world.db, FxHashMap::default(), Vec::new());
        let nearest =
            class.id.ancestors(db).skip(1).find_map(|ancestor| {
                Some((ancestor.id, ancestor.method(&method.name.name)?.binding))
            });
        let Some((owner, binding)) = nearest else { return Ok(()) };
        self.at = method.name.local.into();
        for claims in self.claims.overrides.get(&method.binding).into_iter().flatten() {
            let replaced = claims.replaces.as_ref().ok_or(LEFT_OUT)?;
            listed.insert((self.read_declared(&replaced.class)?, replaced.derivation), claims);
        }
        let replaced = Definition { item: owner.item(db), binding };
        let (called, inherited) = (
            self.world.definitions.methods.get(&replaced).ok_or(BROKEN)?,
            self.world.definitions.inherited.get(&replaced),
        );
        for mut derivation in
            Vec::from_iter(called.iter().chain(inherited.into_iter().flatten()).cloned())
        {
            if self.world.excludes_receiver(&derivation, owner, class.id)? {
                continue;
            }
            if self.body.bindings[method.binding].value.is_some() {
                derivation = self.world.with_receiver(derivation, owner, class.id)?;
                self.derive(
                    class,
                    method.binding,
                    &derivation,
                    listed.get(&derivation.origin).ok_or(LEFT_OUT)?,
                )?;
            } else {
                let (scheme, count) = (
                    self.assumed(method.binding, Some(method), &derivation.lacks)?,
                    self.world.data[&class.id].variances.len(),
                );
                derivation = Derivation::new(derivation.origin, derivation.lacks, scheme, count);
            }
            own.push(derivation);
        }
        self.world
            .definitions
            .inherited
            .insert(Definition { item: self.item, binding: method.binding }, own);
        Ok(())
    }
}
