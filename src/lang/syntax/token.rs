//! Cuts a text into tokens. This never fails, so that half-typed text can be coloured.

use super::{Comparison, Operator, Span};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Token {
    pub kind: TokenKind,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TokenKind {
    Number,
    Name,
    Where,
    Operator(Operator),
    /// `²`, `⁻¹` and the like.
    Superscript,
    /// `'`, `″` and the like, with the number of derivatives.
    Prime(u8),
    Root,
    Factorial,
    /// Words in double quotes.
    Text,
    Open,
    Close,
    OpenList,
    CloseList,
    Comma,
    Equals,
    Semicolon,
    Comment,
    /// A character that the language does not use.
    Unknown,
}

/// A sign comes before any that it starts with.
const COMPARISONS: [(&str, Comparison); 9] = [
    ("<=", Comparison::AtMost),
    ("≤", Comparison::AtMost),
    (">=", Comparison::AtLeast),
    ("≥", Comparison::AtLeast),
    ("==", Comparison::Equal),
    ("!=", Comparison::Unequal),
    ("≠", Comparison::Unequal),
    ("<", Comparison::Less),
    (">", Comparison::Greater),
];

const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";

pub(super) fn superscript_digit(letter: char) -> Option<char> {
    SUPERSCRIPTS.chars().zip('0'..='9').find(|&(raised, _)| raised == letter).map(|(_, digit)| digit)
}

/// The tokens in order. Only white space lies between them.
pub(crate) fn tokens(text: &str) -> Vec<Token> {
    let mut found = Vec::new();
    let mut rest = text;
    loop {
        rest = rest.trim_start_matches(|letter: char| letter.is_whitespace() || is_invisible(letter));
        let Some(first) = rest.chars().next() else { return found };
        let (kind, length) = token_at(rest, first);
        let start = text.len() - rest.len();
        found.push(Token { kind, span: start..start + length });
        rest = &rest[length..];
    }
}

/// Byte-order marks, zero-width spaces and MathML's invisible operators come along with pasted text.
fn is_invisible(letter: char) -> bool {
    matches!(letter, '\u{feff}' | '\u{200b}' | '\u{2060}'..='\u{2062}')
}

fn token_at(text: &str, first: char) -> (TokenKind, usize) {
    if let Some((sign, comparison)) = COMPARISONS.into_iter().find(|(sign, _)| text.starts_with(sign)) {
        return (TokenKind::Operator(Operator::Compare(comparison)), sign.len());
    }
    let kind = match first {
        '"' => match 1 + run(&text[1..], |letter| letter != '"' && !letter.is_control()) {
            length if text[length..].starts_with('"') => return (TokenKind::Text, length + 1),
            _ => TokenKind::Unknown,
        },
        '#' => return (TokenKind::Comment, run(text, |letter| !matches!(letter, '\n' | '\r'))),
        '+' if text.starts_with("++") => return (TokenKind::Operator(Operator::Append), 2),
        '*' if text.starts_with("**") => return (TokenKind::Operator(Operator::Power), 2),
        '0'..='9' | '.' if text.strip_prefix('.').unwrap_or(text).starts_with(is_digit) => {
            return (TokenKind::Number, number_length(text));
        }
        _ if first == '⁻' || superscript_digit(first).is_some() => {
            let digits = run(&text[first.len_utf8()..], |letter| superscript_digit(letter).is_some());
            return (TokenKind::Superscript, first.len_utf8() + digits);
        }
        'π' => TokenKind::Name,
        _ if starts_name(first) => {
            let length = name_length(text);
            let is_where = text[..length].eq_ignore_ascii_case("where");
            return (if is_where { TokenKind::Where } else { TokenKind::Name }, length);
        }
        '+' => TokenKind::Operator(Operator::Add),
        '-' | '−' | '–' => TokenKind::Operator(Operator::Subtract),
        '*' | '×' | '·' | '⋅' | '∙' | '∗' => TokenKind::Operator(Operator::Multiply),
        '/' | '÷' | '∕' | '⁄' => TokenKind::Operator(Operator::Divide),
        '%' => TokenKind::Operator(Operator::Remainder),
        '!' => TokenKind::Factorial,
        '[' => TokenKind::OpenList,
        ']' => TokenKind::CloseList,
        '^' => TokenKind::Operator(Operator::Power),
        ':' => TokenKind::Operator(Operator::Cons),
        '\'' | '′' | '’' => TokenKind::Prime(1),
        '″' => TokenKind::Prime(2),
        '‴' => TokenKind::Prime(3),
        '√' => TokenKind::Root,
        '(' => TokenKind::Open,
        ')' => TokenKind::Close,
        ',' => TokenKind::Comma,
        '=' => TokenKind::Equals,
        ';' => TokenKind::Semicolon,
        _ => TokenKind::Unknown,
    };
    (kind, first.len_utf8())
}

/// Bytes at the start of `text` that `belong`.
fn run(text: &str, belong: impl Fn(char) -> bool) -> usize {
    text.len() - text.trim_start_matches(belong).len()
}

fn is_digit(letter: char) -> bool {
    letter.is_ascii_digit()
}

fn starts_name(letter: char) -> bool {
    (letter.is_alphabetic() || letter == '_') && letter != 'π'
}

/// A dot joins two words into one name, such as `curve.decay`.
fn name_length(text: &str) -> usize {
    let mut length = 0;
    loop {
        length += run(&text[length..], |letter| {
            starts_name(letter) || is_digit(letter) || ('₀'..='₉').contains(&letter)
        });
        match text[length..].strip_prefix('.') {
            Some(rest) if rest.starts_with(starts_name) => length += 1,
            _ => return length,
        }
    }
}

/// An `e` belongs to the number only if digits follow, so `2e` and `2exp(x)` are products.
fn number_length(text: &str) -> usize {
    let mut length = run(text, is_digit);
    if let Some(fraction) = text[length..].strip_prefix('.') {
        length += 1 + run(fraction, is_digit);
    }
    let Some(exponent) = text[length..].strip_prefix(['e', 'E']) else { return length };
    let digits = exponent.strip_prefix(['+', '-', '−']).unwrap_or(exponent);
    match run(digits, is_digit) {
        0 => length,
        count => text.len() - digits.len() + count,
    }
}
