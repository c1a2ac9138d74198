//! Any bytes are read as a dialogue with Maude, without a panic, a hang or a flood of memory.
#![no_main]

use std::io::{Read, sink};
use std::time::Duration;

use eunify::{MaudeOptions, run_maude};

/// So that a few bytes reach the engines.
const MODULE: &[u8] = b"fmod M is pr NAT . sorts E S . subsort E < S . ops a b e : -> E . op f : S -> S .
    op n : Nat -> E . op _+_ : S S -> S [assoc comm] . op __ : S S -> S [assoc id: e] . vars X Y : S .
    eq f(f(X)) = X [variant] . endfm\n";

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut options = MaudeOptions::default();
    options.settings.timeout = Some(Duration::from_millis(20));
    options.settings.max_steps = Some(20_000);
    options.settings.max_solutions = Some(20);
    options.settings.max_memory = 16 << 20;
    options.prompts = bytes.len() % 2 == 0;

    let (first, second) = bytes.split_at(bytes.len() / 2);
    let module = if bytes.len() % 4 < 2 { MODULE } else { b"" };
    let mut replies = Vec::new();
    run_maude(&options, &mut module.chain(first).chain(second), &mut replies, &mut sink()).unwrap();
    assert!(replies.ends_with(b"Bye.\n"));
});
