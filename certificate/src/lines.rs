//! Bytes to lines of text, however the file was saved, holding one line at a time.

use std::io::{self, BufRead, BufReader, Chain, Cursor, Read};

use crate::error::{Code, Error};

const LONGEST_LINE: usize = 16 << 20;

#[derive(Clone, Copy)]
enum Encoding {
    Utf8,
    Utf16(fn([u8; 2]) -> u16),
}

pub struct Lines<R> {
    input: BufReader<Chain<Cursor<Vec<u8>>, R>>,
    encoding: Encoding,
    bytes: Vec<u8>,
    after_return: bool,
    /// Of the line last read, counted from 1.
    pub number: u64,
}

impl<R: Read> Lines<R> {
    pub fn new(mut input: R) -> Result<Self, Error> {
        let mut start = Vec::new();
        input.by_ref().take(4).read_to_end(&mut start).map_err(unreadable)?;
        let refuse = |what| Err(Error::new(Code::Syntax, format!("{what}; a certificate is UTF-8 text")).at(1));
        let (encoding, mark) = match start[..] {
            [0xff, 0xfe, 0, 0] | [0, 0, 0xfe, 0xff] => return refuse("the file's encoding is UTF-32"),
            [0, 1..=0xff, ..] | [1..=0xff, 0, ..] => {
                return refuse("the file looks like UTF-16 with no byte-order mark");
            }
            [0x1f, 0x8b, ..] => return refuse("the file is compressed with gzip"),
            [0xef, 0xbb, 0xbf, ..] => (Encoding::Utf8, 3),
            [0xff, 0xfe, ..] => (Encoding::Utf16(u16::from_le_bytes), 2),
            [0xfe, 0xff, ..] => (Encoding::Utf16(u16::from_be_bytes), 2),
            _ => (Encoding::Utf8, 0),
        };
        let input = BufReader::with_capacity(1 << 16, Cursor::new(start.split_off(mark)).chain(input));
        Ok(Lines { input, encoding, bytes: Vec::new(), after_return: false, number: 0 })
    }

    /// Reads the next line that is not blank into `text`, and says whether there was one.
    pub fn next(&mut self, text: &mut String) -> Result<bool, Error> {
        loop {
            self.bytes.clear();
            let end = match self.encoding {
                Encoding::Utf8 => self.utf8_line(),
                Encoding::Utf16(unit) => self.utf16_line(unit),
            };
            let end = end.map_err(unreadable)?;
            let after_return = std::mem::replace(&mut self.after_return, end == Some(b'\r'));
            match end {
                None if self.bytes.is_empty() => return Ok(false),
                Some(b'\n') if self.bytes.is_empty() && after_return => continue,
                _ => self.number += 1,
            }
            self.decode(text).map_err(|error| error.at(self.number))?;
            if !text.trim().is_empty() {
                return Ok(true);
            }
        }
    }

    /// Reads up to the end of the line, and gives the character that ended it.
    fn utf8_line(&mut self) -> io::Result<Option<u8>> {
        while self.bytes.len() <= LONGEST_LINE {
            let buffer = match self.input.fill_buf() {
                Ok([]) => break,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                buffer => buffer?,
            };
            let length = memchr::memchr2(b'\n', b'\r', buffer).unwrap_or(buffer.len());
            let end = buffer.get(length).copied();
            self.bytes.extend_from_slice(&buffer[..length]);
            self.input.consume(length + end.iter().len());
            if end.is_some() {
                return Ok(end);
            }
        }
        Ok(None)
    }

    fn utf16_line(&mut self, unit: fn([u8; 2]) -> u16) -> io::Result<Option<u8>> {
        for byte in self.input.by_ref().bytes().take(LONGEST_LINE + 2) {
            self.bytes.push(byte?);
            if let ([.., last], []) = self.bytes.as_chunks()
                && let Ok(end @ (b'\n' | b'\r')) = u8::try_from(unit(*last))
            {
                self.bytes.truncate(self.bytes.len() - 2);
                return Ok(Some(end));
            }
        }
        Ok(None)
    }

    fn decode(&self, text: &mut String) -> Result<(), Error> {
        if self.bytes.len() > LONGEST_LINE {
            let cause = format!("the line is longer than the limit of {} MiB", LONGEST_LINE >> 20);
            return Err(Error::new(Code::LIMIT, cause));
        }
        text.clear();
        if let Encoding::Utf16(unit) = self.encoding {
            let (pairs, odd) = self.bytes.as_chunks();
            let decoded: Result<_, _> = char::decode_utf16(pairs.iter().copied().map(unit)).collect();
            let decoded = decoded.ok().filter(|_| odd.is_empty());
            *text = decoded.ok_or_else(|| Error::new(Code::Syntax, "the line is not valid UTF-16"))?;
        } else {
            text.push_str(str::from_utf8(&self.bytes).map_err(|error| {
                let byte = self.bytes[error.valid_up_to()];
                let cause =
                    format!("byte 0x{byte:02X} is not valid UTF-8; the encoding may be Latin-1 or Windows-1252");
                Error::new(Code::Syntax, cause)
            })?);
        }
        if !text.is_ascii() {
            *text = with_plain_spaces(text);
        }
        Ok(())
    }
}

/// Turns no-break spaces outside strings into spaces.
fn with_plain_spaces(line: &str) -> String {
    let (mut in_string, mut escaped) = (false, false);
    let plain = |character: char| {
        in_string ^= character == '"' && !escaped;
        escaped = character == '\\' && !escaped;
        if !in_string && character.is_whitespace() { ' ' } else { character }
    };
    line.chars().map(plain).collect()
}

pub fn unreadable(error: io::Error) -> Error {
    Error::new(Code::Usage, format!("cannot read the certificate: {error}"))
}
