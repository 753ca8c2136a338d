//! Workloads as OCaml closures, and for an interpreter in OCaml.

use super::spelling::{Export, Spelling, has_self_application, in_prefix_code, untyped_terms};
use crate::workloads::Task;

const OCAML: Spelling = Spelling {
    lambda: |name, body| format!("(Lam (fun {name} -> {body}))"),
    outermost_head: str::to_string,
    bind: |name, _, value, body| format!("(let {name} = {value} in {body})"),
};

pub(super) fn export(tasks: &[&Task]) -> Export {
    let (mut supported, mut choices) = (Vec::new(), String::new());
    for (number, task) in tasks.iter().enumerate() {
        let terms = untyped_terms(task).filter(|terms| !terms.iter().any(has_self_application));
        supported.push(terms.is_some());
        let values: Vec<_> =
            terms.iter().flatten().map(|term| OCAML.native(term, 0, true)).collect();
        match &values[..] {
            [value] => choices += &format!("  | {number} -> Normal (read_back 0 {value})\n"),
            [left, right] => choices += &format!("  | {number} -> Equal (same 0 {left} {right})\n"),
            _ => {}
        }
    }
    let program = format!(
        "{}\n{}\nlet () = repeat (function\n{choices}  | _ -> exit 1)\n",
        include_str!("peer.ml"),
        include_str!("closures.ml")
    );
    Export { files: vec![("peer.ml".into(), program)], supported }
}

pub(super) fn interpreter(tasks: &[&Task]) -> Export {
    in_prefix_code(
        tasks,
        "peer.ml",
        format!("{}\n{}", include_str!("peer.ml"), include_str!("interpreter.ml")),
    )
}
