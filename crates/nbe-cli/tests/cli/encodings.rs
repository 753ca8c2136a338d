//! Files as people save them give what clean ones do.

use crate::harness::{Folder, run};

const TYPED: &str = "-- café\nassume déjà : Nat\ndef f : Nat → Nat =\n  λn. suc n\nassert f déjà ≠ déjà : Nat\nnormalise f déjà : Nat\n";
const UNTYPED: &str = "-- café\nid x := x {- é\n\n-}\n(λx. x)\n  déjà\n\\y. id y\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn variants(text: &str) -> Vec<Vec<u8>> {
    let (marked, rest) = (format!("\u{FEFF}{text}"), text.split_once('\n').unwrap().1);
    let texts = [
        marked.clone(),
        text.replace('\n', "\r\n"),
        text.replace('\n', "\r\r\n"),
        text.replace(' ', "\t"),
        text.replace(' ', "\u{A0}"),
        text.trim_end().into(),
        text.replace('é', "e\u{301}").replace('≠', "=\u{338}"),
        text.replacen('à', "a\u{300}", 1),
    ];
    let encoded = [utf16(&marked, u16::to_le_bytes), utf16(&marked, u16::to_be_bytes)];
    texts
        .map(String::into_bytes)
        .into_iter()
        .chain(encoded)
        .chain([[b"-- caf\xE9 \x85\x93\n", rest.as_bytes()].concat()])
        .collect()
}

#[test]
fn encodings_line_ends_spaces_and_unicode_forms_change_nothing() {
    for (name, text, output) in
        [("a.tt", TYPED, "suc déjà\n"), ("a.lam", UNTYPED, "déjà\n\\x0.x0\n")]
    {
        for bytes in variants(text) {
            run(name, bytes, "").prints(output);
        }
    }
}

#[test]
fn the_format_comes_from_the_extension_in_any_case_or_else_from_the_first_word() {
    run("A.TT", TYPED, "").prints("suc déjà\n");
    run("A.LAM", "def", "").prints("def\n");
    run("a.tt.txt", TYPED, "").prints("suc déjà\n");
    let folder = Folder::new().with("typed", TYPED).with("untyped", "def f");
    folder.nbe("run - < typed").prints("suc déjà\n");
    folder.nbe("run - < untyped").exits(2).says("<stdin>:1");
    folder.nbe("run --language lam - < untyped").prints("def f\n");
    run("typed.lam", TYPED, "").exits(2).says("--language tt");
}

#[test]
fn a_legacy_code_page_outside_a_comment_is_named_as_the_cause() {
    run("a.tt", b"assume caf\xE9 : Nat", "").exits(2).says("a.tt:1:11").says("legacy code page");
    run("a.lam", b"f\xA0x", "").exits(2).says("save the file as UTF-8");
}

#[test]
fn binary_files_and_utf_32_are_named_as_the_cause() {
    run("a.tt", b"\x7fELF\x02\x01\x01\0\0\0\0\0", "").exits(2).says("NUL bytes");
    run(
        "a.tt",
        "\u{FEFF}assume".chars().flat_map(|c| u32::from(c).to_le_bytes()).collect::<Vec<_>>(),
        "",
    )
    .exits(2)
    .says("UTF-32");
}

#[test]
fn other_line_ends_and_utf_16_with_no_mark_are_named_as_the_cause() {
    for end in ["\r", "\u{85}", "\u{2028}"] {
        run("a.tt", TYPED.replace('\n', end), "").exits(2).says("line 1 ends in a lone");
    }
    run("a.tt", utf16(TYPED, u16::to_le_bytes), "").exits(2).says("no byte-order mark");
}

#[test]
fn an_empty_file_holds() {
    run("a.tt", "", "").prints("");
    run("a.lam", "-- nothing", "").prints("");
}

#[test]
fn a_prelude_may_be_saved_in_another_way_than_its_file() {
    for bytes in variants(UNTYPED) {
        Folder::new()
            .with("p.lam", bytes)
            .with("a.lam", "id a")
            .nbe("run --prelude p.lam a.lam")
            .prints("a\n");
    }
}
