//! Running an example of this crate.

use std::process::Command;

/// What the command prints on both streams. It must succeed. It finds no peer and no valgrind, which are slow.
pub fn run(name: &str, arguments: &[&str]) -> String {
    let example = std::env::current_exe().unwrap().parent().unwrap().join("../examples").join(name);
    let output = Command::new(example).args(arguments).env("PATH", "/nowhere").output();
    let output = output.expect("`cargo test` builds the examples, unless it is given `--test`");
    let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert!(output.status.success(), "{arguments:?}: {text}");
    text
}
