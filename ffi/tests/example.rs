//! Compiles the C example against each library and runs it. scripts/test-hosts has the longer tests.

use std::path::Path;
use std::process::Command;

fn run(command: &mut Command) -> String {
    let output = command.current_dir(env!("CARGO_MANIFEST_DIR")).output().unwrap();
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn the_c_example_takes_a_resolution_step() {
    // Cargo builds no C library for a test. Naming a test keeps the features of this build, and so its work.
    let scratch = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let target = scratch.parent().unwrap();
    run(Command::new(env!("CARGO"))
        .args(["build", "--workspace", "--lib", "--test=header", "--target-dir"])
        .arg(target));
    let libraries = target.join("debug").display().to_string();
    let shared = [format!("-L{libraries}"), format!("-Wl,-rpath,{libraries}"), "-leunify".into()];
    let archive = [format!("{libraries}/libeunify.a"), "-lm".into(), "-pthread".into()];
    for (name, link) in [("resolve-shared", shared), ("resolve-static", archive)] {
        let flags =
            ["-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror", "-Iinclude", "examples/resolve.c"];
        run(Command::new("cc").args(flags).args(link).arg("-o").arg(scratch.join(name)));
        assert_eq!(
            run(&mut Command::new(scratch.join(name))),
            include_str!("../../snapshots/hosts/resolve.txt")
        );
    }
}
