//! The ROWS or RANGE clause of a window.

use super::binder::Binder;
use crate::error::Result;
use crate::expr::Expr;
use crate::plan::errors::WindowFault;
use crate::plan::tree::{FrameEdge, SortKey, WindowFrame};
use crate::syntax::ast::{self, BinaryOp, FrameBound, FrameUnits, Literal};
use crate::value::{DataType, Datum};

impl Binder<'_> {
    pub(super) fn window_frame(
        &mut self,
        window: &ast::Window,
        name: &str,
        order: &[SortKey],
    ) -> Result<WindowFrame> {
        let Some(frame) = &window.frame else {
            return Ok(WindowFrame { start: FrameEdge::Unbounded, end: FrameEdge::Peers });
        };
        let (start, end) = (place(&frame.start), place(&frame.end));
        let fault = match (&frame.start, &frame.end) {
            (FrameBound::UnboundedFollowing, _) => WindowFault::StartsAtEnd,
            (_, FrameBound::UnboundedPreceding) => WindowFault::EndsAtStart,
            _ if start > end => WindowFault::BadFrame,
            _ => {
                let mut edge = |bound| self.frame_edge(bound, frame.units, window, name, order);
                return Ok(WindowFrame { start: edge(&frame.start)?, end: edge(&frame.end)? });
            }
        };
        Err(self.errors.window(fault, name))
    }

    fn frame_edge(
        &mut self,
        bound: &FrameBound,
        units: FrameUnits,
        window: &ast::Window,
        name: &str,
        order: &[SortKey],
    ) -> Result<FrameEdge> {
        let (distance, following) = match (bound, units) {
            (FrameBound::UnboundedPreceding | FrameBound::UnboundedFollowing, _) => {
                return Ok(FrameEdge::Unbounded);
            }
            (FrameBound::CurrentRow, FrameUnits::Range) => return Ok(FrameEdge::Peers),
            (FrameBound::CurrentRow, FrameUnits::Rows) => {
                let distance = Expr::constant(Datum::Int(0), DataType::BIGINT);
                return Ok(FrameEdge::Rows { distance, following: true });
            }
            (FrameBound::Preceding(distance), _) => (&**distance, false),
            (FrameBound::Following(distance), _) => (&**distance, true),
        };
        let is_interval = matches!(distance, ast::Expr::Interval { .. });
        let is_fraction = matches!(
            distance,
            ast::Expr::Literal { value: Literal::Decimal(_) | Literal::Double { .. }, .. }
        );
        let fault = match (units, order) {
            (FrameUnits::Rows, _) if is_interval => WindowFault::RowsInterval,
            (FrameUnits::Rows, _) if is_fraction => WindowFault::BadFrame,
            (FrameUnits::Rows, _) => {
                return Ok(FrameEdge::Rows { distance: self.row_count(distance)?, following });
            }
            (_, [key]) if key.field.ty.is_temporal() && !is_interval => WindowFault::TimeNeedsInterval,
            (_, [key]) if key.field.ty.is_numeric() && is_interval => WindowFault::NumberWithInterval,
            (_, [key]) if key.field.ty.is_numeric() || key.field.ty.is_temporal() => {
                return self.range_edge(&window.order_by[0].expr, distance, following != key.descending);
            }
            (_, [_]) => WindowFault::RangeKeyType,
            _ => WindowFault::RangeKeyCount,
        };
        Err(self.errors.window(fault, name))
    }

    fn range_edge(&mut self, key: &ast::Expr, distance: &ast::Expr, adds: bool) -> Result<FrameEdge> {
        let binary = |op, left, right| ast::Expr::Binary { op, left: Box::new(left), right: Box::new(right) };
        // Adding 0.0 makes an integer a decimal, so that an edge beyond its type doesn't overflow.
        let key = match distance {
            ast::Expr::Interval { .. } => key.clone(),
            _ if self.context.env.rules().values.strict_types => key.clone(),
            _ => binary(BinaryOp::Add, key.clone(), ast::Expr::literal(Literal::Decimal("0.0".into()))),
        };
        let edge =
            self.expr(&binary(if adds { BinaryOp::Add } else { BinaryOp::Subtract }, key, distance.clone()))?;
        Ok(FrameEdge::Value(self.window_input(edge).slot))
    }
}

/// Orders the kinds of bound as they lie in a partition.
fn place(bound: &FrameBound) -> u8 {
    match bound {
        FrameBound::UnboundedPreceding => 0,
        FrameBound::Preceding(_) => 1,
        FrameBound::CurrentRow => 2,
        FrameBound::Following(_) => 3,
        FrameBound::UnboundedFollowing => 4,
    }
}
