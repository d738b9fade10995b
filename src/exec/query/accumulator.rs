//! The running state of one aggregate over one group or window frame.

use super::sort::{SORT_OVERHEAD, SortKeys};
use crate::error::Result;
use crate::expr::{Env, Frame};
use crate::plan::errors::Errors;
use crate::plan::tree::{AggregateCall, AggregateFunction, BitOp, Concat};
use crate::value::{self, Class, Collation, DataType, Datum, Decimal};

/// The digits of an average under PostgreSQL's rules.
const AVERAGE_DIGITS: u8 = 20;

pub(super) struct Accumulator<'a> {
    /// The rows that were not skipped for a NULL.
    count: u64,
    state: State<'a>,
}

enum State<'a> {
    Count,
    /// Can't overflow: that would take 2^63 rows.
    WholeSum(i128),
    /// The sum of the mantissas, for as long as all are small and have this scale.
    ScaledSum(i128, u8),
    DecimalSum(Decimal),
    DoubleSum(f64),
    Extreme(Datum<'a>),
    Bits(u64),
    /// Welford's running mean and sum of squared differences.
    Spread {
        mean: f64,
        squares: f64,
    },
    Pieces(Box<Pieces>),
}

#[derive(Default)]
struct Pieces {
    texts: SortKeys,
    order: SortKeys,
    charged: usize,
}

impl<'a> Accumulator<'a> {
    pub fn new(call: &AggregateCall) -> Self {
        let state = match call.function {
            AggregateFunction::Count => State::Count,
            AggregateFunction::Sum | AggregateFunction::Avg => match call.args[0].ty.class() {
                Class::Int | Class::UInt => State::WholeSum(0),
                Class::Decimal => State::ScaledSum(0, 0),
                _ => State::DoubleSum(0.0),
            },
            AggregateFunction::Min | AggregateFunction::Max => State::Extreme(Datum::Null),
            AggregateFunction::Bits(op) => State::Bits(if op == BitOp::And { u64::MAX } else { 0 }),
            AggregateFunction::Variance { .. } => State::Spread { mean: 0.0, squares: 0.0 },
            AggregateFunction::Concat(_) => State::Pieces(Box::default()),
        };
        Self { count: 0, state }
    }

    /// Takes in the row in the frame.
    #[inline(always)]
    pub fn add(&mut self, call: &AggregateCall, frame: &mut Frame<'a, '_>) -> Result<()> {
        match (&mut self.state, call.args.first().map(|arg| &frame.slots[arg.slot])) {
            (_, None) => {}
            (_, Some(Datum::Null)) => return Ok(()),
            (State::WholeSum(sum), Some(&Datum::Int(value))) => *sum += i128::from(value),
            (State::ScaledSum(sum, scale), Some(Datum::Decimal(value))) => {
                match value
                    .as_small()
                    .filter(|value| value.scale == *scale || self.count == 0 && value.scale > *scale)
                {
                    Some(value) => (*sum, *scale) = (*sum + i128::from(value.mantissa), value.scale),
                    None => return self.add_other(call, frame),
                }
            }
            (State::Count, _) if call.args.len() == 1 => {}
            _ => return self.add_other(call, frame),
        }
        self.count += 1;
        Ok(())
    }

    fn add_other(&mut self, call: &AggregateCall, frame: &mut Frame<'a, '_>) -> Result<()> {
        if call.args[1..].iter().any(|arg| frame.slots[arg.slot].is_null()) {
            return Ok(());
        }
        self.count += 1;
        self.unscale();
        match (&mut self.state, &frame.slots[call.args[0].slot], &call.function) {
            (State::WholeSum(sum), &Datum::UInt(value), _) => *sum += i128::from(value),
            (State::DecimalSum(sum), Datum::Decimal(value), _) => {
                *sum = sum.checked_add(value).ok_or_else(|| Errors::of(frame.env).sum_overflow("DECIMAL"))?;
            }
            (State::DoubleSum(sum), Datum::Double(value), _) => *sum += value,
            (State::Extreme(best), value, _) if self.count == 1 || beats(call, value, best) => {
                *best = value.clone()
            }
            (State::Bits(bits), value, AggregateFunction::Bits(op)) => {
                let value = value.as_integer().unwrap_or(0) as u64;
                *bits = match op {
                    BitOp::And => *bits & value,
                    BitOp::Or => *bits | value,
                    BitOp::Xor => *bits ^ value,
                };
            }
            (State::Spread { mean, squares }, &Datum::Double(value), _) => {
                let before = value - *mean;
                *mean += before / self.count as f64;
                *squares += before * (value - *mean);
            }
            (State::Pieces(pieces), _, AggregateFunction::Concat(concat)) => {
                pieces.add(call, concat, frame)?
            }
            _ => {}
        }
        Ok(())
    }

    /// Makes a sum fit for decimals of any size and scale.
    fn unscale(&mut self) {
        if let State::ScaledSum(sum, scale) = self.state {
            self.state = State::DecimalSum(Decimal::from_i128(sum, scale));
        }
    }

    /// Takes out again the row in the frame; false if that can't be done exactly.
    pub fn remove(&mut self, call: &AggregateCall, frame: &Frame) -> bool {
        self.unscale();
        match (&mut self.state, call.args.first().map(|arg| &frame.slots[arg.slot])) {
            (_, Some(Datum::Null)) => return true,
            (State::Count, _) => {}
            (State::WholeSum(sum), Some(value)) => *sum -= value.as_integer().unwrap_or(0),
            (State::DecimalSum(sum), Some(Datum::Decimal(value))) => match sum.checked_sub(value) {
                Some(rest) => *sum = rest,
                None => return false,
            },
            _ => return false,
        }
        self.count -= 1;
        true
    }

    pub fn result(&self, call: &AggregateCall, env: &mut Env) -> Result<Datum<'a>> {
        let count = self.count as f64;
        Ok(match (&self.state, &call.function) {
            (State::Count, _) => Datum::Int(self.count as i64),
            (State::Bits(bits), _) if call.ty.is_unsigned() => Datum::UInt(*bits),
            _ if self.count == 0 => Datum::Null,
            (State::Bits(bits), _) => Datum::Int(*bits as i64),
            (State::WholeSum(sum), _) => self.exact_result(Decimal::from_i128(*sum, 0), call, env),
            (&State::ScaledSum(sum, scale), _) => {
                self.exact_result(Decimal::from_i128(sum, scale), call, env)
            }
            (State::DecimalSum(sum), _) => self.exact_result(sum.clone(), call, env),
            (State::DoubleSum(sum), AggregateFunction::Avg) => finite(sum / count, env)?,
            (State::DoubleSum(sum), _) => finite(*sum, env)?,
            (State::Extreme(best), _) => best.clone(),
            (State::Spread { .. }, AggregateFunction::Variance { sample: true, .. }) if self.count == 1 => {
                Datum::Null
            }
            (State::Spread { squares, .. }, &AggregateFunction::Variance { sample, root }) => {
                let variance = squares / (count - f64::from(u8::from(sample)));
                finite(if root { variance.sqrt() } else { variance }, env)?
            }
            (State::Pieces(pieces), AggregateFunction::Concat(concat)) => pieces.joined(call, concat, env)?,
            _ => Datum::Null,
        })
    }

    fn exact_result(&self, sum: Decimal, call: &AggregateCall, env: &Env) -> Datum<'a> {
        let result = match (&call.function, &call.ty) {
            (AggregateFunction::Sum, _) => Some(sum),
            (_, DataType::AnyDecimal) => sum.div_significant(&self.count.into(), AVERAGE_DIGITS),
            _ => sum.checked_div(&self.count.into(), env.div_precision_increment),
        };
        result.map_or(Datum::Null, Datum::Decimal)
    }

    /// What has been charged for it beyond its own size.
    pub fn memory(&self) -> usize {
        match &self.state {
            State::Pieces(pieces) => pieces.charged,
            _ => 0,
        }
    }
}

/// Whether MIN or MAX prefers `value` to `best`.
#[inline]
pub(super) fn beats(call: &AggregateCall, value: &Datum, best: &Datum) -> bool {
    let ordering = value::compare(value, best, call.ty.collation().unwrap_or(Collation::UTF8MB4_0900_BIN));
    if matches!(call.function, AggregateFunction::Min) { ordering.is_lt() } else { ordering.is_gt() }
}

fn finite(value: f64, env: &Env) -> Result<Datum<'static>> {
    if value.is_finite() { Ok(Datum::Double(value)) } else { Err(Errors::of(env).sum_overflow("DOUBLE")) }
}

impl Pieces {
    fn add(&mut self, call: &AggregateCall, concat: &Concat, frame: &mut Frame) -> Result<()> {
        let is_cut_already = self.texts.bytes.len() > longest(concat, frame.env);
        if is_cut_already && concat.order.is_empty() {
            return Ok(());
        }
        call.args
            .iter()
            .for_each(|arg| value::write_text(&frame.slots[arg.slot], &arg.ty, &mut self.texts.bytes));
        self.order.write(&concat.order, &frame.slots);
        let bytes = self.texts.finish() + self.order.finish() + SORT_OVERHEAD;
        self.charged += bytes;
        frame.env.guard.charge(bytes)
    }

    fn joined(&self, call: &AggregateCall, concat: &Concat, env: &mut Env) -> Result<Datum<'static>> {
        let mut joined = Vec::from_iter(concat.brackets.map(|[open, _]| open));
        for (row, number) in self.order.order().into_iter().zip(1..) {
            let text = self.texts.key(row);
            joined.extend_from_slice(if number > 1 { concat.separator.as_bytes() } else { &[] });
            joined.extend_from_slice(if concat.brackets.is_some() { &text[1..text.len() - 1] } else { text });
            if joined.len() > longest(concat, env) {
                joined.truncate(longest(concat, env));
                env.values.warn(Errors::of(env).concat_cut(number))?;
                break;
            }
        }
        joined.extend(concat.brackets.map(|[_, close]| close));
        if call.ty.class() == Class::Bytes {
            return Ok(Datum::Bytes(joined.into()));
        }
        // A cut may have split the last character.
        let text = Datum::text(joined.utf8_chunks().next().map_or("", |chunk| chunk.valid()).to_owned());
        match call.ty {
            DataType::Json => {
                value::cast(text, &DataType::longtext(Collation::UTF8MB4_BIN), &call.ty, &mut env.values)
            }
            _ => Ok(text),
        }
    }
}

fn longest(concat: &Concat, env: &Env) -> usize {
    if concat.limited { env.limits.group_concat_max_len } else { usize::MAX }
}
