//! The states of the machine in words.

use super::Run;
use super::environment::Locals;
use super::value::{Body, Frame, Job, Side, Value};
use nbe_core::{Level, Node, Tree};

const FRAMES_SHOWN: usize = 6;

impl<L: Locals> Run<'_, L> {
    #[cold]
    pub(super) fn trace(&mut self, job: &Job<L>) {
        let (state, code) = match job {
            Job::Eval(term, environment) => ("eval", Some((term.clone(), environment))),
            Job::Return(Value::Lambda(function)) => match &**function {
                Body::Closure(body, environment) => {
                    ("return", Some((Tree::new(Node::Lambda, [body.clone()]), environment)))
                }
                _ => ("return expansion", None),
            },
            Job::Return(Value::Constant(node)) => {
                let stack = self.stack_in_words();
                return self.meter.record(
                    "return",
                    nbe_core::Focus::on(&Tree::leaf(*node), Level(0), 0),
                    stack,
                );
            }
            Job::Return(Value::Neutral(_)) => ("return neutral", None),
            Job::Return(Value::Pair(..)) => ("return pair", None),
            Job::Return(Value::Suc(_)) => ("return suc", None),
            Job::Return(_) => ("return type", None),
            Job::Force(_) => ("force", None),
            Job::Call(..) => ("call", None),
            Job::Apply(..) => ("apply", None),
            Job::Recurse(..) => ("recurse", None),
            Job::Reflect(..) => ("reflect", None),
            Job::Reify(..) => ("reify", None),
            Job::ReifyType(_) => ("reify type", None),
        };
        let typed = self.context.is_some();
        let focus = code.as_ref().map(|(term, environment)| {
            (term, if typed { environment.context } else { Level(0) }, environment.length)
        });
        let stack = self.stack_in_words();
        let focus =
            focus.and_then(|(term, context, binders)| nbe_core::Focus::on(term, context, binders));
        self.meter.record(state, focus, stack);
    }

    #[cold]
    pub(super) fn trace_output(&mut self, node: Node) {
        let name = match node {
            Node::Var(index) => format!("variable {}", index.0),
            _ => format!("{node:?}").to_lowercase(),
        };
        self.meter.record("read back", None, format!("writes {name}"));
    }

    fn stack_in_words(&self) -> String {
        let names = self.stack.iter().rev().take(FRAMES_SHOWN).map(|frame| match frame {
            Frame::Update(_) => "update",
            Frame::Argument(_) => "argument",
            Frame::Project(Side::First) => "fst",
            Frame::Project(Side::Second) => "snd",
            Frame::NatRec(_) => "natrec",
            Frame::Case(..) => "case",
            Frame::Then(_) => "then",
            Frame::Function(..) => "function",
            Frame::Identity(..) => "identity?",
            Frame::Reflect(_) => "reflect",
            Frame::Reify(_) | Frame::ReifyPair(..) | Frame::ReifyBase(_) | Frame::ReifyType => {
                "reify"
            }
        });
        let more = (self.stack.len() > FRAMES_SHOWN).then_some("…");
        format!("stack [{}]", names.chain(more).collect::<Vec<_>>().join(", "))
    }
}
