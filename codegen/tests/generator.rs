//! The generator as users meet it. Symbolica runs only in child processes, which take their turns by a lock.

use std::process::Command;

fn generator() -> Command {
    Command::new(env!("CARGO_BIN_EXE_gradbeam-codegen"))
}

#[test]
fn regenerating_changes_nothing() {
    let output = generator().arg("--check").output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

#[test]
fn a_term_too_large_is_refused_at_its_line() {
    let nested = (0..14).fold("e".to_string(), |inner, _| format!("sin({inner})*exp(chi)"));
    for (work, cause) in [
        ("chi^11*delta(chi)", "the limit is 63"),
        ("e^1000000*delta(e)", "exponent"),
        (&format!("delta(({nested})')"), "too large to generate"),
    ] {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("large.vw"), format!("extends gradient\ninternal large: {work}\n")).unwrap();
        let output = generator()
            .arg("--models")
            .arg(folder.path())
            .arg("--out")
            .arg(folder.path().join("out"))
            .output()
            .unwrap();
        let message = String::from_utf8(output.stderr).unwrap();
        assert!(
            output.status.code() == Some(2) && message.contains("large.vw:2:") && message.contains(cause),
            "{message}"
        );
    }
}
