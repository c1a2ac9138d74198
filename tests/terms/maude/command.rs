//! `eunify-maude` as a process: its flags, its pipes and its files.

use std::io::{Read, Write};
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};

use super::{BAG, QUIET};

fn command(flags: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_eunify-maude"));
    command.args(flags).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

fn call(flags: &[&str], input: &str) -> Output {
    let mut child = command(flags).spawn().unwrap();
    // It may have ended without reading.
    let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    child.wait_with_output().unwrap()
}

#[test]
fn the_command_passes_tamarins_checks() {
    assert_eq!(call(&["--version"], "").stdout, b"3.2\n");
    let quit = call(&[], "quit\n");
    assert!(quit.status.success() && quit.stderr.is_empty() && quit.stdout.ends_with(b"Bye.\n"));
}

#[test]
fn the_command_answers_each_line_before_the_next_is_written() {
    let mut child =
        command(&["-interactive", "-no-tecla", "-no-banner", "-no-wrap", "-batch"]).spawn().unwrap();
    let (mut input, mut output) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let mut dialogue: Vec<(&str, &str)> = QUIET.split_inclusive('\n').map(|line| (line, "")).collect();
    dialogue.extend([
        (BAG, ""),
        ("red z .\n", ""),
        ("red a .\n", "result E: a\n"),
        ("red a .\n", "result E: a\n"),
    ]);
    for (line, expected) in [("", "")].into_iter().chain(dialogue) {
        input.write_all(line.as_bytes()).unwrap();
        let mut reply = Vec::new();
        while !reply.ends_with(b"Maude> ") {
            reply.push(0);
            let last = reply.len() - 1;
            output.read_exact(&mut reply[last..]).unwrap();
        }
        assert_eq!(String::from_utf8(reply).unwrap(), format!("{expected}Maude> "));
    }
    drop(input);
    assert!(child.wait().unwrap().success());
}

#[test]
fn the_command_loads_files_and_explains_its_flags() {
    let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("maude-load");
    std::fs::create_dir_all(&folder).unwrap();
    let file = |name: &str, text: &str| {
        std::fs::write(folder.join(name), text).unwrap();
        folder.join(name).into_os_string().into_string().unwrap()
    };
    file("bag.maude", BAG);
    let main = file("main.maude", &format!("{QUIET}load bag\nred a .\neof\nred b ."));
    let loaded = call(&["-no-banner", "--no-cache", &main], "red c .");
    assert_eq!((&*loaded.stdout, &*loaded.stderr), (&b"result E: a\nresult E: c\nBye.\n"[..], &b""[..]));

    let stderr = |flags: &[&str]| String::from_utf8(call(flags, "").stderr).unwrap();
    assert!(stderr(&[&file("self.maude", "load self\nload self\n")]).contains("load each other"));
    assert!(stderr(&[&file("problem.eu", "")]).contains("`eunify FILE`"));
    assert!(stderr(&["missing.maude"]).contains("no such file"));
    assert!(stderr(&["-xml-log=log"]).contains("-xml-log is not supported"));
    assert_eq!(call(&["-timeout", "soon"], "").status.code(), Some(2));
    for flags in [&["--help"][..], &["--completions", "bash"]] {
        assert!(String::from_utf8(call(flags, "").stdout).unwrap().contains("no-banner"));
    }
}
