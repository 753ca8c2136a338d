//! Slips in a real library: copies of its definitions and theorems, each with one small change. Most are ill typed.

use crate::paper::cases::generate::{Choose, Random};
use rand::SeedableRng;
use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde_json::{Value, json};

/// So many walks may come to nothing, for each slip that is asked for.
const ATTEMPTS: u64 = 50;

/// The fields of a record that say what it defines.
#[derive(Deserialize)]
struct Keys {
    #[serde(rename = "in")]
    name: Option<u64>,
    #[serde(rename = "ie")]
    term: Option<u64>,
    def: Option<Value>,
    thm: Option<Value>,
}

struct Library<'t> {
    /// The line of each term.
    terms: FxHashMap<u64, &'t [u8]>,
    declarations: Vec<(&'static str, Value)>,
    /// The first index after those of names, and of terms.
    next_name: u64,
    next_term: u64,
    random: Random,
    new: String,
}

/// A step down from a term: its record, and the pointer to the part that was taken.
type Step = (Value, &'static str);

/// Lines to put after an export, which declare so many slips. That of `f` is `f.slip_1`. There are fewer only if the export
/// has nothing to change. The error is a line that is no record, counted from one.
pub fn slips(export: &[u8], count: u64, seed: u64) -> Result<String, usize> {
    slips_among(export, count, seed, &|_| true)
}

/// As [`slips`], in only the declarations whose lines are wanted.
pub fn slips_among(
    export: &[u8],
    count: u64,
    seed: u64,
    is_wanted: &dyn Fn(usize) -> bool,
) -> Result<String, usize> {
    let mut library = Library {
        terms: FxHashMap::default(),
        declarations: Vec::new(),
        next_name: 1,
        next_term: 0,
        random: Random::seed_from_u64(seed),
        new: String::new(),
    };
    for (place, line) in export.split(|&byte| byte == b'\n').enumerate() {
        let line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line);
        if !line.trim_ascii().is_empty() {
            library.add(line, is_wanted(place + 1)).ok_or(place + 1)?;
        }
    }
    let mut made = 0;
    for _ in 0..count * ATTEMPTS {
        if made < count && library.slip(made + 1).is_some() {
            made += 1;
        }
    }
    Ok(library.new)
}

impl<'t> Library<'t> {
    fn add(&mut self, line: &'t [u8], is_wanted: bool) -> Option<()> {
        let Keys { name, term, def, thm } = serde_json::from_slice(line).ok()?;
        self.terms.extend(term.map(|index| (index, line)));
        self.next_name = self.next_name.max(name.map_or(0, |index| index.saturating_add(1)));
        self.next_term = self.next_term.max(term.map_or(0, |index| index.saturating_add(1)));
        let safe = def.filter(|definition| definition["safety"] == "safe");
        let declaration = safe.map(|record| ("def", record)).or(thm.map(|record| ("thm", record)));
        self.declarations.extend(declaration.filter(|_| is_wanted));
        Some(())
    }

    fn record(&self, term: u64) -> Option<Value> {
        serde_json::from_slice(self.terms.get(&term)?).ok()
    }

    /// A random way down from a term, which most often ends in a leaf, and where it ends.
    fn walk(&mut self, mut term: u64) -> Option<(Vec<Step>, u64)> {
        const PARTS: [&str; 8] = [
            "/app/arg",
            "/app/fn",
            "/lam/body",
            "/forallE/type",
            "/forallE/body",
            "/letE/value",
            "/letE/body",
            "/proj/struct",
        ];
        let mut steps = Vec::new();
        loop {
            let record = self.record(term)?;
            let parts = Vec::from_iter(
                PARTS.into_iter().filter_map(|part| Some((part, record.pointer(part)?.as_u64()?))),
            );
            let Some(&(part, next)) = parts
                .get(self.random.below(parts.len() as u32) as usize)
                .filter(|_| steps.len() < 1000)
            else {
                return Some((steps, term));
            };
            steps.push((record, part));
            term = next;
        }
    }

    fn write(&mut self, key: &str, mut record: Value) -> u64 {
        let next = if key == "in" { &mut self.next_name } else { &mut self.next_term };
        record[key] = json!(*next);
        self.new += &format!("{record}\n");
        std::mem::replace(next, next.saturating_add(1))
    }

    /// Puts another variable that is in scope, or another constant or literal of the declaration, in the place of one.
    fn slip(&mut self, number: u64) -> Option<()> {
        let (kind, mut declaration) = self
            .declarations
            .get(self.random.below(self.declarations.len() as u32) as usize)?
            .clone();
        let value = declaration["value"].as_u64()?;
        let ((steps, old), (_, new)) = (self.walk(value)?, self.walk(value)?);
        let (before, after) = (self.record(old)?, self.record(new)?);
        let binders = steps.iter().filter(|(_, part)| part.ends_with("/body")).count() as u64;
        let is_alike = ["bvar", "const", "natVal", "strVal", "sort"]
            .iter()
            .any(|key| before.get(key).is_some() && after.get(key).is_some());
        let levels = |record: &Value| record["const"]["us"].as_array().map(Vec::len);
        if old == new
            || !is_alike
            || levels(&before) != levels(&after)
            || after["bvar"].as_u64().is_some_and(|index| index >= binders)
        {
            return None;
        }
        let value = steps.into_iter().rev().try_fold(new, |part, (mut record, pointer)| {
            *record.pointer_mut(pointer)? = json!(part);
            Some(self.write("ie", record))
        })?;
        let name = self.write(
            "in",
            json!({ "str": { "pre": declaration["name"], "str": format!("slip_{number}") } }),
        );
        (declaration["name"], declaration["all"], declaration["value"]) =
            (json!(name), json!([name]), json!(value));
        self.new += &format!("{}\n", json!({ kind: declaration }));
        Some(())
    }
}
