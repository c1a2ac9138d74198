//! Turns bytes as people save them into UTF-8 text with `\n` line ends, a piece at a time.

#[derive(Clone, Copy, PartialEq, Eq)]
enum Encoding {
    Utf8,
    Utf16 { big_endian: bool },
}

#[derive(Default)]
pub(crate) struct Decoder {
    encoding: Option<Encoding>,
    /// The start of a character that the last piece cut.
    pending: Vec<u8>,
    after_return: bool,
}

impl Decoder {
    /// Appends the text of `bytes`. What is not a character becomes U+FFFD, which only comments may hold.
    pub fn decode(&mut self, bytes: &[u8], last: bool, text: &mut String) {
        let mut joined = std::mem::take(&mut self.pending);
        let bytes = if joined.is_empty() {
            bytes
        } else {
            joined.extend_from_slice(bytes);
            &joined
        };
        let encoding = match (self.encoding, bytes) {
            (Some(known), _) => known,
            (None, [0xff, 0xfe, ..] | [1..=0x7f, 0, ..]) => Encoding::Utf16 { big_endian: false },
            (None, [0xfe, 0xff, ..] | [0, 1..=0x7f, ..]) => Encoding::Utf16 { big_endian: true },
            (None, [] | [_]) if !last => return self.pending.extend_from_slice(bytes),
            (None, _) => Encoding::Utf8,
        };
        self.encoding = Some(encoding);
        let cut = match encoding {
            Encoding::Utf8 => self.decode_utf8(bytes, last, text),
            Encoding::Utf16 { big_endian } => self.decode_utf16(bytes, big_endian, last, text),
        };
        self.pending.extend_from_slice(&bytes[bytes.len() - cut..]);
    }

    /// Returns how many bytes at the end await the next piece.
    fn decode_utf8(&mut self, mut bytes: &[u8], last: bool, text: &mut String) -> usize {
        loop {
            let fault = match std::str::from_utf8(bytes) {
                Ok(valid) => {
                    self.append(valid, text);
                    return 0;
                }
                Err(fault) => fault,
            };
            let (valid, rest) = bytes.split_at(fault.valid_up_to());
            self.append(&String::from_utf8_lossy(valid), text);
            if fault.error_len().is_none() && !last {
                return rest.len();
            }
            // A lone 0xA0 is the non-breaking space of Latin-1 and the Windows code pages.
            let spaced = rest[0] == 0xa0;
            self.append(if spaced { "\u{a0}" } else { "\u{fffd}" }, text);
            bytes = &rest[fault.error_len().unwrap_or(rest.len())..];
        }
    }

    fn decode_utf16(&mut self, bytes: &[u8], big_endian: bool, last: bool, text: &mut String) -> usize {
        let unit = if big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
        let mut units: Vec<u16> = bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]])).collect();
        let half_pair = units.pop_if(|unit| !last && (0xd800..0xdc00).contains(unit)).is_some();
        self.append(&String::from_utf16_lossy(&units), text);
        if last && bytes.len() % 2 == 1 {
            self.append("\u{fffd}", text);
        }
        bytes.len() % 2 + 2 * usize::from(half_pair)
    }

    fn append(&mut self, piece: &str, text: &mut String) {
        if piece.is_empty() {
            return;
        }
        let rest = piece.strip_prefix('\n').filter(|_| self.after_return).unwrap_or(piece);
        self.after_return = piece.ends_with('\r');
        // Without an early exit, the scan takes many bytes at a time.
        if rest.bytes().fold(0, |found, byte| found | u8::from(byte == b'\r')) != 0 {
            text.push_str(&rest.replace("\r\n", "\n").replace('\r', "\n"));
        } else {
            text.push_str(rest);
        }
    }
}
