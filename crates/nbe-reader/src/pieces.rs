//! Reading on several threads. Helpers parse pieces of the file, while this thread reads further and builds, in order.

use crate::builder::Builder;
use crate::fault::Fault;
use crate::record::Record;
use crate::{BUFFER, Lines, fast};
use nbe_meter::Meter;
use std::io::{BufRead, Read};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::{self, Scope};

/// Parsing takes less than this many times as long as building, so more helpers would wait.
const MOST_HELPERS: usize = 3;
/// So many pieces are with each helper at once.
const AHEAD: usize = 4;

/// Whole lines. Those before `parsed` have become the records.
#[derive(Default)]
struct Piece {
    text: Vec<u8>,
    records: Vec<Record>,
    parsed: usize,
}

impl Piece {
    /// Stops at a line that is no record, since only the building thread can say where that is, and what is wrong first.
    fn parse(&mut self) {
        let mut rest = &self.text[..];
        while let Some((record, later)) = fast::record(rest).or_else(|| in_any_spelling(rest)) {
            self.records.push(record);
            rest = later;
        }
        self.parsed = self.text.len() - rest.len();
    }
}

fn in_any_spelling(text: &[u8]) -> Option<(Record, &[u8])> {
    let (line, later) = text.split_at(text.iter().position(|&byte| byte == b'\n')? + 1);
    Some((serde_json::from_slice(line).ok()?, later))
}

struct Helper {
    to_parse: Sender<Piece>,
    parsed: Receiver<Piece>,
}

impl Helper {
    /// It is `None` if the system refuses a thread.
    fn start<'s>(scope: &'s Scope<'s, '_>) -> Option<Self> {
        let ((to_parse, given), (done, parsed)) = (channel::<Piece>(), channel());
        let work = move || {
            given.into_iter().try_for_each(|mut piece| {
                piece.parse();
                done.send(piece)
            })
        };
        thread::Builder::new().spawn_scoped(scope, work).ok()?;
        Some(Self { to_parse, parsed })
    }
}

impl<R: Read> Lines<R> {
    /// Adds the lines that are left, up to the first long one. To read ahead of that could take much memory.
    pub(crate) fn add_with_helpers(
        &mut self,
        helpers: usize,
        builder: &mut Builder,
        meter: &mut Meter,
    ) -> Result<(), Fault> {
        thread::scope(|scope| {
            let helpers = (0..helpers.min(MOST_HELPERS)).map_while(|_| Helper::start(scope));
            let helpers = Vec::from_iter(helpers);
            let (mut sent, mut built, mut spare) = (0, 0, Piece::default());
            let mut has_more = Ok(true);
            loop {
                while matches!(has_more, Ok(true)) && sent - built < AHEAD * helpers.len() {
                    let mut piece = std::mem::take(&mut spare);
                    has_more = self.fill(&mut piece.text, meter);
                    _ = helpers[sent % helpers.len()].to_parse.send(piece);
                    sent += 1;
                }
                if built == sent {
                    self.number += u64::from(has_more.is_err());
                    return has_more.map(drop);
                }
                spare = helpers[built % helpers.len()].parsed.recv().expect("a helper goes on");
                self.add_piece(&mut spare, builder, meter)?;
                built += 1;
            }
        })
    }

    /// Reads whole lines, and says whether to go on. After a fault, the text has those before it.
    fn fill(&mut self, text: &mut Vec<u8>, meter: &mut Meter) -> Result<bool, Fault> {
        text.clear();
        let at_hand = self.input.fill_buf()?;
        let whole = at_hand.iter().rposition(|&byte| byte == b'\n').map_or(0, |last| last + 1);
        text.extend_from_slice(&at_hand[..whole]);
        self.input.consume(whole);
        let has_line = self.read_line(meter)?;
        self.is_put_back = self.text.len() > BUFFER;
        if !self.is_put_back {
            text.extend_from_slice(&self.text);
        }
        Ok(has_line && !self.is_put_back)
    }

    fn add_piece(
        &mut self,
        piece: &mut Piece,
        builder: &mut Builder,
        meter: &mut Meter,
    ) -> Result<(), Fault> {
        for record in piece.records.drain(..) {
            self.number += 1;
            builder.add(record, self.number, meter)?;
        }
        if piece.parsed == piece.text.len() {
            return Ok(());
        }
        let mut rest = Lines::new(&piece.text[piece.parsed..]);
        (rest.number, rest.has_begun) = (self.number, true);
        let result = rest.add_all(builder, meter);
        self.number = rest.number;
        result
    }
}

#[cfg(test)]
mod tests {
    /// An export of several pieces, with `odd` in place of one line.
    fn export_with(place: usize, odd: &str) -> String {
        let mut lines = vec![
            r#"{"meta":{"format":{"version":"3.1.0"}}}"#.to_string(),
            r#"{"in":1,"str":{"pre":0,"str":"T"}}"#.into(),
            r#"{"ie":0,"sort":0}"#.into(),
        ];
        lines.extend(
            (0..30_000).map(|n| format!(r#"{{"app":{{"arg":{n},"fn":0}},"ie":{}}}"#, n + 1)),
        );
        lines.push(r#"{"axiom":{"name":1,"levelParams":[],"type":30000,"isUnsafe":false}}"#.into());
        lines.insert(place, odd.into());
        lines.join("\n")
    }

    #[test]
    fn any_number_of_threads_gives_the_same_export_or_the_same_error() {
        let (mut errors, long) = (0, &(" ".repeat(300_000) + r#"{"ie":50000,"bvar":0}"#));
        for odd in [
            "",
            long,
            " {\"ie\": 40000, \"bvar\": 0}\r",
            "warning",
            "{\"ie\":0,\"sort\":0}",
            "{\"ie\"",
        ] {
            for place in [3, 3600, 17_000, 30_004] {
                let text = export_with(place, odd);
                let outcomes = [1, 2, 5].map(|threads| {
                    crate::read_on(threads, text.as_bytes(), 1 << 40)
                        .map(|export| (export.terms(), export.line(0), export.loose_end))
                        .map_err(|error| (error.line(), error.to_string()))
                });
                assert!(outcomes.iter().all(|outcome| *outcome == outcomes[0]), "{outcomes:?}");
                if let Err((line, _)) = outcomes[0] {
                    assert_eq!(line, place as u64 + 1);
                    errors += 1;
                }
            }
        }
        assert_eq!(errors, 12);
    }
}
