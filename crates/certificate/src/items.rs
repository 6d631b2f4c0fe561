//! Checks one item: its definitions, and that each meets its signature.

use sfun_hir::Definition;
use sfun_levels::Variance;

use crate::checker::{BROKEN, Checker, Fault, Outcome};
use crate::format;
use crate::notation::LEFT_OUT;
use crate::rules::Local;
use crate::schemes::Scheme;

impl Checker<'_, '_> {
    /// [t-let], and [t-fun] for a group. A function with a signature has the signature's scheme
    /// in its own recursive calls too.
    pub(crate) fn item(&mut self) -> Outcome {
        let (body, claims, nothing) = (self.body, self.claims, format::Binding::default());
        if body.is_malformed || !body.problems.is_empty() {
            return Err(BROKEN);
        }
        self.type_group()?;
        if body.classes().next().is_some() {
            return self.class_group();
        }
        let mut stated = Vec::new();
        for (index, binding) in body.bindings.iter().enumerate() {
            self.at = binding.name.into();
            let own = claims.bindings.get(index).unwrap_or(&nothing);
            stated.push(
                binding
                    .signature
                    .as_ref()
                    .map(|signature| self.signature(binding, signature, own))
                    .transpose()?,
            );
        }
        let variables = self.quantify(&claims.forall)?;
        let mut defined = Vec::new();
        for (index, binding) in body.bindings.iter().enumerate() {
            let Some(value) = binding.value else { continue };
            self.at = binding.name.into();
            let own = self.read_annotated(&claims.bindings.get(index).ok_or(LEFT_OUT)?.ty)?;
            self.bind(binding.name, stated[index].clone().map_or(Local::Plain(own), Local::Let));
            defined.push((index, value, Scheme { variables: variables.clone(), value: own }));
        }
        let mut lets_cells_out = false;
        for (_, value, own) in &defined {
            self.check(*value, own.value)?;
            lets_cells_out |= self.world.carries_cells(own.value.ty, Variance::GIVES)?;
        }
        self.prove_claims()?;
        self.at = body.first_name().into();
        if lets_cells_out {
            self.generalise(&variables, 0, self.env.frames[0].allocating_steps > 0)?;
        }
        for (index, _, own) in defined {
            self.at = body.bindings[index].name.into();
            match &stated[index] {
                Some(stated) => {
                    self.meet_signature(&own, stated, &claims.bindings[index], false)?
                }
                None if body.bindings[index].is_location && !variables.atoms.is_empty() => {
                    return Err(Fault("it makes this variable polymorphic"));
                }
                None => stated[index] = Some(own),
            }
        }
        let definitions = (0..).map(|binding| Definition { item: self.item, binding });
        self.world.definitions.globals.extend(
            definitions.zip(stated).filter_map(|(definition, scheme)| Some((definition, scheme?))),
        );
        Ok(())
    }

    /// Checks that an instance of the definition's scheme is a subtype of the signature's.
    ///
    /// The signature's variables can be named only now, so the definition does not depend on them.
    /// Unless the definition `hides_cells`, each of them that a cell holds must be marked mutable.
    pub(crate) fn meet_signature(
        &mut self,
        own: &Scheme,
        stated: &Scheme,
        claims: &format::Binding,
        hides_cells: bool,
    ) -> Outcome {
        self.vocabulary.variables.clone_from(&stated.variables.names);
        let first_cell = self.cells.len();
        let instance = self.instantiate(own, Some(&claims.instance))?;
        self.world.subtype(instance, stated.value)?;
        if hides_cells { Ok(()) } else { self.generalise(&stated.variables, first_cell, false) }
    }
}
