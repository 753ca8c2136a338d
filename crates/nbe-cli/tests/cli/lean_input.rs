//! Exports as people really save them, and what is left when the exporter fails.

use crate::harness::{Folder, run};
use crate::lean::{META, export};
use std::io::Write;

fn wrong() -> String {
    export("theorem f : False := True.intro")
}

fn packed(text: &str, format: niffler::Format) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut writer =
        niffler::get_writer(Box::new(&mut bytes), format, niffler::Level::One).unwrap();
    writer.write_all(text.as_bytes()).unwrap();
    drop(writer);
    bytes
}

#[test]
fn an_export_gets_its_verdict_under_any_name_packed_or_piped() {
    for (text, code) in [(export("theorem f : True := True.intro"), 0), (wrong(), 1)] {
        let [gzip, zstd] =
            [niffler::Format::Gzip, niffler::Format::Zstd].map(|format| packed(&text, format));
        let plain =
            ["x.jsonl", "x.JSON", "x.export", "x", "x.txt"].map(|name| (name, text.as_bytes()));
        for (name, bytes) in
            plain.into_iter().chain([("x.ndjson.gz", &gzip[..]), ("x.zst", &zstd), ("y", &zstd)])
        {
            let folder = Folder::new().with(name, bytes);
            for command in [
                format!("$NBE run {name}"),
                format!("cat {name} | $NBE run -"),
                format!("cat {name} | $NBE run /dev/stdin"),
            ] {
                assert!(
                    folder.shell(&command).exits(code).out.contains(" accepted, "),
                    "{command}"
                );
            }
        }
    }
}

#[test]
fn a_failed_export_never_passes_and_the_message_names_the_cause() {
    let good = export("theorem f : True := True.intro");
    let cut = good[..good.trim_end().rfind('\n').unwrap() + 1].to_string();
    let failures = [
        (String::new(), "this is empty"),
        (META.into(), "declares nothing"),
        (cut, "has been cut short"),
        ("1 #NS 0 f\n0 #ES 0\n#DEF 1 0 0\n".into(), "old text format, as \"1 #NS 0 f\" shows"),
        ("2.0.0\n1 #NS 0 f\n".into(), "old text format"),
        (good.replace("3.1.0", "3.2.0"), "in format \"3.2.0\""),
        (
            format!("Build completed\n{good}"),
            "\"Build completed\" stands above the header, at line 2",
        ),
        (format!("{good}null\n"), "\"null\" is no record"),
        (format!("{good}PANIC at dumpConstant\n"), "\"PANIC at dumpConstant\" is no record"),
    ];
    for (text, cause) in failures {
        let folder = Folder::new().with("x.export", &text).with("x", &text);
        for command in ["run x.export", "run x", "run - < x"] {
            folder.nbe(command).exits(2).says(cause);
        }
    }
    run("Main.lean", "import Mathlib\n", "")
        .exits(2)
        .says("\"import Mathlib\" looks like Lean's source");
    let gzip = packed(&good, niffler::Format::Gzip);
    run("x.gz", &gzip[..gzip.len() - 4], "").exits(2);
    run("x.ndjson", b"BZh91AY&SY", "").exits(2).says("only gzip and zstd");
}

#[cfg(unix)]
#[test]
fn names_stay_text() {
    let folder = Folder::new().with("=x\u{1b}[2J.ndjson", wrong());
    let output = folder.shell("$NBE run ./=x*; $NBE compare --csv --backend auto =x*").exits(1);
    assert!(!(output.out.clone() + &output.err).contains('\u{1b}'));
    assert!(output.out.contains("\n'=x"), "{}", output.out);
    let record =
        run("x.ndjson", export("theorem «a;b» : True := True.intro"), "--json --profile").json();
    assert!(record["profile"].as_array().unwrap().iter().any(|cost| cost["name"] == "«a;b»"));
}
