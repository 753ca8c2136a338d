//! Running `nbe` in a folder of its own, under a cap on time and on memory.

use std::ffi::OsString;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::sync::LazyLock;
use std::time::Duration;
use tempfile::TempDir;
use wait_timeout::ChildExt;

/// It catches a hang, and is far too long to measure speed.
const PATIENCE: Duration = Duration::from_secs(180);
const ADDRESS_SPACE_KIB: u64 = 12 << 20;

/// `PATH`, with the folder of Python itself in front. Shrinking starts a client again and again, and the script
/// that a version manager puts in its place takes five times as long to start. For the same reason the
/// tests say `python3 -S`, which skips the hooks of installed packages.
static PATH: LazyLock<OsString> = LazyLock::new(|| {
    let question = "import os, sys; print(os.path.dirname(sys.executable), end='')";
    let answer = Command::new("python3").args(["-c", question]).output().ok();
    let answer = answer.filter(|answer| answer.status.success());
    let python = answer.and_then(|answer| String::from_utf8(answer.stdout).ok()).map(PathBuf::from);
    let path = std::env::var_os("PATH").unwrap_or_default();
    std::env::join_paths(python.into_iter().chain(std::env::split_paths(&path))).unwrap()
});

pub struct Folder(TempDir);

#[derive(Debug)]
pub struct Output {
    pub code: i32,
    pub out: String,
    pub err: String,
}

pub fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// The names of the backends that are meant to be right.
pub fn backends() -> Vec<String> {
    nbe_backends::all().iter().map(|backend| backend.name().into()).collect()
}

/// A seeded sample of those, which is another for each `salt`. `scripts/every-backend` makes it all of them.
pub fn some_backends(salt: impl std::hash::Hash) -> Vec<String> {
    use rand::SeedableRng;
    use rand::seq::IndexedRandom;
    use std::hash::BuildHasher;
    if std::env::var_os("EVERY_BACKEND").is_some() {
        return backends();
    }
    let random =
        &mut rand_chacha::ChaCha8Rng::seed_from_u64(rustc_hash::FxBuildHasher.hash_one(salt));
    backends().sample(random, 5).cloned().collect()
}

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn with(self, name: &str, contents: impl AsRef<[u8]>) -> Self {
        std::fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        String::from_utf8_lossy(&std::fs::read(self.path(name)).unwrap()).into()
    }

    /// Starts a line of shell, in which `$NBE` is the binary.
    pub fn spawn(&self, line: &str) -> Child {
        let mut shell = Command::new("sh");
        shell
            .args(["-c", &format!("ulimit -v {ADDRESS_SPACE_KIB} 2>/dev/null; {line}")])
            .current_dir(self.0.path());
        shell
            .env("NBE", env!("CARGO_BIN_EXE_nbe"))
            .env("PATH", &*PATH)
            .env_remove("NO_COLOR")
            .env_remove("CLICOLOR_FORCE");
        shell
            .stdout(File::create(self.path(".out")).unwrap())
            .stderr(File::create(self.path(".err")).unwrap());
        shell.stdin(std::process::Stdio::null()).spawn().unwrap()
    }

    pub fn wait(&self, mut child: Child) -> Output {
        let status = child.wait_timeout(PATIENCE).unwrap();
        if status.is_none() {
            child.kill().and_then(|()| child.wait()).unwrap();
        }
        let (out, err) = (self.read(".out"), self.read(".err"));
        assert!(!err.contains("panicked"), "{err:.2000}");
        Output {
            code: status
                .expect("it hangs")
                .code()
                .unwrap_or_else(|| panic!("it was killed: {err:.2000}")),
            out,
            err,
        }
    }

    pub fn shell(&self, line: &str) -> Output {
        self.wait(self.spawn(line))
    }

    pub fn nbe(&self, arguments: &str) -> Output {
        self.shell(&format!("exec \"$NBE\" {arguments}"))
    }
}

/// Runs one file.
pub fn run(name: &str, contents: impl AsRef<[u8]>, flags: &str) -> Output {
    Folder::new().with(name, contents).nbe(&format!("run {flags} '{name}'"))
}

impl Output {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "{:.2000}{:.2000}", self.out, self.err);
        self
    }

    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(self.err.contains(text), "no {text:?} in:\n{:.2000}", self.err);
        self
    }

    #[track_caller]
    pub fn prints(self, text: &str) -> Self {
        assert!(self.code == 0 && self.out == text, "{:.2000}{:.2000}", self.out, self.err);
        self
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.out).unwrap()
    }
}
