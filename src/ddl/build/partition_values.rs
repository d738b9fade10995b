//! The values of RANGE and LIST partitions: their types, their order, and their text.

use super::{Builder, Role};
use crate::catalog::{Partition, PartitionBounds, PartitionFunction};
use crate::ddl::errors::{self, PartitionFault};
use crate::error::Result;
use crate::expr::{Frame, analysis};
use crate::syntax::ast::{self, Literal, PartitionMethod, PartitionValues, UnaryOp};
use crate::value::{self, Class, DataType, Datum, Place, with_strictness};

/// What the values of one partition are for.
#[derive(Clone, Copy)]
struct Subject<'a> {
    function: &'a PartitionFunction,
    is_expr: bool,
    partition: &'a str,
}

impl Builder<'_> {
    /// Gives each partition its description. Its values in `definition` become literals, so that they mean the
    /// same when the table is altered under another time zone.
    pub(super) fn partition_bounds(
        &mut self,
        definition: &mut ast::Partitioning,
        function: &PartitionFunction,
        partitions: &mut [Partition],
    ) -> Result<PartitionBounds> {
        let is_expr = definition.scheme.key.is_expr();
        let (mut bounds, mut rows, mut default) = (Vec::new(), Vec::new(), None);
        for (position, (written, partition)) in definition.partitions.iter_mut().zip(partitions).enumerate() {
            let subject = Subject { function, is_expr, partition: &written.name };
            partition.description = match &mut written.values {
                PartitionValues::None => None,
                PartitionValues::Default if default.is_some() => {
                    return Err(PartitionFault::TwoDefaults.error());
                }
                PartitionValues::Default => {
                    default = Some(position);
                    Some("DEFAULT".to_owned())
                }
                PartitionValues::LessThan(values) => {
                    let (bound, text) = self.upper_bound(values, subject)?;
                    bounds.push(bound);
                    Some(text)
                }
                PartitionValues::In(listed) => {
                    let (listed, text) = self.listed_rows(listed, subject)?;
                    rows.extend(listed.into_iter().map(|row| (row, position)));
                    Some(text)
                }
            };
        }
        match function.method {
            PartitionMethod::Range => {
                check_ascending(&bounds, function, definition).map(|()| PartitionBounds::Range(bounds))
            }
            PartitionMethod::List => {
                rows.sort_by(|(a, _), (b, _)| function.compare_rows(a, b));
                match rows.windows(2).find(|pair| function.compare_rows(&pair[0].0, &pair[1].0).is_eq()) {
                    Some(pair) => {
                        let [first, second] = [0, 1].map(|at| &definition.partitions[pair[at].1].name);
                        Err(PartitionFault::ListedTwice
                            .explain(format!("`{second}` repeats a value of `{first}`.")))
                    }
                    None => Ok(PartitionBounds::List { rows, default }),
                }
            }
            _ => Ok(PartitionBounds::Hashed),
        }
    }

    fn upper_bound(
        &mut self,
        values: &mut [Option<ast::Expr>],
        subject: Subject,
    ) -> Result<(Vec<Option<Datum<'static>>>, String)> {
        if values.len() != subject.function.inputs.len() {
            let fault = if subject.is_expr {
                PartitionFault::TooManyBoundValues
            } else {
                PartitionFault::UnevenColumnLists
            };
            return Err(fault.error());
        }
        let (mut bound, mut texts) = (Vec::new(), Vec::new());
        for (at, written) in values.iter_mut().enumerate() {
            let (value, text) =
                written.as_mut().map(|expr| self.partition_value(expr, at, subject)).transpose()?.unzip();
            if value == Some(Datum::Null) {
                return Err(PartitionFault::NullBound.error());
            }
            bound.push(value);
            texts.push(text.unwrap_or_else(|| "MAXVALUE".to_owned()));
        }
        Ok((bound, texts.join(",")))
    }

    fn listed_rows(
        &mut self,
        listed: &mut [Vec<ast::Expr>],
        subject: Subject,
    ) -> Result<(Vec<Vec<Datum<'static>>>, String)> {
        let (mut rows, mut texts) = (Vec::new(), Vec::new());
        for written in listed {
            if written.len() != subject.function.inputs.len() {
                return Err(PartitionFault::UnevenColumnLists.error());
            }
            let values =
                written.iter_mut().enumerate().map(|(at, expr)| self.partition_value(expr, at, subject));
            let (row, text): (Vec<_>, Vec<_>) = values.collect::<Result<_>>()?;
            texts.push(if row.len() > 1 { format!("({})", text.join(",")) } else { text.concat() });
            rows.push(row);
        }
        if subject.is_expr {
            texts.sort_by_key(|text| text != "NULL");
        }
        Ok((rows, texts.join(",")))
    }

    /// A value for the function's input `at`, and its text. `expr` becomes a literal.
    fn partition_value(
        &mut self,
        expr: &mut ast::Expr,
        at: usize,
        subject: Subject,
    ) -> Result<(Datum<'static>, String)> {
        self.check_partition_operators(expr)?;
        if let Some(column) = analysis::columns(expr).first() {
            return Err(self.wording.unknown_partition_column(&column.name));
        }
        let bound = self.bind(expr, Role::Generated(subject.partition))?.bound;
        let mut value = bound.eval(&mut Frame::new(Vec::new(), &[], self.env))?.into_owned();
        let wanted = &subject.function.inputs[at].ty;
        let text = value::literal(&value, &bound.ty, self.env.rules());
        let is_integer = matches!(value.class(), Class::Int | Class::UInt);
        *expr = match &value {
            Datum::Null => return Ok((value, text)),
            _ if is_integer => integer_literal(value.as_integer().unwrap_or_default()),
            _ if subject.is_expr => return Err(errors::partition_value_not_integer(subject.partition)),
            _ => expr.clone(),
        };
        if subject.is_expr {
            let is_negative = value.as_integer().is_some_and(i128::is_negative);
            return if is_negative && wanted.is_unsigned() {
                Err(PartitionFault::NegativeBound.error())
            } else {
                Ok((value, text))
            };
        }
        let place = Place { schema: "", table: "", column: "", row: 0 };
        let fits = is_integer == matches!(wanted, DataType::Int { .. })
            && !matches!(value.class(), Class::Double | Class::Decimal)
            && with_strictness(&mut self.env.values, true, |context| {
                value::assign(&mut value, &bound.ty, wanted, place, context).is_ok()
            });
        match fits {
            true => Ok((value, text)),
            false => Err(PartitionFault::WrongColumnValue
                .explain(format!("{text} is no value of type {}.", wanted.sql(self.env.rules())))),
        }
    }
}

fn integer_literal(value: i128) -> ast::Expr {
    let size = value.unsigned_abs() as u64;
    let literal = ast::Expr::literal(i64::try_from(size).map_or(Literal::UInt(size), Literal::Int));
    if value < 0 { ast::Expr::Unary { op: UnaryOp::Minus, operand: Box::new(literal) } } else { literal }
}

fn check_ascending(
    bounds: &[Vec<Option<Datum>>],
    function: &PartitionFunction,
    definition: &ast::Partitioning,
) -> Result<()> {
    for (pair, named) in bounds.windows(2).zip(definition.partitions.windows(2)) {
        let (lower, upper) = (&named[0].name, &named[1].name);
        if definition.scheme.key.is_expr() && pair[0][0].is_none() {
            return Err(PartitionFault::MaxValueNotLast.explain(format!(
                "`{lower}` takes all values that are left. REORGANIZE PARTITION can split it."
            )));
        }
        if function.compare_bounds(pair[0].iter().map(Option::as_ref), &pair[1]).is_ge() {
            return Err(PartitionFault::NotIncreasing
                .explain(format!("The bound of `{upper}` is not above that of `{lower}`.")));
        }
    }
    Ok(())
}
