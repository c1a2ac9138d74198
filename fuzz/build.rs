//! Compiles the C tester that the target `c_api` feeds.

fn main() {
    println!("cargo::rerun-if-changed=../ffi/tests/c");
    println!("cargo::rerun-if-changed=../ffi/include");
    cc::Build::new().file("../ffi/tests/c/random_calls.c").include("../ffi/include").compile("random_calls");
}
