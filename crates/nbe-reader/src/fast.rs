//! A fast path for the commonest lines, exactly as the exporter spells them. Any other line is left to `serde_json`.

use crate::record::{Apply, Bind, Constant, Index, Let, Record, Term};
use nbe_kernel::export::{Binder, Part};

/// The record on the first line of these bytes, and the length of that line with its newline.
#[inline]
pub(crate) fn record(bytes: &[u8]) -> Option<(Record, usize)> {
    let mut rest = Rest(bytes);
    let record = match bytes.get(2..4)? {
        b"ap" => rest.application()?,
        b"ie" => rest.lambda_or_let()?,
        b"fo" => rest.pi()?,
        b"co" => rest.constant()?,
        b"in" => rest.name()?,
        _ => return None,
    };
    rest.skip(b"}\n")?;
    Some((record, bytes.len() - rest.0.len()))
}

struct Rest<'a>(&'a [u8]);

impl<'a> Rest<'a> {
    #[inline(always)]
    fn skip<const N: usize>(&mut self, text: &[u8; N]) -> Option<()> {
        let (first, rest) = self.0.split_first_chunk::<N>()?;
        (first == text).then(|| self.0 = rest)
    }

    /// A number after this text. It has too few digits to overflow, and JSON allows it no leading zero.
    #[inline(always)]
    fn number<const N: usize>(&mut self, text: &[u8; N]) -> Option<Index> {
        self.skip(text)?;
        let (mut number, mut digits) = (0, 0);
        while let digit @ b'0'..=b'9' = *self.0.get(digits)?
            && digits < 18
        {
            number = 10 * number + Index::from(digit - b'0');
            digits += 1;
        }
        let is_valid = digits == 1 || digits > 1 && self.0[0] != b'0';
        self.0 = &self.0[digits..];
        is_valid.then_some(number)
    }

    /// A string after this text, if it has no escapes.
    #[inline(always)]
    fn string<const N: usize>(&mut self, text: &[u8; N]) -> Option<&'a str> {
        self.skip(text)?;
        let length = self.0.iter().position(|&byte| matches!(byte, b'"' | b'\\' | ..b' '))?;
        let (string, rest) = self.0.split_at(length);
        self.0 = rest;
        self.skip(b"\"")?;
        str::from_utf8(string).ok()
    }

    #[inline(always)]
    fn application(&mut self) -> Option<Record> {
        let argument = self.number(br#"{"app":{"arg":"#)?;
        let function = self.number(br#","fn":"#)?;
        Some(Record::Term(self.number(br#"},"ie":"#)?, Term::Apply(Apply { function, argument })))
    }

    fn lambda_or_let(&mut self) -> Option<Record> {
        let index = self.number(br#"{"ie":"#)?;
        let term = match self.skip(br#","lam":"#) {
            Some(()) => Term::Bind(Binder::Lambda, self.binder()?),
            None => Term::Let(self.local_definition()?),
        };
        self.skip(b"}")?;
        Some(Record::Term(index, term))
    }

    fn pi(&mut self) -> Option<Record> {
        self.skip(br#"{"forallE":"#)?;
        let term = Term::Bind(Binder::Pi, self.binder()?);
        Some(Record::Term(self.number(br#"},"ie":"#)?, term))
    }

    fn binder(&mut self) -> Option<Bind> {
        self.string(br#"{"binderInfo":""#)?;
        let body = self.number(br#","body":"#)?;
        let name = self.number(br#","name":"#)?;
        Some(Bind { name, domain: self.number(br#","type":"#)?, body })
    }

    fn local_definition(&mut self) -> Option<Let> {
        let body = self.number(br#","letE":{"body":"#)?;
        let name = self.number(br#","name":"#)?;
        let ty = self.number(br#","nondep":false,"type":"#)?;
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

    const LINES: [&str; 7] = [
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
                let byte = *random.choose(b"00199,:\"\\{}[] \n\r-.eu\xff\x01").unwrap();
                match u8::arbitrary(random) % 3 {
                    0 => line.insert(place, byte),
                    1 => line[place] = byte,
                    _ => drop(line.remove(place)),
                }
            }
            let Some((fast, length)) = record(&line) else {
                assert!(edits > 0, "{}", String::from_utf8_lossy(&line));
                continue;
            };
            assert_eq!(line.iter().position(|&byte| byte == b'\n'), Some(length - 1));
            assert_eq!(Some(fast), serde_json::from_slice(&line[..length]).ok());
            changed_and_read += usize::from(edits > 0);
        }
        assert!(changed_and_read > 1000);
    }
}
