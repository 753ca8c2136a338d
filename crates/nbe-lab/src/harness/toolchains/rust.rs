//! Workloads for the `lambda_calculus` crate, which reduces by substitution.

use super::spelling::{Export, prefix_code, untyped_terms};
use crate::workloads::Task;
use nbe_core::Tree;

const MANIFEST: &str = "[package]\nname = \"peer\"\nversion = \"0.0.0\"\nedition = \"2021\"\n\n[workspace]\n\n\
    [dependencies]\nlambda_calculus = { version = \"=3.6.1\", default-features = false }\n\n\
    [profile.release]\nlto = true\ncodegen-units = 1\n";

pub(super) fn export(tasks: &[&Task]) -> Export {
    let terms: Vec<_> = tasks.iter().map(|task| untyped_terms(task)).collect();
    let packed = |term: &Tree| format!("&{:?}", prefix_code(term).collect::<Vec<_>>());
    let rows: String = terms
        .iter()
        .map(|terms| {
            format!(
                "    &[{}],\n",
                terms.iter().flatten().map(packed).collect::<Vec<_>>().join(", ")
            )
        })
        .collect();
    let program =
        format!("{}\nconst WORKLOADS: &[&[&[u64]]] = &[\n{rows}];\n", include_str!("peer.rs.in"));
    Export {
        files: vec![("Cargo.toml".into(), MANIFEST.into()), ("src/main.rs".into(), program)],
        supported: terms.iter().map(Option::is_some).collect(),
    }
}
