//! Any sequence of C calls is safe, and every solution solves its problem.
#![no_main]

// Only the C tester calls into it.
extern crate eunify_c;

unsafe extern "C" {
    fn random_calls(bytes: *const u8, length: usize) -> u64;
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // SAFETY: the tester reads `length` bytes and keeps none.
    unsafe { random_calls(bytes.as_ptr(), bytes.len()) };
});
