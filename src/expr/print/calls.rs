//! Function calls, and the forms that enclose their operands in keywords.

use super::operators::Precedence;
use super::printer::Printer;
use crate::syntax::ast::{Expr, FrameBound, FrameUnits, Function, Literal, OrderItem, Window};

impl Printer<'_> {
    pub fn call_form(&mut self, expr: &Expr) {
        match expr {
            Expr::Function(call) => self.call(call),
            Expr::Case { operand, branches, otherwise } => {
                self.case(operand.as_deref(), branches, otherwise.as_deref())
            }
            Expr::Cast { operand, to, .. } => {
                self.between_keywords("cast(", operand, " as ");
                self.type_name(to);
                self.text(")");
            }
            Expr::Convert { operand, charset } => self.convert(operand, charset),
            Expr::Interval { value, unit } if self.notation.postgres_syntax => {
                self.between_keywords("interval '", value, " ");
                self.out.extend([unit.name(), "'"]);
            }
            Expr::Interval { value, unit } => {
                self.between_keywords("interval ", value, " ");
                self.keyword(unit.name());
            }
            Expr::Extract { unit, operand } => {
                self.between_keywords(&format!("extract({} from ", unit.name()), operand, ")")
            }
            Expr::TimestampDiff { unit, start, end } => {
                self.out.extend(["timestampdiff(", &unit.name().to_uppercase()]);
                self.list([None, Some(start), Some(end)], |printer, arg| {
                    arg.into_iter().for_each(|arg| printer.expr(arg))
                });
                self.text(")");
            }
            Expr::Trim { side, remove, operand } => {
                self.keyword(["trim(both ", "trim(leading ", "trim(trailing "][*side as usize]);
                remove.iter().for_each(|remove| self.between_keywords("", remove, " "));
                self.between_keywords("from ", operand, ")");
            }
            _ => debug_assert!(false, "an operator was taken for an atom"),
        }
    }

    fn between_keywords(&mut self, before: &str, expr: &Expr, after: &str) {
        self.keyword(before);
        self.expr(expr);
        self.keyword(after);
    }

    fn case(&mut self, operand: Option<&Expr>, branches: &[(Expr, Expr)], otherwise: Option<&Expr>) {
        self.keyword("case ");
        operand.inspect(|operand| self.between_keywords("", operand, " "));
        for (when, then) in branches {
            self.between_keywords("when ", when, " ");
            self.between_keywords("then ", then, " ");
        }
        otherwise.inspect(|otherwise| self.between_keywords("else ", otherwise, " "));
        self.keyword("end");
    }

    fn convert(&mut self, operand: &Expr, charset: &str) {
        match operand {
            Expr::Function(call) if call.name == "char" => {
                self.text("char(");
                self.list(&call.args, Self::expr);
                self.keyword(" using ");
            }
            _ => self.between_keywords("convert(", operand, " using "),
        }
        self.out.extend([charset, ")"]);
    }

    fn call(&mut self, call: &Function) {
        if let Some(database) = &call.database {
            self.name(database);
            self.text(".");
        }
        match (call.name.as_str(), &call.args[..]) {
            ("member_of", [value, array]) => self.parenthesised(|printer| {
                printer.operand(value, Precedence::BitOr);
                printer.between_keywords(" member of (", array, ")");
            }),
            ("get_format", [Expr::Literal { value: Literal::Text { text: kind, .. }, .. }, standard]) => {
                self.out.extend(["get_format(", kind]);
                self.between_keywords(", ", standard, ")");
            }
            (name, _) => {
                if name.chars().all(|next| next.is_alphanumeric() || next == '_') {
                    self.text(name)
                } else {
                    self.name(name)
                }
                self.parenthesised(|printer| printer.arguments(call));
            }
        }
        if let Some(window) = &call.over {
            self.text(" OVER ");
            self.window(window);
        }
    }

    fn arguments(&mut self, call: &Function) {
        self.keyword_if(call.distinct, "distinct ");
        self.keyword_if(call.args.is_empty() && call.name == "count", "*");
        self.list(&call.args, Self::expr);
        self.order_by(" order by ", &call.order_by);
        if let Some(separator) = &call.separator {
            self.keyword(" separator ");
            self.string(separator);
        }
    }

    pub fn order_by(&mut self, keywords: &str, items: &[OrderItem]) {
        self.keyword_if(!items.is_empty(), keywords);
        self.list(items, |printer, item| {
            printer.root(&item.expr);
            printer.keyword_if(item.descending, " desc");
        });
    }

    pub fn window(&mut self, window: &Window) {
        if let Some(base) = window
            .base
            .as_ref()
            .filter(|_| *window == Window { base: window.base.clone(), ..Window::default() })
        {
            return self.name(base);
        }
        self.window_definition(window);
    }

    pub fn window_definition(&mut self, window: &Window) {
        let start = self.out.len();
        if let Some(base) = &window.base {
            self.text(" ");
            self.name(base);
        }
        self.keyword_if(!window.partition_by.is_empty(), " partition by ");
        self.list(&window.partition_by, Self::root);
        self.order_by(" order by ", &window.order_by);
        if let Some(frame) = &window.frame {
            self.keyword(if frame.units == FrameUnits::Rows { " rows between " } else { " range between " });
            self.separated([&frame.start, &frame.end], " and ", Self::frame_bound);
        }
        // The opening parenthesis takes the place of the first part's space.
        self.out.replace_range(start..self.out.len().min(start + 1), "(");
        self.text(")");
    }

    fn frame_bound(&mut self, bound: &FrameBound) {
        match bound {
            FrameBound::UnboundedPreceding => self.keyword("unbounded preceding"),
            FrameBound::Preceding(distance) => self.between_keywords("", distance, " preceding"),
            FrameBound::CurrentRow => self.keyword("current row"),
            FrameBound::Following(distance) => self.between_keywords("", distance, " following"),
            FrameBound::UnboundedFollowing => self.keyword("unbounded following"),
        }
    }
}
