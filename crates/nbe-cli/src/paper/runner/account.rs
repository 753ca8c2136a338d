//! What a call has cost, and its trace.

use super::{Event, Item, Runner, Sink, TRACED_STEPS};
use nbe_core::{Backend, Focus, Meter, Step};
use nbe_syntax::{Language, Names};
use std::ops::ControlFlow;
use std::time::Instant;

impl Runner {
    /// Adds one call to the counters and the profile, and shows its trace.
    pub(super) fn account(
        &mut self,
        backend: &Backend,
        meter: &Meter,
        start: Option<Instant>,
        item: &Item,
        names: &Names,
        sink: &mut Sink,
    ) -> ControlFlow<(), ()> {
        if let (Some(profile), Some(start)) = (&mut self.profile, start) {
            let time = start.elapsed();
            profile.add(
                item.name,
                (item.source.name_at(item.span), item.source.line(item.span)),
                time,
                meter,
                names,
            );
        }
        if let (Some(totals), Some(counters)) = (&mut self.counters, meter.counters()) {
            let totals = totals.entry(backend.name().into()).or_default();
            for (name, count) in
                counters.by_name().into_iter().chain([("fuel".into(), meter.spent())])
            {
                *totals.entry(name).or_default() += count;
            }
        }
        if !meter.trace().is_empty() {
            sink(Event::Note(format!("{} on {}", backend.name(), item.place())))?;
        }
        for (Step { rule, focus, detail, .. }, number) in meter.trace().iter().zip(1..) {
            let focus = focus.as_ref().and_then(|focus| focus.downcast_ref());
            let focus = focus.map(|Focus { term, context, binders }| {
                let context =
                    if item.language == Language::Untyped { names.level() } else { *context };
                item.show(names, term).within(context, *binders).brief() + "   "
            });
            sink(Event::Note(
                format!("{number:>5}  {rule:<17} {}{detail}", focus.unwrap_or_default())
                    .trim_end()
                    .into(),
            ))?;
        }
        if meter.trace().len() == TRACED_STEPS {
            sink(Event::Note(format!("the trace stops after {TRACED_STEPS} steps")))?;
        }
        ControlFlow::Continue(())
    }
}
