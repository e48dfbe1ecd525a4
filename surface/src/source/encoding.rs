//! Bytes to text.

pub struct Fault {
    /// The text before the fault.
    pub readable: String,
    pub cause: String,
}

pub fn decode(bytes: &[u8]) -> Result<String, Fault> {
    let refuse = |cause: &str| Err(Fault { readable: String::new(), cause: cause.to_owned() });
    match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => refuse("the file's encoding is UTF-32"),
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0, 1..=0xff, ..] | [1..=0xff, 0, ..] => {
            refuse("the file's encoding looks like UTF-16 with no byte-order mark")
        }
        _ => utf8(bytes),
    }
}

fn utf8(bytes: &[u8]) -> Result<String, Fault> {
    let valid = str::from_utf8(bytes).map_or_else(|error| error.valid_up_to(), str::len);
    let end = if bytes[..valid].contains(&0) { bytes.iter().take_while(|&&byte| byte != 0).count() } else { valid };
    let readable = String::from_utf8_lossy(&bytes[..end]).into_owned();
    let cause = match bytes.get(end) {
        None => return Ok(readable),
        Some(0) => "the file holds a NUL byte, so it is binary or in an encoding other than UTF-8".to_owned(),
        Some(byte) => format!("byte 0x{byte:02X} is not valid UTF-8; the encoding may be Latin-1 or Windows-1252"),
    };
    Err(Fault { readable, cause })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Fault> {
    let (pairs, odd) = bytes.as_chunks();
    let mut readable = String::with_capacity(pairs.len());
    for decoded in char::decode_utf16(pairs.iter().copied().map(unit)) {
        match decoded {
            Ok(character) => readable.push(character),
            Err(error) => {
                let cause =
                    format!("the surrogate 0x{:04X} is not valid UTF-16 on its own", error.unpaired_surrogate());
                return Err(Fault { readable, cause });
            }
        }
    }
    if odd.is_empty() {
        return Ok(readable);
    }
    Err(Fault { readable, cause: "the file ends in the middle of a UTF-16 character".to_owned() })
}
