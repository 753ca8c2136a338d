//! A fast path for the commonest lines, exactly as the exporter spells them. Any other line is left to `serde_json`.

use crate::record::{Apply, Bind, Constant, Index, Let, Record, Term};
use nbe_kernel::export::{Binder, Part};

/// If the first line of these bytes is an application, as four in five are: its index, its parts, and the later lines.
#[inline(always)]
pub(crate) fn application(bytes: &[u8]) -> Option<(Index, Apply, &[u8])> {
    let mut rest = Rest(bytes);
    let argument = rest.number(br#"{"app":{"arg":"#)?;
    let function = rest.number(br#","fn":"#)?;
    let index = rest.number(br#"},"ie":"#)?;
    rest.skip(b"}\n")?;
    Some((index, Apply { function, argument }, rest.0))
}

/// The record on the first line of these bytes, and the later lines.
#[inline(always)]
pub(crate) fn record(bytes: &[u8]) -> Option<(Record, &[u8])> {
    let mut rest = Rest(bytes);
    let record = match bytes.get(2..4)? {
        b"ap" => {
            let (index, apply, rest) = application(bytes)?;
            return Some((Record::Term(index, Term::Apply(apply)), rest));
        }
        b"ie" => rest.lambda_or_let()?,
        b"fo" => rest.pi()?,
        b"co" => rest.constant()?,
        b"in" => rest.name()?,
        _ => return None,
    };
    rest.skip(b"}\n")?;
    Some((record, rest.0))
}

/// A word with this in each byte.
const fn in_each_byte(byte: u8) -> u64 {
    u64::from_le_bytes([byte; 8])
}

/// The number that is written in the bytes of a word, with its first digit in the lowest.
#[inline(always)]
fn of_eight_digits(digits: u64) -> u64 {
    let pairs = (digits.wrapping_mul(1 + (10 << 8)) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(1 + (100 << 16)) >> 16) & 0x0000_ffff_0000_ffff;
    fours.wrapping_mul(1 + (10_000 << 32)) >> 32
}

struct Rest<'a>(&'a [u8]);

impl<'a> Rest<'a> {
    #[inline(always)]
    fn skip<const N: usize>(&mut self, text: &[u8; N]) -> Option<()> {
        let (first, rest) = self.0.split_first_chunk::<N>()?;
        (first == text).then(|| self.0 = rest)
    }

    /// A number after this text. Its first eight digits are read at once. JSON allows it no leading zero.
    #[inline(always)]
    fn number<const N: usize>(&mut self, text: &[u8; N]) -> Option<Index> {
        self.skip(text)?;
        let word = u64::from_le_bytes(*self.0.first_chunk()?) ^ in_each_byte(b'0');
        // A digit is now below ten. Any other byte has its high bit, or gains it here.
        let others = (word | word.wrapping_add(in_each_byte(0x80 - 10))) & in_each_byte(0x80);
        let digits = others.trailing_zeros() as usize / 8;
        if digits == 0 || word as u8 == 0 && digits > 1 {
            return None;
        }
        self.0 = &self.0[digits..];
        let mut number = of_eight_digits(word << (64 - 8 * digits));
        while digits == 8
            && let [digit @ b'0'..=b'9', rest @ ..] = self.0
        {
            number = number.checked_mul(10)?.checked_add(Index::from(digit - b'0'))?;
            self.0 = rest;
        }
        Some(number)
    }

    /// A string after this text, if it has no escapes.
    fn string<const N: usize>(&mut self, text: &[u8; N]) -> Option<&'a str> {
        self.skip(text)?;
        let length = self.0.iter().position(|&byte| matches!(byte, b'"' | b'\\' | ..b' '))?;
        let (string, rest) = self.0.split_at(length);
        self.0 = rest;
        self.skip(b"\"")?;
        str::from_utf8(string).ok()
    }

    #[inline(always)]
    fn lambda_or_let(&mut self) -> Option<Record> {
        let index = self.number(br#"{"ie":"#)?;
        let term = match self.skip(br#","lam":"#) {
            Some(()) => Term::Bind(Binder::Lambda, self.binder()?),
            None => Term::Let(self.local_definition()?),
        };
        self.skip(b"}")?;
        Some(Record::Term(index, term))
    }

    #[inline(always)]
    fn pi(&mut self) -> Option<Record> {
        self.skip(br#"{"forallE":"#)?;
        let term = Term::Bind(Binder::Pi, self.binder()?);
        Some(Record::Term(self.number(br#"},"ie":"#)?, term))
    }

    #[inline(always)]
    fn binder(&mut self) -> Option<Bind> {
        self.skip(br#"{"binderInfo":""#)?;
        self.skip(br#"default""#)
            .or_else(|| self.skip(br#"implicit""#))
            .or_else(|| self.skip(br#"instImplicit""#))?;
        let body = self.number(br#","body":"#)?;
        let name = self.number(br#","name":"#)?;
        Some(Bind { name, domain: self.number(br#","type":"#)?, body })
    }

    fn local_definition(&mut self) -> Option<Let> {
        let body = self.number(br#","letE":{"body":"#)?;
        let name = self.number(br#","name":"#)?;
        self.skip(br#","nondep":false"#).or_else(|| self.skip(br#","nondep":true"#))?;
        let ty = self.number(br#","type":"#)?;
        Some(Let { name, ty, value: self.number(br#","value":"#)?, body })
    }

    fn constant(&mut self) -> Option<Record> {
        let name = self.number(br#"{"const":{"name":"#)?;
        self.skip(br#","us":["#)?;
        let mut levels = Vec::new();
        while self.skip(b"]").is_none() {
            levels.push(if levels.is_empty() { self.number(b"")? } else { self.number(b",")? });
        }
        Some(Record::Term(self.number(br#"},"ie":"#)?, Term::Constant(Constant { name, levels })))
    }

    fn name(&mut self) -> Option<Record> {
        let index = self.number(br#"{"in":"#)?;
        let prefix = self.number(br#","str":{"pre":"#)?;
        let part = Part::Text(self.string(br#","str":""#)?.into());
        self.skip(b"}")?;
        Some(Record::Name { index, prefix, part })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use quickcheck::{Arbitrary, Gen};

    const LINES: [&str; 8] = [
        r#"{"app":{"arg":9876543,"fn":10000000},"ie":18446744073709551615}"#,
        r#"{"app":{"arg":6,"fn":50},"ie":70}"#,
        r#"{"ie":22,"lam":{"binderInfo":"default","body":12,"name":10,"type":0}}"#,
        r#"{"forallE":{"binderInfo":"instImplicit","body":1,"name":4,"type":123456789012345678},"ie":2}"#,
        r#"{"ie":444,"letE":{"body":443,"name":85,"nondep":false,"type":395,"value":434}}"#,
        r#"{"const":{"name":1,"us":[]},"ie":1}"#,
        r#"{"const":{"name":1,"us":[3,0,41]},"ie":1}"#,
        r#"{"in":2,"str":{"pre":1,"str":"zéro"}}"#,
    ];

    #[test]
    fn whatever_the_fast_path_reads_serde_json_reads_alike() {
        let random = &mut Gen::from_size_and_seed(8, 1);
        let mut changed_and_read = 0;
        for case in 0..100_000 {
            let mut line = format!("{}\n", LINES[case % LINES.len()]).into_bytes();
            let edits = case / LINES.len() % 4;
            for _ in 0..edits {
                let place = usize::arbitrary(random) % line.len();
                let byte = *random.choose(b"00199/\x8a\xb9,:\"\\{}[] \n\r-.eu\xff\x01").unwrap();
                match u8::arbitrary(random) % 3 {
                    0 => line.insert(place, byte),
                    1 => line[place] = byte,
                    _ => drop(line.remove(place)),
                }
            }
            line.extend(b"and more");
            let Some((fast, rest)) = record(&line) else {
                assert!(edits > 0, "{}", String::from_utf8_lossy(&line));
                continue;
            };
            let length = line.len() - rest.len();
            assert_eq!(line.iter().position(|&byte| byte == b'\n'), Some(length - 1));
            assert_eq!(Some(fast), serde_json::from_slice(&line[..length]).ok());
            changed_and_read += usize::from(edits > 0);
        }
        assert!(changed_and_read > 1000);
    }
}
