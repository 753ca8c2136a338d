//! The search for cliffs.

use crate::harness::Folder;

#[test]
fn an_unbounded_guess_is_found_in_each_calculus_and_its_file_shows_it() {
    for (language, ending) in [("", "tt"), ("--language lean", "ndjson")] {
        let folder = Folder::new();
        let flags =
            "--backend glued-height,glued --suspect glued-height --cases 10 --out found --json";
        let record = folder.nbe(&format!("cliffs {language} {flags}")).exits(1).json();
        assert!(record["cliffs"][0]["nodes"].as_u64().unwrap() <= 12, "{record}");
        let ends = ["glued-height", "glued"].map(|backend| {
            folder
                .nbe(&format!(
                    "run found/glued-height-beside-glued.{ending} --fuel 2e6 --backend {backend}"
                ))
                .err
                .contains("out of fuel")
        });
        assert_eq!(ends, [true, false]);
    }
}

#[test]
fn a_backend_has_no_cliff_beside_itself_and_shards_merge() {
    let folder = Folder::new();
    for shard in [1, 2] {
        folder.nbe(&format!("cliffs --backend glued,glued+search=laps --cases 14 --shard {shard}/2 --out {shard}")).exits(0);
    }
    assert!(
        folder
            .nbe("cliffs --merge 1/report.json 2/report.json")
            .exits(0)
            .out
            .contains("14 climbs from seed 1. Cliffs: 0.")
    );
    folder.nbe("cliffs --backend glued").exits(2).says("between two");
    folder.nbe("cliffs --suspect nobody").exits(2).says("is not among");
}

#[test]
fn a_peer_may_have_its_own_exit_codes() {
    let peer = "--peer 'mine=$NBE run --axioms any $IN || exit 101'";
    let cliffs = |codes: &str| {
        let backends = "--language lean --backend glued,glued+search=laps";
        Folder::new().nbe(&format!("cliffs {backends} --cases 1 {peer} --exit-codes {codes}"))
    };
    cliffs("mine=101:reject").exits(0);
    cliffs("other=101:reject").exits(2).says("\"other\"");
}
