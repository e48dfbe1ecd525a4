//! Which characters make names and operators, and what to say of the others.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;
use unicode_properties::{GeneralCategory, UnicodeGeneralCategory};

/// By byte. A table, because names are most of any text.
pub static ASCII_IN_NAME: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte: u8 = 0;
    while byte.is_ascii() {
        table[byte as usize] = byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'\'');
        byte += 1;
    }
    table
};

#[inline]
pub fn starts_name(character: char) -> bool {
    if character.is_ascii() {
        return character.is_ascii_alphabetic() || character == '_';
    }
    character.is_alphabetic() && !is_combining_mark(character) && !deceives(character)
}

#[inline]
pub fn continues_name(character: char) -> bool {
    if character.is_ascii() {
        return ASCII_IN_NAME[character as usize];
    }
    (character.is_alphanumeric() || is_combining_mark(character)) && !deceives(character)
}

#[inline]
pub fn is_symbol(character: char) -> bool {
    if character.is_ascii() {
        return matches!(character, '!' | '$' | '%' | '&' | '*' | '+' | '-' | '/' | ':' | '<' | '=' | '>')
            || matches!(character, '@' | '\\' | '^' | '|' | '~');
    }
    let mathematical = match character.general_category() {
        GeneralCategory::MathSymbol => true,
        // Unicode files many arrows and shapes, such as `⇝` and `□`, under "other".
        GeneralCategory::OtherSymbol => ('\u{2190}'..='\u{2bff}').contains(&character),
        _ => matches!(character, '·' | '•'),
    };
    mathematical && !deceives(character)
}

/// A mark continues an operator, because `≠` may be saved as `=` and a stroke.
pub fn is_visible_mark(character: char) -> bool {
    !character.is_ascii() && is_combining_mark(character) && !is_invisible(character)
}

pub fn is_bidirectional(character: char) -> bool {
    matches!(character, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

fn is_invisible(character: char) -> bool {
    matches!(
        character,
        '\u{ad}' | '\u{34f}' | '\u{115f}' | '\u{1160}' | '\u{17b4}' | '\u{17b5}' | '\u{180b}'..='\u{180f}'
            | '\u{200b}'..='\u{200d}' | '\u{2060}'..='\u{2064}' | '\u{3164}' | '\u{fe00}'..='\u{fe0f}' | '\u{feff}'
            | '\u{ffa0}' | '\u{e0000}'..='\u{e0fff}'
    )
}

fn deceives(character: char) -> bool {
    is_invisible(character) || is_full_width(character) || lookalike(character).is_some()
}

fn is_full_width(character: char) -> bool {
    ('\u{ff01}'..='\u{ff5e}').contains(&character)
}

/// What a character is, and the advice for one who typed it.
fn lookalike(character: char) -> Option<(&'static str, &'static str)> {
    Some(match character {
        '\u{2010}'..='\u{2015}' | '\u{2212}' | '\u{fe58}' | '\u{fe63}' => {
            ("a typographic dash", "write `-`, as in `->`, or `--` to start a comment")
        }
        '\u{2018}'..='\u{201b}' | '\u{2032}' | '\u{b4}' => ("a typographic quote", "write `'` for a prime in a name"),
        '\u{201c}'..='\u{201f}' | '\u{2033}' | '«' | '»' => ("a typographic quote", "there are no strings"),
        '\u{2236}' | '\u{a789}' => ("a lookalike of the colon", "write `:`"),
        '\u{2254}' => ("a lookalike of `:=`", "write `:=` as two characters"),
        _ => return None,
    })
}

/// Why no token starts with this character.
pub fn explain(character: char) -> String {
    let number = format!("U+{:04X}", u32::from(character));
    if is_bidirectional(character) {
        format!(
            "bidirectional control character {number}\n\
             hint: delete it; it can make the text read differently from how it is checked"
        )
    } else if is_invisible(character) {
        format!("invisible zero-width character {number}\nhint: delete it")
    } else if let Some((what, advice)) = lookalike(character) {
        format!("`{character}` ({number}) is {what}\nhint: {advice}")
    } else if is_full_width(character) {
        let plain: String = character.nfkc().collect();
        format!("`{character}` ({number}) is a full-width character\nhint: write `{plain}`")
    } else if character.is_control() {
        format!("unexpected control character {number}")
    } else {
        let hint = match character {
            '"' => "\nhint: there are no strings",
            ';' => "\nhint: nothing ends a declaration, and commas separate the elements of a list",
            '?' => "\nhint: a hole has a name, as in `?goal`",
            '⟨' | '⟩' => "\nhint: write a pair as `(a, b)`",
            _ => "",
        };
        format!("unexpected character `{character}` ({number}){hint}")
    }
}
