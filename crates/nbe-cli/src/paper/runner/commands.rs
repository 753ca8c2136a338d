//! The commands of a `.tt` file.

use super::poll::Poll;
use super::{Event, Item, Runner, Sink, TRACED_STEPS, Trace};
use nbe_check::Session;
use nbe_core::Backend;
use nbe_syntax::{Language, Reader, Script, Source};
use std::ops::ControlFlow;

impl Runner {
    pub(super) fn run_commands(&mut self, source: &Source, sink: &mut Sink) -> ControlFlow<()> {
        let (script, backends) = (Script::unread(source), self.backends.clone());
        let start = |backend: &Backend| {
            Session::new(&script, backend.start())
                .tracing(self.traced_steps())
                .type_in_type(self.type_in_type)
        };
        let mut sessions: Vec<_> = backends.iter().map(start).collect();
        for command in Reader::new(&script, &mut source.parsing_meter(self.budget)) {
            command
                .warnings
                .iter()
                .try_for_each(|warning| sink(Event::Warning(source, warning)))?;
            let item = Item {
                source,
                span: command.span,
                language: Language::Typed,
                name: command.declares.first(),
            };
            let mut poll = Poll::default();
            for (backend, session) in backends.iter().zip(&mut sessions) {
                let mut meter = self.meter();
                if self.traces_checking(backend, &command.declares) {
                    self.has_traced = true;
                    meter.trace_next(TRACED_STEPS);
                }
                let start = self.start();
                poll.add(backend, session.run(&command, &mut meter));
                self.account(backend, &meter, start, &item, session.names(), sink)?;
            }
            let Some(session) = sessions.first() else { break };
            self.decide(poll, &item, session.names(), sink)?;
        }
        // Freeing a long context piece by piece is slow, but a client must be ended.
        if self.is_last && !backends.iter().any(Backend::is_external) {
            std::mem::forget(sessions);
        }
        ControlFlow::Continue(())
    }

    fn traces_checking(&self, backend: &Backend, declared: &[String]) -> bool {
        match &self.trace {
            Trace::Nothing => false,
            Trace::Everything => nbe_backends::is_strategy(backend.name()),
            Trace::Declaration(name) => declared.contains(name),
        }
    }
}
