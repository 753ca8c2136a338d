//! Workloads as Haskell closures, lazy or strict, and for an interpreter in Haskell.

use super::spelling::{Export, Spelling, has_self_application, in_prefix_code, native_terms};
use crate::workloads::Task;

const HASKELL: Spelling = Spelling {
    lambda: |name, body| format!("(Lam (\\{name} -> {body}))"),
    // GHC would otherwise compute a closed application once, for all runs.
    outermost_head: |head| format!("(fresh run {head})"),
    // GHC's inliner does not terminate on self-application through a data type.
    bind: |name, value, text, body| {
        format!(
            "(let {{ {name} = {}{text} }} in {body})",
            if value.node() == nbe_core::Node::Lambda && has_self_application(value) {
                "noinline "
            } else {
                ""
            }
        )
    },
};

pub(super) fn export(tasks: &[&Task], strict: bool) -> Export {
    let mut program = format!(
        "{}{}\n{}",
        if strict { "{-# LANGUAGE Strict #-}\n" } else { "" },
        include_str!("Main.hs"),
        include_str!("Closures.hs")
    );
    let (mut supported, mut choices) = (Vec::new(), String::new());
    for (number, task) in tasks.iter().enumerate() {
        let terms =
            native_terms(task).filter(|terms| !strict || !terms.iter().any(has_self_application));
        supported.push(terms.is_some());
        let Some(terms) = terms else { continue };
        let names: Vec<_> = (0..terms.len()).map(|side| format!("term{number}_{side}")).collect();
        for (name, term) in names.iter().zip(&terms) {
            program += &format!(
                "\n{{-# NOINLINE {name} #-}}\n{name} :: Int -> Value\n{name} run = {}\n",
                HASKELL.native(term, 0, true)
            );
        }
        choices += &format!(
            "workload {number} = pure ({} {})\n",
            if names.len() == 1 { "normalise" } else { "convert" },
            names.join(" ")
        );
    }
    program += &format!(
        "\nworkload :: Int -> IO (Int -> Result)\n{choices}workload _ = fail \"no such workload\"\n"
    );
    Export { files: vec![("Main.hs".into(), program)], supported }
}

pub(super) fn interpreter(tasks: &[&Task]) -> Export {
    in_prefix_code(
        tasks,
        "Main.hs",
        format!("{}\n{}", include_str!("Main.hs"), include_str!("Interpreter.hs")),
    )
}
