//! Which constants a profile names. The matchers, instances and recursors that serve a definition are charged to it.

use nbe_kernel::Export;
use nbe_kernel::export::{ConstantId, Hint, Name, Part, Role};

/// Lean puts the body of a recursive definition in a constant whose name ends so.
const BODIES: [&str; 3] = ["_f", "_unary", "_mutual"];
/// A constant serves others if a part of its name is one of these, or begins with one of the next.
const PARTS: [&str; 11] = [
    "casesOn",
    "recOn",
    "brecOn",
    "noConfusion",
    "WellFounded",
    "ite",
    "dite",
    "cond",
    "id",
    "Decidable",
    "decEq",
];
const BEGINNINGS: [&str; 4] = ["match_", "brecOn_", "_sparseCasesOn", "decidable_of"];

fn is_of_an_instance(part: &str) -> bool {
    part.strip_prefix("inst").is_some_and(|rest| rest.starts_with(char::is_uppercase))
}

/// The definition that the work of a constant is charged to, unless that is whichever has called it.
pub(crate) fn owner_of(export: &Export, constant: ConstantId) -> Option<ConstantId> {
    let is_body =
        |(_, last): &&(Name, Part)| matches!(last, Part::Text(text) if BODIES.contains(&&**text));
    let parent = |name: &Name| Some(export.names.split(*name).filter(is_body)?.0);
    if let Some(outermost) =
        std::iter::successors(parent(&export[constant].name), parent).take(3).last()
    {
        return export.find(outermost).or(Some(constant));
    }
    let name = export.name_of(constant);
    let serves = |part: &str| {
        PARTS.contains(&part)
            || BEGINNINGS.iter().any(|start| part.starts_with(start))
            || is_of_an_instance(part)
    };
    let is_named = match export[constant].role {
        Role::Definition(_, hint) => hint != Hint::Abbrev && export[constant].primitive.is_none(),
        Role::Theorem(_) => true,
        _ => false,
    };
    (is_named && !name.split('.').any(serves)).then_some(constant)
}
