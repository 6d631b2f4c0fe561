//! Finds which parameters of a group of types are levels.
//!
//! One is if it stands where a level does: after `^`, on an arrow, or as the argument for a level
//! parameter. The last can depend on other types of the group, so it is propagated.

use rustc_hash::FxHashMap;
use sfun_syntax::ast::{self, AstNode};
use sfun_syntax::{SyntaxKind, SyntaxNode};

use crate::{Name, Sort, path_of};

/// A type of the group, and one of its parameters.
type Parameter = (usize, usize);

/// `outside` gives the parameters of a type that is declared elsewhere.
pub(super) fn infer_sorts<'a>(
    definitions: &[ast::TypeDefinition],
    outside: &dyn Fn(&str) -> Option<&'a [Sort]>,
) -> Vec<Vec<Sort>> {
    let text = |node: &SyntaxNode| path_of(node.green());
    let numbered = definitions.iter().enumerate();
    let own: FxHashMap<Name, usize> =
        numbered.clone().filter_map(|(i, it)| Some((text(it.name()?.syntax()), i))).collect();
    let mut levels: Vec<Parameter> = Vec::new();
    let mut passed_to: FxHashMap<Parameter, Vec<Parameter>> = FxHashMap::default();
    for (index, definition) in numbered {
        let parameters: FxHashMap<Name, usize> =
            definition.parameters().map(|it| text(it.syntax())).zip(0..).collect();
        let parameter = |node: &SyntaxNode| Some((index, *parameters.get(&text(node))?));
        for node in definition.syntax().descendants() {
            if node.kind() == SyntaxKind::LevelRef {
                levels.extend(parameter(&node));
            }
            let Some(applied) = ast::NamedType::cast(node) else { continue };
            let name = text(applied.syntax());
            for (position, argument) in applied.arguments().enumerate() {
                let Some(argument) = parameter(argument.syntax()) else { continue };
                if let Some(&target) = own.get(&name) {
                    passed_to.entry((target, position)).or_default().push(argument);
                } else if outside(&name).and_then(|it| it.get(position)) == Some(&Sort::Level) {
                    levels.push(argument);
                }
            }
        }
    }
    let mut sorts: Vec<Vec<Sort>> =
        definitions.iter().map(|it| vec![Sort::Type; it.parameters().count()]).collect();
    while let Some(level) = levels.pop() {
        sorts[level.0][level.1] = Sort::Level;
        levels.extend(passed_to.remove(&level).unwrap_or_default());
    }
    sorts
}
