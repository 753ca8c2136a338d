//! Workloads as Haskell closures, lazy or strict.

use super::toolchain::Export;
use super::{Spelling, has_self_application, untyped_terms};
use crate::workloads::Task;

const HASKELL: Spelling = Spelling {
    lambda: |name, body| format!("(Lam (\\{name} -> {body}))"),
    // GHC's inliner does not terminate on self-application through a data type.
    bind: |name, value, text, body| {
        format!(
            "(let {{ {name} = {}{text} }} in {body})",
            if has_self_application(value) { "noinline " } else { "" }
        )
    },
};

pub(super) fn export(tasks: &[&Task], strict: bool) -> Export {
    let mut program = format!(
        "{}{}",
        if strict { "{-# LANGUAGE Strict #-}\n" } else { "" },
        include_str!("Main.hs")
    );
    let (mut supported, mut choices) = (Vec::new(), String::new());
    for (number, task) in tasks.iter().enumerate() {
        let terms =
            untyped_terms(task).filter(|terms| !strict || !terms.iter().any(has_self_application));
        supported.push(terms.is_some());
        let Some(terms) = terms else { continue };
        let names: Vec<_> = (0..terms.len()).map(|side| format!("term{number}_{side}")).collect();
        for (name, term) in names.iter().zip(&terms) {
            program += &format!(
                "\n{{-# NOINLINE {name} #-}}\n{name} :: Int -> Value\n{name} _ = {}\n",
                HASKELL.native(term, 0)
            );
        }
        choices += &format!(
            "workload {number} = {} {}\n",
            if names.len() == 1 { "normalise" } else { "convert" },
            names.join(" ")
        );
    }
    program += &format!("\nworkload :: Int -> Int -> IO Result\n{choices}");
    Export { files: vec![("Main.hs".into(), program)], supported }
}
