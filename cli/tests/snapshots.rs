//! The plan and the generated code of each block in `snapshots`, so that a review shows what a
//! change does to them. `UPDATE_EXPECT=1` rewrites the expected text.

use std::path::{Path, PathBuf};
use std::process::Command;

use expect_test::expect_file;

fn blocks() -> Vec<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/snapshots");
    let mut blocks: Vec<PathBuf> =
        std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    blocks.retain(|path| path.extension().is_some_and(|extension| extension == "rs"));
    assert!(blocks.len() >= 12);
    blocks
}

fn assert_unchanged(command: &str) {
    for block in blocks() {
        let output =
            Command::new(env!("CARGO_BIN_EXE_strew")).arg(command).arg(&block).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        expect_file![block.with_extension(command)]
            .assert_eq(&String::from_utf8(output.stdout).unwrap());
    }
}

#[test]
fn plans() {
    assert_unchanged("plan");
}

#[test]
fn generated_code() {
    assert_unchanged("expand");
}
