//! How expressions are typed, evaluated and printed.

bitflags::bitflags! {
    /// The systems whose function table holds a function.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub(crate) struct Systems: u8 {
        const MYSQL = 1;
        const MARIADB = 2;
        const COCKROACH = 4;
        const MYSQL_FAMILY = Self::MYSQL.bits() | Self::MARIADB.bits();
    }
}

#[derive(Debug)]
pub(crate) struct ExprRules {
    /// Whose functions there are.
    pub functions: Systems,
    /// Calls, by name and number of arguments, that are not deterministic because they read the session's
    /// locale, time zone or week format.
    pub calls_that_read_settings: &'static [(&'static str, usize)],
    pub regex: RegexLibrary,
    pub notation: Notation,
}

/// Whose pattern syntax and errors REGEXP has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RegexLibrary {
    Icu,
    Pcre,
    Re2,
}

/// How a stored expression is printed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Notation {
    pub parentheses: Parentheses,
    /// Lower-case keywords and no space after a comma, rather than upper case and a space.
    pub compact: bool,
    /// Around every name; `None` puts double quotes around those that need them.
    pub name_quote: Option<char>,
    /// The parser's rewrites show: NOT is folded into its operand, a list of one is `=`, `->` is a call.
    pub rewritten: bool,
    /// Every string has its character set before it.
    pub introducers: bool,
    /// A value that is tested for truth is printed as a comparison with 0.
    pub truth_tests: TruthTests,
    /// TRUE and FALSE are printed as 1 and 0.
    pub booleans_as_numbers: bool,
    /// Operators and types have PostgreSQL's names, and only `e'…'` strings hold escapes.
    pub postgres_syntax: bool,
    pub not_equal: &'static str,
    pub modulo: &'static str,
    pub not_like: NotLike,
    /// `a REGEXP b` is printed as `regexp_like(a,b)`.
    pub regexp_as_call: bool,
    /// Each row of a VALUES query has ROW before it.
    pub rows_have_keyword: bool,
    /// Functions that are printed under another name than the function table gives them.
    pub function_names: &'static [(&'static str, &'static str)],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Parentheses {
    /// One pair around every operation.
    Always,
    /// Only where precedence needs them.
    Needed,
    /// Those that were written, and a pair around any operand that is an operation.
    AroundOperands,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TruthTests {
    Never,
    /// `a <> 0`, for a column under AND, OR or NOT.
    OfColumns,
    /// `0 <> a`, for anything but a predicate, wherever a condition stands.
    OfAllValues,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NotLike {
    /// `a NOT LIKE b`
    Infix,
    /// The same, with two spaces before NOT.
    InfixAfterTwoSpaces,
    /// `not(a like b)`
    Prefix,
}

impl Notation {
    /// As people write, with no rewrites.
    pub(crate) const PLAIN: Self = Self {
        parentheses: Parentheses::Needed,
        compact: false,
        name_quote: Some('`'),
        rewritten: false,
        introducers: false,
        truth_tests: TruthTests::Never,
        booleans_as_numbers: false,
        postgres_syntax: false,
        not_equal: "<>",
        modulo: "%",
        not_like: NotLike::Infix,
        regexp_as_call: false,
        rows_have_keyword: true,
        function_names: &[],
    };

    pub(crate) fn function_name(&self, name: &'static str) -> &'static str {
        self.function_names.iter().find(|(usual, _)| *usual == name).map_or(name, |(_, own)| own)
    }
}
