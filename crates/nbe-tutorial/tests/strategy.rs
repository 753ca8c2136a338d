//! The tutorial's strategy is among the others in every command, as it would be from a crate outside this workspace.

mod example;

const FILE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../corpora/programs/algebra.tt");

fn my_nbe(arguments: &[&str]) -> String {
    example::run("my-nbe", arguments)
}

#[test]
fn it_checks_a_file_alone_and_in_the_race_and_its_choices_are_its_own() {
    my_nbe(&["run", "--backend", "smaller,smaller+race=yes,smaller+failures=no,glued", FILE]);
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("a.tt");
    let text = "assume x : Nat def small : Nat = x def large : Nat = (\\y. y : Nat -> Nat) x assert large = small : Nat";
    std::fs::write(&file, text).unwrap();
    let trace = |backend| my_nbe(&["run", "--trace", "--backend", backend, file.to_str().unwrap()]);
    assert!(trace("smaller").contains("unfold the right  large = small"));
    assert!(trace("glued-height+unfold=size").contains("unfold the left   large = small"));
}

#[test]
fn it_is_tested_and_compared_among_the_others() {
    assert!(my_nbe(&["fuzz", "--cases", "30"]).contains("smaller+race=yes"));
    let table = my_nbe(&["compare", "--axis", "conversion", FILE]);
    assert!(table.contains("smaller") && table.contains("glued-height"), "{table}");
}

#[test]
fn it_checks_an_export_of_lean() {
    let export =
        concat!(env!("CARGO_MANIFEST_DIR"), "/../../corpora/lean/exported/Families.ndjson");
    let text = my_nbe(&["run", "--backend", "all,smaller+intern=no", export]);
    assert!(text.contains("by smaller: ") && text.contains("by smaller+intern=no: "), "{text}");
}

#[test]
fn it_is_measured_on_a_library() {
    let folder = tempfile::tempdir().unwrap();
    let (file, out) = (folder.path().join("a.tt"), folder.path().to_str().unwrap());
    std::fs::write(&file, "assume x y : Nat def z : Nat = x def p : Prf Nat = [z]").unwrap();
    my_nbe(&["libraries", "--out", out, file.to_str().unwrap()]);
    my_nbe(&["report", out]);
    let page = std::fs::read_to_string(folder.path().join("libraries.md")).unwrap();
    assert!(page.matches("| smaller").count() == 4, "{page}");
}

#[test]
fn a_name_that_is_taken_or_could_not_be_typed_is_refused() {
    for name in ["glued", "all", "a+b", "a,b", "", "-a"] {
        assert!(
            nbe_backends::register(name, "", nbe_convert::Switches::default).is_err(),
            "{name}"
        );
    }
}
