//! The `eunify` command, run as a user runs it.
#![cfg(feature = "cli")]

use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

fn start(arguments: &[&str]) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_eunify"));
    command.args(arguments).current_dir(env!("CARGO_MANIFEST_DIR"));
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

/// The exit status, the output and the error output.
fn run(arguments: &[&str], input: &str) -> (i32, String, String) {
    let mut child = start(arguments);
    // A wrong call ends before it reads.
    let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    let output = child.wait_with_output().unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

fn assert_snapshot(name: &str, text: &str) {
    insta::with_settings!({ snapshot_path => "../snapshots", prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!(name, text);
    });
}

#[test]
fn examples_match_their_snapshots_with_and_without_the_cache() {
    let folder = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("examples")).unwrap();
    let mut files: Vec<PathBuf> = folder
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|ending| ending == "eu"))
        .collect();
    files.sort();
    assert!(!files.is_empty());
    for file in files {
        let (path, name) = (file.to_str().unwrap(), file.file_stem().unwrap().to_str().unwrap());
        let (status, output, errors) = run(&[path], "");
        assert_eq!((status, &*errors), (0, ""), "{name}");
        assert_eq!(run(&["--no-cache", path], "").1, output, "{name}");
        assert_snapshot(name, &output);
    }
}

#[test]
fn an_error_shows_its_line_with_a_caret_and_reading_goes_on() {
    let (status, output, errors) =
        run(&[], "unify f(X) = f(a).\nunify g(f(X, Y)) = a.\nunify X = b\nunify X = c.\n");
    assert_eq!(status, 1);
    assert_snapshot("errors", &format!("{output}\n{errors}"));
}

#[test]
fn flags_set_what_reset_returns_to() {
    let input = "set max_solutions 5. reset. theory ac +. unify X + Y = Z + W.";
    let expected = r#"{"query":"unify","line":1,"count":2,"limit":"max_solutions","status":"limit"}"#;
    assert_eq!(
        run(&["--json", "--count", "--max-solutions", "2", "-"], input),
        (0, format!("{expected}\n"), String::new())
    );
}

#[test]
fn files_alone_read_as_after_the_end_of_the_flags() {
    let alone = run(&["examples/tour.eu", "missing.eu"], "");
    assert!(alone.0 == 2 && alone.1.contains("solution"), "{alone:?}");
    assert_eq!(alone, run(&["--", "examples/tour.eu", "missing.eu"], ""));
}

#[test]
fn a_wrong_call_or_an_unreadable_file_exits_with_2() {
    for (arguments, cause) in [
        (&["--colour"][..], "--colour"),
        (&["--timeout", "soon"], "number of seconds"),
        (&["missing.eu"], "cannot read missing.eu"),
        (&["src"], "cannot read src"),
    ] {
        let (status, _, errors) = run(arguments, "");
        assert!(status == 2 && errors.contains(cause), "{arguments:?}: {errors}");
    }
}

#[test]
fn a_query_is_answered_before_the_input_ends() {
    let mut child = start(&["--json"]);
    child.stdin.as_mut().unwrap().write_all(b"equal a = a.").unwrap();
    let mut reply = String::new();
    BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut reply).unwrap();
    assert!(reply.contains(r#""answer":true"#));
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let mut child = start(&[]);
    drop(child.stdout.take());
    child.stdin.take().unwrap().write_all(b"theory ac +. unify 4*X = Y1 + Y2 + Y3 + Y4.").unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
}

#[test]
fn verbose_logs_the_engines_and_the_cache() {
    let (_, _, log) = run(&["-v"], "theory boolean +, *, 0, 1. unify X*Y + Z*W = a + b*c.");
    assert!(log.contains("boolean{") && log.contains("cache: 0 hits, 1 misses"), "{log}");
}

#[test]
fn a_warning_goes_to_standard_error_and_is_no_failure() {
    let (status, output, errors) = run(&[], "theory boolean or, and, false, true.\nequal m² = a.\n");
    assert_eq!((status, &*output), (0, "equal on line 2:\n  false\n"));
    assert!(
        errors.starts_with("warning: standard input:1: ") && errors.contains("input:2: m² is"),
        "{errors}"
    );
}

#[test]
fn the_help_and_the_completions_have_every_setting() {
    let texts =
        [&["--help"][..], &["--completions", "bash"], &["--completions", "zsh"]].map(|call| run(call, ""));
    for (name, _) in eunify::Settings::default().values() {
        let flag =
            if name == "cache" { "--no-cache".into() } else { format!("--{}", name.replace('_', "-")) };
        assert!(texts.iter().all(|(status, text, _)| *status == 0 && text.contains(&flag)), "{flag}");
    }
}
