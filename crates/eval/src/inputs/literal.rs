//! Reads the value of an input. Its type says what constructors and fields mean.

use sfun_hir::{BaseType, Body, Constructor, DataId, Db, Name, TypeId, TypeShape};
use sfun_hir::{item_body, path_of};
use sfun_syntax::ast::{self, AstNode, LiteralValue};

use crate::layout::Layouts;
use crate::primitives::allocate;
use crate::value::{Fields, Value};

/// A type as it is written, and what the parameters in it stand for.
#[derive(Clone, Copy)]
struct Expected<'a> {
    body: &'a Body,
    ty: TypeId,
    parameters: &'a [(&'a Name, Expected<'a>)],
}

pub(super) struct Reader<'a, 'db> {
    pub(super) db: &'db dyn Db,
    pub(super) layouts: &'a mut Layouts<'db>,
    /// Not for a polymorphic input, which could be written at one level and read at another.
    pub(super) takes_arrays: bool,
}

impl Reader<'_, '_> {
    /// The value of `text`, if it is a literal of the type `ty` in `body`.
    pub(super) fn read(&mut self, text: &str, body: &Body, ty: TypeId) -> Option<Value> {
        let parse = sfun_syntax::parse(&format!("value = {text}"));
        let declarations: Vec<_> = parse.syntax().children().collect();
        let ([only], []) = (&declarations[..], parse.errors()) else { return None };
        let expr = ast::Definition::cast(only.clone())?.value()?;
        self.value(&expr, Expected { body, ty, parameters: &[] })
    }

    fn value(&mut self, expr: &ast::Expr, expected: Expected<'_>) -> Option<Value> {
        let inner = |ty: TypeId| Expected { ty, ..expected };
        let parts: Vec<ast::Expr> = expr.syntax().children().filter_map(ast::Expr::cast).collect();
        Some(match (&expected.body.types[expected.ty].shape, expr, &parts[..]) {
            (_, ast::Expr::Parens(_), [only]) => self.value(only, expected)?,
            (TypeShape::Variable(name), _, _) => {
                self.value(expr, expected.parameters.iter().find(|it| it.0 == name)?.1)?
            }
            (TypeShape::Base(base), ast::Expr::Literal(literal), _) => {
                match (base, literal.value()?) {
                    (BaseType::Int, LiteralValue::Int(value)) => Value::Int(value),
                    (BaseType::String, LiteralValue::Text(text)) => Value::text(text),
                    _ => return None,
                }
            }
            (TypeShape::Base(BaseType::Unit), ast::Expr::Parens(_), []) => Value::Unit,
            (TypeShape::Base(BaseType::Bool), _, _) => match name_of(expr)?.as_str() {
                "True" => Value::Bool(true),
                "False" => Value::Bool(false),
                _ => return None,
            },
            (&TypeShape::List(item), ast::Expr::List(_), items) => {
                let items: Option<Vec<Value>> =
                    items.iter().map(|it| self.value(it, inner(item))).collect();
                Value::list(items?.into_iter())
            }
            (TypeShape::Array(_) | TypeShape::Split { .. }, _, _) if !self.takes_arrays => {
                return None;
            }
            (shape, ast::Expr::List(_), items) if let Some(item) = shape.cells() => {
                let cells: Option<Vec<Value>> =
                    items.iter().map(|it| self.value(it, inner(item))).collect();
                // That of a split array may be more secret than a read outside it.
                let first =
                    cells.as_ref()?.first().filter(|_| matches!(shape, TypeShape::Array(_)));
                let outside = zero(&expected.body.types[item].shape).or(first.cloned());
                Value::array(cells?, outside?)
            }
            (shape, ast::Expr::Apply(_), [function, length, start])
                if let Some(item) = shape.cells()
                    && name_of(function)? == "array" =>
            {
                let ast::Expr::Literal(length) = length else { return None };
                let LiteralValue::Int(length) = length.value()? else { return None };
                allocate(length, self.value(start, inner(item))?).ok()?
            }
            (TypeShape::List(_), _, _) if name_of(expr)? == "Nil" => Value::Nil,
            (&TypeShape::Pair(first, second), ast::Expr::Parens(_), [a, b]) => {
                Value::pair(self.value(a, inner(first))?, self.value(b, inner(second))?)
            }
            (TypeShape::Data { data, arguments }, _, _) => {
                self.data(expr, *data, arguments.iter().map(|&argument| inner(argument)))?
            }
            _ => return None,
        })
    }

    fn data<'a>(
        &mut self,
        expr: &ast::Expr,
        data: DataId,
        arguments: impl Iterator<Item = Expected<'a>>,
    ) -> Option<Value> {
        let (body, declaration) =
            (&item_body(self.db, data.item(self.db)).body, data.declaration(self.db));
        let (index, given): (usize, Vec<ast::Expr>) = match expr {
            ast::Expr::Record(record)
                if declaration.is_record()
                    && declaration.class.is_none()
                    && record.original().is_none() =>
            {
                let named = |name: &Name| {
                    record
                        .fields()
                        .find(|it| ast::leading_token(it).is_some_and(|it| it.text() == name))?
                        .value()
                };
                let given = declaration.fields[0].iter().map(|field| named(&field.owner.name));
                let given: Vec<_> = given.collect::<Option<_>>()?;
                (0, (given.len() == record.fields().count()).then_some(given)?)
            }
            _ => {
                let mut parts: Vec<ast::Expr> = match expr {
                    ast::Expr::Apply(apply) => apply.function_and_arguments().collect(),
                    other => vec![other.clone()],
                };
                let name = name_of(&parts.remove(0))?;
                let name = name.rsplit('.').next()?;
                (declaration.constructors.iter().position(|it| it.name == name)?, parts)
            }
        };
        let declared = Some(&declaration.fields[index]).filter(|it| it.len() == given.len())?;
        let parameters: Vec<_> =
            declaration.parameters.iter().map(|it| &it.0.name).zip(arguments).collect();
        let fields = declared.iter().zip(&given).map(|(field, expr)| {
            self.value(expr, Expected { body, ty: field.ty, parameters: &parameters })
        });
        let fields = Fields::new(fields.collect::<Option<_>>()?);
        Some(Value::Data(self.layouts.of(Constructor { data, index: index as u32 }), fields))
    }
}

/// What a read outside an array gives, if that is written as a list.
fn zero(cells: &TypeShape) -> Option<Value> {
    Some(match cells {
        TypeShape::Base(BaseType::Int) => Value::Int(0),
        TypeShape::Base(BaseType::Bool) => Value::Bool(false),
        TypeShape::Base(BaseType::String) => Value::text(String::new()),
        TypeShape::Base(BaseType::Unit) => Value::Unit,
        TypeShape::List(_) => Value::Nil,
        _ => return None,
    })
}

fn name_of(expr: &ast::Expr) -> Option<Name> {
    matches!(expr, ast::Expr::NameRef(_)).then(|| path_of(expr.syntax().green()))
}
