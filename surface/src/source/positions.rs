//! Byte offsets to lines and columns.

use unicode_normalization::char::canonical_combining_class;
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

const STRIDE: usize = 256;

/// Known places, about a stride apart, so that a lookup is quick even on one huge line.
pub struct Positions(Vec<Place>);

#[derive(Clone, Copy)]
struct Place {
    offset: usize,
    line: usize,
    column: usize,
}

impl Positions {
    pub fn new(text: &str) -> Positions {
        let mut last = Place { offset: 0, line: 1, column: 1 };
        let mut places = vec![last];
        while let Some(offset) = (last.offset + STRIDE..text.len()).find(|&offset| starts_afresh(text, offset)) {
            last = last.advance(text, offset);
            places.push(last);
        }
        Positions(places)
    }

    pub fn find(&self, text: &str, offset: usize) -> (usize, usize) {
        let place = self.0[self.0.partition_point(|place| place.offset <= offset) - 1].advance(text, offset);
        (place.line, place.column)
    }
}

impl Place {
    fn advance(mut self, text: &str, offset: usize) -> Place {
        let bytes = text.as_bytes();
        for index in self.offset..offset {
            if bytes[index] == b'\n' || bytes[index] == b'\r' && bytes.get(index + 1) != Some(&b'\n') {
                self = Place { offset: index + 1, line: self.line + 1, column: 1 };
            }
        }
        let rest = text[self.offset..offset].trim_end_matches('\r');
        let width = if rest.is_ascii() { rest.len() } else { rest.nfc().count() };
        Place { offset, line: self.line, column: self.column + width }
    }
}

/// Whether a character starts here that cannot compose with the one before it.
fn starts_afresh(text: &str, offset: usize) -> bool {
    text.get(offset..).and_then(|rest| rest.chars().next()).is_some_and(|character| {
        canonical_combining_class(character) == 0 && is_nfc_quick([character].into_iter()) == IsNormalized::Yes
    })
}
