//! Settings, statistics, callbacks and recording.

use std::ffi::{c_char, c_void};
use std::fs::File;

use tracing::Level;

use crate::boundary::{call, eu_context};
use crate::log::Log;
use crate::pointers::{Out, utf8};
use crate::status::{EU_ERROR_INVALID, EU_ERROR_IO, EU_OK, Failure, eu_status};

/// An EU_COUNT_ constant.
pub type eu_counter = i32;

/// Terms that have been built and not collected.
pub const EU_COUNT_TERMS: eu_counter = 0;
/// Symbols, those of theories included.
pub const EU_COUNT_SYMBOLS: eu_counter = 1;
/// Streams that are open.
pub const EU_COUNT_OPEN_STREAMS: eu_counter = 2;
/// Lookups that the cache answered.
pub const EU_COUNT_CACHE_HITS: eu_counter = 3;
/// Lookups that the cache did not answer.
pub const EU_COUNT_CACHE_MISSES: eu_counter = 4;
/// Roughly the bytes that the cache holds.
pub const EU_COUNT_CACHE_BYTES: eu_counter = 5;

/// An EU_LOG_ constant. Each includes those before it.
pub type eu_log_level = i32;

/// Lines about a whole call.
pub const EU_LOG_INFO: eu_log_level = 1;
/// A line each time an engine starts.
pub const EU_LOG_DEBUG: eu_log_level = 2;
/// Lines about the steps of a search.
pub const EU_LOG_TRACE: eu_log_level = 3;

/// Returns true to stop the work that is under way.
pub type eu_stop_callback = Option<unsafe extern "C" fn(data: *mut c_void) -> bool>;

/// Gets one line, with no line end, which is valid until the callback returns.
pub type eu_log_callback =
    Option<unsafe extern "C" fn(data: *mut c_void, level: eu_log_level, line: *const c_char)>;

/// A host's pointer, which only its own callback looks at.
#[derive(Clone, Copy)]
struct Data(*mut c_void);

// SAFETY: callbacks run on the thread that the host called from.
unsafe impl Send for Data {}
unsafe impl Sync for Data {}

impl Data {
    /// A closure that named the field would capture the bare pointer, which is not `Send`.
    fn get(self) -> *mut c_void {
        self.0
    }
}

/// Changes a setting, as the statement `set NAME VALUE.` does. Limits apply to each call on its own. Open
/// streams follow new limits on time, steps and memory, and keep their other settings.
///
///   minimal        on, off               leave out each solution that is an instance of another (off)
///   max_solutions  a number, none        stop a stream after so many (none)
///   timeout        seconds, none         decimals are allowed (none)
///   max_steps      a number, none        a budget that is the same on every machine (none)
///   max_memory     megabytes, none       (2048)
///   degree_bound   a number              how deep homomorphisms nest where no finite answer exists (3)
///   boolean        auto, elimination, lowenheim
///   cheap_ac       on, off               keep only the cheap AC unifiers, and then end in EU_INCOMPLETE (off)
///   cache          on, off               the answers are the same either way (on)
///   threads        1 to 256              what a large computation may use (1)
///   certificates   on, off               replies of eu_run carry their evidence (off)
///   count          on, off               replies of eu_run count solutions and do not list them (off)
///
/// EU_ERROR_INVALID: there is no such setting or value.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_set(
    context: *mut eu_context,
    name: *const c_char,
    value: *const c_char,
) -> eu_status {
    unsafe {
        call(context, |inner| {
            inner.context.settings_mut().set(utf8(name, "name")?, utf8(value, "value")?)?;
            Ok(EU_OK)
        })
    }
}

/// The value of a setting as eu_set takes it, as a lent text. EU_ERROR_INVALID: there is no such setting.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_get(
    context: *mut eu_context,
    name: *const c_char,
    out: *mut *const c_char,
) -> eu_status {
    unsafe {
        call(context, |inner| {
            let (out, name) = (Out::new(out)?, utf8(name, "name")?);
            let found = inner.context.settings().values().into_iter().find(|setting| setting.0 == name);
            let (_, value) = found
                .ok_or_else(|| Failure::new(EU_ERROR_INVALID, format!("there is no setting `{name}`")))?;
            out.give(inner.lend(value))
        })
    }
}

/// Reads one of the context's counters.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_statistic(
    context: *mut eu_context,
    counter: eu_counter,
    out: *mut u64,
) -> eu_status {
    unsafe {
        call(context, |inner| {
            let statistics = inner.context.statistics();
            Out::new(out)?.give(match counter {
                EU_COUNT_TERMS => statistics.terms,
                EU_COUNT_SYMBOLS => statistics.symbols,
                EU_COUNT_OPEN_STREAMS => statistics.open_streams,
                EU_COUNT_CACHE_HITS => statistics.cache_hits,
                EU_COUNT_CACHE_MISSES => statistics.cache_misses,
                EU_COUNT_CACHE_BYTES => statistics.cache_bytes,
                _ => return Err(Failure::unknown_constant("eu_counter", counter)),
            })
        })
    }
}

/// Has long work call `stop` about every 100 microseconds. When it returns true, the call gives EU_LIMIT.
/// NULL removes the callback. The caller keeps `data` valid until then.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_set_stop_callback(
    context: *mut eu_context,
    stop: eu_stop_callback,
    data: *mut c_void,
) -> eu_status {
    let data = Data(data);
    unsafe {
        call(context, |inner| {
            match stop {
                Some(stop) => inner.context.set_stop_callback(move || stop(data.get())),
                None => inner.context.clear_stop_callback(),
            }
            Ok(EU_OK)
        })
    }
}

/// Has this context's work reported to `log`, up to the given level. The lines are for people, and may change.
/// NULL removes the callback. The caller keeps `data` valid until then.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_set_log_callback(
    context: *mut eu_context,
    level: eu_log_level,
    log: eu_log_callback,
    data: *mut c_void,
) -> eu_status {
    const LEVELS: [(eu_log_level, Level); 3] =
        [(EU_LOG_INFO, Level::INFO), (EU_LOG_DEBUG, Level::DEBUG), (EU_LOG_TRACE, Level::TRACE)];
    let data = Data(data);
    unsafe {
        call(context, |inner| {
            let Some(log) = log else {
                inner.log = None;
                return Ok(EU_OK);
            };
            let most = LEVELS.into_iter().find(|known| known.0 == level);
            let (_, most) = most.ok_or_else(|| Failure::unknown_constant("eu_log_level", level))?;
            inner.log = Some(Log::new(most, move |level, line| {
                let code =
                    LEVELS.into_iter().find(|known| known.1 == level).map_or(EU_LOG_INFO, |known| known.0);
                log(data.get(), code, line.as_ptr().cast());
            }));
            Ok(EU_OK)
        })
    }
}

/// Writes later calls to the file `path`, as statements that the command `eunify` replays. Start before
/// declaring theories. A stream is written when it is freed. NULL, another path or eu_context_free ends the
/// recording.
/// EU_ERROR_IO: the file cannot be created, or a write to the recording that this call ended had failed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_record(context: *mut eu_context, path: *const c_char) -> eu_status {
    let failed = |what: &str, error| Failure::new(EU_ERROR_IO, format!("cannot write {what}: {error}"));
    unsafe {
        call(context, |inner| {
            let path = (!path.is_null()).then(|| utf8(path, "path")).transpose()?;
            inner.context.stop_recording().map_err(|error| failed("the recording", error))?;
            if let Some(path) = path {
                let file = File::create(path).map_err(|error| failed(path, error))?;
                // With no buffer, the recording survives a host that crashes.
                inner.context.start_recording(file);
            }
            Ok(EU_OK)
        })
    }
}
