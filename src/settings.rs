//! The settings of a context.

use std::time::Duration;

use crate::budget::{Budget, StopCallback};
use crate::error::Error;
use crate::name::nearest;

const MEGABYTE: usize = 1 << 20;

/// How a Boolean system is solved. Each method gives one most general unifier.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum BooleanMethod {
    /// Propagates solved equations, then eliminates variables from the equations that hold them.
    #[default]
    Auto,
    /// Successive variable elimination on the system as one equation.
    Elimination,
    /// Löwenheim's formula around a particular solution.
    Lowenheim,
}

/// Options and limits. Limits apply to each query or call on its own.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
    /// Leave out each solution that is an instance of another. All are then found before the first is given.
    pub minimal: bool,
    /// Stop after so many solutions.
    pub max_solutions: Option<u64>,
    /// Stop after this time.
    pub timeout: Option<Duration>,
    /// Stop after so many steps, which unlike time are the same on every machine.
    pub max_steps: Option<u64>,
    /// Stop when an engine needs more bytes than this. The default is 2 GiB.
    pub max_memory: usize,
    /// How deep homomorphisms nest in a solution, where no finite complete set exists. The default is 3.
    pub degree_bound: u32,
    /// The method for Boolean systems.
    pub boolean: BooleanMethod,
    /// Make replies to `member` carry their evidence.
    pub certificates: bool,
    /// Remember normal forms and solved systems in the e-graph. Answers are the same without.
    pub cache: bool,
    /// How many threads a large computation may use. The default is 1: the calling thread alone.
    pub threads: usize,
    /// Make replies give the number of solutions in place of the solutions.
    pub count: bool,
    /// Keep only the cheap unifiers of an AC problem. A set that lost some is then incomplete.
    pub cheap_ac: bool,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            minimal: false,
            max_solutions: None,
            timeout: None,
            max_steps: None,
            max_memory: 2048 * MEGABYTE,
            degree_bound: 3,
            boolean: BooleanMethod::Auto,
            certificates: false,
            cache: true,
            threads: 1,
            count: false,
            cheap_ac: false,
        }
    }
}

impl Settings {
    /// Changes one setting, written as in the statement `set NAME VALUE.`
    ///
    /// ```
    /// let mut settings = eunify::Settings::default();
    /// settings.set("timeout", "0.5")?;
    /// assert!(settings.set("minimal", "maybe").is_err());
    /// # Ok::<(), eunify::Error>(())
    /// ```
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), Error> {
        let wrong = |wanted: &str| Error::invalid(format!("{name} takes {wanted}, not `{value}`"));
        let switch = || match value {
            "on" => Ok(true),
            "off" => Ok(false),
            _ => Err(wrong("on or off")),
        };
        // A bound too large for a machine word can never be reached, so it saturates.
        let digits = !value.is_empty() && value.bytes().all(|byte| byte.is_ascii_digit());
        let number = digits.then(|| value.parse().unwrap_or(u64::MAX));
        let bound = || match value {
            "none" | "off" => Ok(None),
            _ => number.map(Some).ok_or_else(|| wrong("a whole number or none")),
        };
        match name {
            "minimal" => self.minimal = switch()?,
            "certificates" => self.certificates = switch()?,
            "cache" => self.cache = switch()?,
            "count" => self.count = switch()?,
            "cheap_ac" => self.cheap_ac = switch()?,
            "max_solutions" => self.max_solutions = bound()?,
            "max_steps" => self.max_steps = bound()?,
            "max_memory" => {
                let megabytes = bound()?.and_then(|megabytes| usize::try_from(megabytes).ok());
                self.max_memory =
                    megabytes.map_or(usize::MAX, |megabytes| megabytes.saturating_mul(MEGABYTE));
            }
            "timeout" if matches!(value, "none" | "off") => self.timeout = None,
            "timeout" => {
                let seconds = value.parse::<f64>().ok().filter(|seconds| *seconds >= 0.0);
                let seconds = seconds.ok_or_else(|| wrong("a number of seconds or none"))?;
                self.timeout = Some(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX));
            }
            "degree_bound" => {
                let degree = number.and_then(|degree| u32::try_from(degree).ok());
                self.degree_bound = degree.ok_or_else(|| wrong("a whole number below 2^32"))?;
            }
            "threads" => {
                let threads = number.filter(|threads| (1..=256).contains(threads));
                self.threads = threads.ok_or_else(|| wrong("a number from 1 to 256"))? as usize;
            }
            "boolean" => {
                self.boolean = match value {
                    "auto" => BooleanMethod::Auto,
                    "elimination" => BooleanMethod::Elimination,
                    "lowenheim" => BooleanMethod::Lowenheim,
                    _ => return Err(wrong("auto, elimination or lowenheim")),
                }
            }
            _ => {
                let names: Vec<&str> = self.values().into_iter().map(|(name, _)| name).collect();
                let mut advice = nearest(name, &names);
                if advice.is_empty() {
                    advice = format!("; the settings are {}", names.join(", "));
                }
                return Err(Error::invalid(format!("there is no setting `{name}`{advice}")));
            }
        }
        Ok(())
    }

    /// Each setting's name with its value, as [`Settings::set`] takes them.
    pub fn values(&self) -> Vec<(&'static str, String)> {
        let switch = |on| String::from(if on { "on" } else { "off" });
        let bound = |bound: Option<String>| bound.unwrap_or_else(|| "none".into());
        let megabytes =
            (self.max_memory < usize::MAX).then(|| self.max_memory.div_ceil(MEGABYTE).to_string());
        vec![
            ("minimal", switch(self.minimal)),
            ("max_solutions", bound(self.max_solutions.map(|most| most.to_string()))),
            ("timeout", bound(self.timeout.map(|timeout| timeout.as_secs_f64().to_string()))),
            ("max_steps", bound(self.max_steps.map(|most| most.to_string()))),
            ("max_memory", bound(megabytes)),
            ("degree_bound", self.degree_bound.to_string()),
            ("boolean", format!("{:?}", self.boolean).to_lowercase()),
            ("certificates", switch(self.certificates)),
            ("cache", switch(self.cache)),
            ("threads", self.threads.to_string()),
            ("count", switch(self.count)),
            ("cheap_ac", switch(self.cheap_ac)),
        ]
    }

    #[inline]
    pub(crate) fn budget(&self, stop: &Option<StopCallback>) -> Budget {
        Budget::new(self.timeout, self.max_steps, self.max_memory, self.threads.max(1), stop.clone())
    }
}
