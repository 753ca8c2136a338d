//! From the tree that a backend is working on to a line of its trace.

use crate::{Level, Meter, Step, Tree};

const TRACED_NODES: usize = 120;

impl Meter {
    /// Adds a line to the trace. See [`Step`] for the parts.
    #[cold]
    pub fn record(
        &mut self,
        rule: &'static str,
        focus: Option<(&Tree, Level, u32)>,
        detail: String,
    ) {
        if self.is_tracing() {
            let focus = focus.and_then(|(term, context, binders)| {
                Some((term.excerpt(TRACED_NODES).ok()?.0, context, binders))
            });
            self.keep_step(Step { rule, focus, detail });
        }
    }
}
