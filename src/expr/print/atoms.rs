//! Literals, variables and type names: what never needs parentheses.

use super::printer::Printer;
use crate::dialect::syntax::Form;
use crate::syntax::ast::{Expr, Literal, SystemVariable, TypeKind, TypeName, VariableScope};
use crate::value::{self, Charset, DataType, Datum, Decimal};

impl Printer<'_> {
    pub fn atom(&mut self, expr: &Expr) {
        match expr {
            Expr::Literal { value, .. } => self.literal(value),
            Expr::Placeholder(index) if self.notation.postgres_syntax => {
                self.text(&format!("${}", index + 1))
            }
            Expr::Placeholder(_) | Expr::Lifted(_) => self.text("?"),
            Expr::Column(column) => self.column(column),
            Expr::UserVariable(name) => self.user_variable(name),
            Expr::SystemVariable(variable) => self.system_variable(variable),
            Expr::Default => self.keyword("default"),
            Expr::DefaultOf(column) | Expr::InsertedValue(column) => {
                self.keyword(if matches!(expr, Expr::DefaultOf(_)) { "default" } else { "values" });
                self.parenthesised(|printer| printer.column(column));
            }
            Expr::Row(items) => self.exprs(items),
            Expr::Variable(variable) => self.name(&variable.name),
            Expr::Subquery(query) => self.subquery(query),
            Expr::Exists(query) => {
                self.keyword(if self.notation.compact { "exists" } else { "exists " });
                self.subquery(query);
            }
            _ => self.call_form(expr),
        }
    }

    pub fn user_variable(&mut self, name: &str) {
        self.text("@");
        self.name(name);
    }

    fn system_variable(&mut self, variable: &SystemVariable) {
        self.text(match variable.scope {
            None => "@@",
            Some(VariableScope::Session) => "@@session.",
            Some(VariableScope::Global) => "@@global.",
        });
        self.text(&variable.name);
    }

    fn literal(&mut self, literal: &Literal) {
        match literal {
            Literal::Null => self.text("NULL"),

            Literal::Bool(truth) => self.text(if *truth { "true" } else { "false" }),
            Literal::Int(value) => self.text(&value.to_string()),
            Literal::UInt(value) => self.text(&value.to_string()),
            Literal::Decimal(text) if self.notation.rewritten => match Decimal::parse(text) {
                Some(value) => self.text(&value.to_string()),
                None => self.text(text),
            },
            Literal::Decimal(text) | Literal::Double { text, .. } => self.text(text),
            Literal::Text { text, charset } => {
                if let Some(charset) = charset.as_deref().or(self.notation.introducers.then_some("utf8mb4")) {
                    self.out.extend(["_", charset]);
                }
                // What follows an introducer is read as bytes of that character set, and we print UTF-8.
                let named = charset.as_deref().and_then(|name| Charset::from_name(name, self.rules).ok());
                match named.map(|charset| charset.encode(text)).filter(|bytes| **bytes != *text.as_bytes()) {
                    Some(bytes) => {
                        self.text(" ");
                        self.hex(&bytes);
                    }
                    None => self.string(text),
                }
            }
            Literal::Bytes(bytes) | Literal::RawText(bytes) => self.bytes(bytes),
            Literal::Hex(bytes) | Literal::Bit(bytes) => self.hex(bytes),
            Literal::Date(text) => self.typed_string("DATE", text),
            Literal::Time(text) => self.typed_string("TIME", text),
            Literal::Timestamp(text) => self.typed_string("TIMESTAMP", text),
        }
    }

    pub fn string(&mut self, text: &str) {
        let postgres = self.notation.postgres_syntax;
        if postgres && text.contains(['\\', '\'', '\n', '\r']) {
            self.text("e");
        }
        self.text("'");
        for character in text.chars() {
            match character {
                '\\' | '\'' => self.out.extend(['\\', character]),
                '\0' if !postgres => self.text(r"\0"),
                '\n' => self.text(r"\n"),
                '\r' => self.text(r"\r"),
                '\x1A' if !postgres => self.text(r"\Z"),
                _ => self.out.push(character),
            }
        }
        self.text("'");
    }

    fn typed_string(&mut self, type_name: &str, text: &str) {
        self.out.extend([type_name, if self.notation.compact { "" } else { " " }]);
        self.string(text);
    }

    fn bytes(&mut self, bytes: &[u8]) {
        if self.notation.postgres_syntax {
            return self.text(&value::literal(&Datum::Bytes(bytes.into()), &DataType::LONGBLOB, self.rules));
        }
        // MariaDB stores `_binary 0xFF` in a definition as the text `xFF`, and keeps only this form intact.
        if self.rules.syntax.allows(Form::HexStrings) {
            self.text("X'");
            self.out.extend(bytes.iter().map(|byte| format!("{byte:02x}")));
            return self.text("'");
        }
        self.text("_binary");
        match std::str::from_utf8(bytes) {
            Ok(text) => self.string(text),
            Err(_) => {
                self.text(" ");
                self.hex(bytes);
            }
        }
    }

    fn hex(&mut self, bytes: &[u8]) {
        self.text(if bytes.is_empty() { "x''" } else { "0x" });
        self.out.extend(bytes.iter().map(|byte| format!("{byte:02x}")));
    }

    pub fn type_name(&mut self, ty: &TypeName) {
        let is_binary = matches!(ty.kind, TypeKind::Binary | TypeKind::VarBinary | TypeKind::Blob(_));
        let is_string =
            matches!(ty.kind, TypeKind::Char | TypeKind::VarChar | TypeKind::String | TypeKind::Text(_));
        let spelled_out = self.notation.rewritten;
        self.keyword(match &ty.kind {
            kind if self.notation.postgres_syntax => postgres_type(kind),
            _ if is_binary && !spelled_out => "binary",
            _ if is_binary || is_string => "char",
            _ => cast_type(ty),
        });
        let sizes = match (&ty.kind, ty.length, ty.scale) {
            (TypeKind::Decimal, length, scale) if spelled_out => [length.or(Some(10)), scale.or(Some(0))],
            (_, length, scale) => [length, scale],
        };
        if sizes[0].is_some() {
            let sizes: Vec<_> = sizes.iter().flatten().map(u64::to_string).collect();
            self.out.extend(["(", &sizes.join(","), ")"]);
        }
        let implied = if is_binary { Some("binary") } else { is_string.then_some("utf8mb4") };
        if let Some(charset) = ty.charset.as_deref().or(implied.filter(|_| spelled_out)) {
            self.keyword(" charset ");
            self.text(charset);
        }
        self.keyword_if(ty.binary_collation, " binary");
    }
}

/// The types that MySQL's CAST takes, strings aside.
fn cast_type(ty: &TypeName) -> &'static str {
    match &ty.kind {
        TypeKind::Decimal => "decimal",
        TypeKind::Float => "float",
        TypeKind::Double => "double",
        TypeKind::Year => "year",
        TypeKind::Date => "date",
        TypeKind::Time => "time",
        TypeKind::DateTime | TypeKind::Timestamp => "datetime",
        TypeKind::Json => "json",
        TypeKind::Uuid => "uuid",
        TypeKind::Geometry(name) => name,
        _ if ty.unsigned => "unsigned",
        _ => "signed",
    }
}

fn postgres_type(kind: &TypeKind) -> &'static str {
    match kind {
        TypeKind::Bool => "bool",
        TypeKind::TinyInt | TypeKind::SmallInt => "int2",
        TypeKind::MediumInt | TypeKind::Int => "int4",
        TypeKind::BigInt | TypeKind::Serial | TypeKind::Year => "int8",
        TypeKind::Decimal => "decimal",
        TypeKind::Float => "float4",
        TypeKind::Double => "float8",
        TypeKind::Bit => "bit",
        TypeKind::Date => "date",
        TypeKind::Time => "time",
        TypeKind::DateTime => "timestamp",
        TypeKind::Timestamp => "timestamptz",
        TypeKind::Char => "char",
        TypeKind::VarChar => "varchar",
        TypeKind::String | TypeKind::Text(_) | TypeKind::Enum(_) | TypeKind::Set(_) => "string",
        TypeKind::Binary | TypeKind::VarBinary | TypeKind::Blob(_) | TypeKind::Geometry(_) => "bytes",
        TypeKind::Json => "jsonb",
        TypeKind::Uuid => "uuid",
    }
}
