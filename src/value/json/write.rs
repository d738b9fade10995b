//! JSON documents as text.

use super::Json;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layout {
    Compact,
    /// A space after each comma and colon.
    Spaced,
    /// A line for each item, indented by this many spaces a level.
    Indented(usize),
}

impl Json<'_> {
    pub fn to_text(&self, layout: Layout) -> String {
        let mut text = String::new();
        self.write(layout, 0, &mut text);
        text
    }

    fn write(&self, layout: Layout, depth: usize, out: &mut String) {
        match self {
            Self::Null => out.push_str("null"),
            Self::Bool(truth) => out.push_str(if *truth { "true" } else { "false" }),
            Self::Number(spelling) => out.push_str(spelling),
            Self::String(text) => write_string(text, out),
            Self::Array(items) => {
                write_list(items, ['[', ']'], layout, depth, out, |item, out| {
                    item.write(layout, depth + 1, out)
                });
            }
            Self::Object(members) => {
                write_list(members, ['{', '}'], layout, depth, out, |(name, value), out| {
                    write_string(name, out);
                    out.push_str(if layout == Layout::Compact { ":" } else { ": " });
                    value.write(layout, depth + 1, out);
                })
            }
        }
    }
}

fn write_list<T>(
    items: &[T],
    [open, close]: [char; 2],
    layout: Layout,
    depth: usize,
    out: &mut String,
    write_item: impl Fn(&T, &mut String),
) {
    let new_line = |depth: usize, out: &mut String| {
        if let Layout::Indented(step) = layout {
            out.push('\n');
            out.extend(std::iter::repeat_n(' ', step * depth));
        }
    };
    out.push(open);
    for (at, item) in items.iter().enumerate() {
        if at > 0 {
            out.push_str(if layout == Layout::Spaced { ", " } else { "," });
        }
        new_line(depth + 1, out);
        write_item(item, out);
    }
    if !items.is_empty() {
        new_line(depth, out);
    }
    out.push(close);
}

pub(crate) fn write_string(text: &str, out: &mut String) {
    out.push('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => out.extend(['\\', c]),
            '\u{8}' => out.push_str("\\b"),
            '\u{C}' => out.push_str("\\f"),
            '\n' => out.push_str("\\n"),
            '\r' => out.push_str("\\r"),
            '\t' => out.push_str("\\t"),
            ..' ' => out.push_str(&format!("\\u{:04x}", u32::from(c))),
            _ => out.push(c),
        }
    }
    out.push('"');
}
