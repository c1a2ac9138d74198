//! Any bytes are read as a script, in two pieces, and as a term, without a panic, a hang or a flood of memory.
#![no_main]

use std::time::{Duration, Instant};

use eunify::{Context, JsonLines, Script, Settings};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // A script that lifts the memory limit may rightly use it all.
    if bytes.windows(10).any(|word| word == b"max_memory") {
        return;
    }
    let mut settings = Settings::default();
    settings.timeout = Some(Duration::from_millis(20));
    settings.max_steps = Some(20_000);
    settings.max_solutions = Some(20);
    settings.max_memory = 16 << 20;
    let mut context = Context::with_settings(settings);
    // Unlike the settings, this is out of the script's reach.
    let deadline = Instant::now() + Duration::from_millis(200);
    context.set_stop_callback(move || Instant::now() > deadline);

    let (mut script, mut replies) = (Script::new(), JsonLines::new(std::io::sink()));
    let (first, second) = bytes.split_at(bytes.len() / 2);
    assert!(context.feed(&mut script, first, &mut replies).is_continue());
    assert!(context.finish(script, second, &mut replies).is_continue());

    let last = bytes.rsplit(|&byte| byte == b'.').next().and_then(|text| std::str::from_utf8(text).ok());
    if let Some(term) = last.and_then(|text| context.parse(text).ok())
        && let Ok(text) = context.print(term)
    {
        match context.parse(&text).and_then(|again| context.equal(term, again)) {
            Ok(equal) => assert!(equal, "{text} reads back as another term"),
            Err(error) => assert!(matches!(error.kind(), eunify::ErrorKind::Limit(_)), "{text}: {error}"),
        }
    }
});
