//! How the values of a result are formatted, and when they match the expected lines.

use sqllogictest::{DefaultColumnType, Normalizer, default_validator};

/// The file's extension decides: `.test` is SQLite's original format, anything else the crate's.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Style {
    /// A value a line, converted to the type letter of its column.
    Original,
    /// A row a line, as a client prints it.
    #[default]
    Rows,
}

/// What the running record says about its result.
#[derive(Clone, Default)]
pub struct Spelling {
    pub style: Style,
    pub types: Vec<DefaultColumnType>,
    pub expected: Vec<String>,
}

impl Spelling {
    /// Spells a value that is not NULL.
    pub fn spell(&self, column: usize, bytes: &[u8]) -> String {
        let text = String::from_utf8_lossy(bytes);
        match (self.style, self.types.get(column)) {
            (Style::Original, Some(DefaultColumnType::Integer)) => leading_integer(&text).to_string(),
            (Style::Original, Some(DefaultColumnType::FloatingPoint)) => three_decimals(&text),
            _ if bytes.is_empty() => "(empty)".to_owned(),
            (Style::Original, _) => bytes
                .iter()
                .map(|&byte| if (b' '..=b'~').contains(&byte) { char::from(byte) } else { '@' })
                .collect(),
            // In a `.slt` file a real number may be written as printed, or with three decimals.
            (Style::Rows, Some(DefaultColumnType::FloatingPoint))
                if !self.expects(&text)
                    && text.parse::<f64>().is_ok()
                    && self.expects(&three_decimals(&text)) =>
            {
                three_decimals(&text)
            }
            (Style::Rows, _) => text.into_owned(),
        }
    }

    fn expects(&self, word: &str) -> bool {
        self.expected.iter().any(|line| line.split_whitespace().any(|expected| expected == word))
    }
}

/// The number that `text` starts with, or zero, as C's `atof` reads it.
fn leading_number(text: &str) -> f64 {
    let text = text.trim_start();
    let end = text.find(|c: char| !c.is_ascii_digit() && !"+-.eE".contains(c)).unwrap_or(text.len());
    let number = (1..=end).rev().find_map(|end| text[..end].parse().ok());
    number.unwrap_or(if text == "true" { 1.0 } else { 0.0 })
}

fn leading_integer(text: &str) -> i128 {
    // Integers and decimals may have more digits than a double holds.
    let exact = text.split('.').next().and_then(|whole| whole.parse().ok()).filter(|_| !text.contains('e'));
    exact.unwrap_or_else(|| leading_number(text) as i128)
}

fn three_decimals(text: &str) -> String {
    format!("{:.3}", leading_number(text))
}

/// The original format: the same words in the same order, since the column count is checked apart.
pub fn same_values(_: Normalizer, actual: &[Vec<String>], expected: &[String]) -> bool {
    let actual = actual.iter().flatten().flat_map(|value| value.split_whitespace());
    actual.eq(expected.iter().flat_map(|line| line.split_whitespace()))
}

/// The crate's format: a row a line. A value a line is taken too, and so is a row that holds line breaks.
pub fn same_rows(normalize: Normalizer, actual: &[Vec<String>], expected: &[String]) -> bool {
    let matches_lines = |texts: &mut dyn Iterator<Item = String>| {
        let text = texts.collect::<Vec<_>>().join("\n");
        let lines = text.lines().filter(|line| !line.trim().is_empty()).map(|line| vec![line.to_owned()]);
        default_validator(normalize, &lines.collect::<Vec<_>>(), expected)
    };
    default_validator(normalize, actual, expected)
        || matches_lines(&mut actual.iter().map(|row| row.join(" ")))
        || matches_lines(&mut actual.iter().flatten().cloned())
}
