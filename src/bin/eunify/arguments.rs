//! The command's flags.

use std::path::PathBuf;

use clap::error::ErrorKind;
use clap::{Arg, ArgAction, Command, value_parser};
use eunify::Settings;
use tracing::Level;

const EXAMPLES: &str = "\
Examples:
  echo 'theory ac +. unify X + a = Y + b.' | eunify
  eunify --json --minimal --timeout 10 problems.eu

Statements end in a full stop:
  theory comm|ac|acu|acui|group|xor|boolean SYMBOLS [with CLAUSE]...
  unify s = t, ...    match pattern = subject, ...    normalize t    equal s = t
  assume s = t    entails s = t    push    pop    let $name = t    set NAME VALUE    reset
  ideal, right ideal and semigroup declare presentations; basis, reduce, member, same, ... query them

The exit status is 0, or 1 if a statement was an error, or 2 for a wrong call or an unreadable file.";

/// A flag that turns a setting on or off: the flag, the setting, its value, and the help.
const SWITCHES: [(&str, &str, &str, &str); 5] = [
    ("minimal", "minimal", "on", "Give no solution that is an instance of another"),
    ("count", "count", "on", "Give the number of solutions in their place"),
    ("certificates", "certificates", "on", "Give the evidence for each membership"),
    ("no-cache", "cache", "off", "Do not remember work in the e-graph; the answers are the same"),
    ("cheap-ac", "cheap_ac", "on", "Keep only the cheap AC unifiers; a set that lost some is incomplete"),
];

/// A flag that is named after its setting: the flag, what it takes, and the help.
const VALUES: [(&str, &str, &str); 7] = [
    ("max-solutions", "N", "Stop each query after N solutions"),
    ("timeout", "SECONDS", "Stop each query after this time"),
    ("max-steps", "N", "Stop each query after N steps, which are the same on every machine"),
    ("max-memory", "MIB", "Stop a query that needs more memory [default: 2048]"),
    ("degree-bound", "N", "How deep homomorphisms nest where no finite complete set exists [default: 3]"),
    ("boolean", "METHOD", "auto, elimination or lowenheim [default: auto]"),
    ("threads", "N", "Threads for large Gröbner and Hilbert bases [default: 1]"),
];

pub struct Arguments {
    pub files: Vec<PathBuf>,
    pub settings: Settings,
    pub json: bool,
    pub tptp: bool,
    pub statistics: bool,
    pub log_level: Option<Level>,
}

fn command() -> Command {
    let switch = |name: &'static str, help: &'static str| {
        Arg::new(name).long(name).action(ArgAction::SetTrue).help(help)
    };
    Command::new("eunify")
        .version(env!("CARGO_PKG_VERSION"))
        .about("Unifies terms modulo commutative theories and Boolean rings, and answers ideal and word problems")
        .after_help(EXAMPLES)
        .args_override_self(true)
        .arg(Arg::new("FILE").num_args(1..).action(ArgAction::Append).value_parser(value_parser!(PathBuf)).default_value("-").help("Files of statements, read in turn; - is standard input"))
        .arg(switch("json", "Print one JSON object for each query and each error"))
        .arg(switch("tptp", "Decide unit equality problems in TPTP's CNF, and print an SZS status").conflicts_with("json"))
        .args(SWITCHES.map(|(flag, _, _, help)| switch(flag, help)))
        .args(VALUES.map(|(flag, value, help)| Arg::new(flag).long(flag).value_name(value).help(help)))
        .arg(switch("stats", "Report the cache's hits and misses at the end"))
        .arg(Arg::new("verbose").short('v').long("verbose").action(ArgAction::Count).help("Log each engine's work; twice for more"))
}

impl Arguments {
    /// Reads the process's arguments. A wrong call ends the process with status 2.
    pub fn read() -> Arguments {
        let matches = command().get_matches();
        let switches =
            SWITCHES.iter().filter(|switch| matches.get_flag(switch.0)).map(|switch| (switch.1, switch.2));
        let values =
            VALUES.iter().filter_map(|(flag, ..)| Some((*flag, matches.get_one::<String>(flag)?.as_str())));
        let mut settings = Settings::default();
        for (name, value) in switches.chain(values) {
            if let Err(error) = settings.set(&name.replace('-', "_"), value) {
                command().error(ErrorKind::InvalidValue, error).exit();
            }
        }
        let verbosity = matches.get_count("verbose");
        Arguments {
            files: matches.get_many("FILE").into_iter().flatten().cloned().collect(),
            settings,
            tptp: matches.get_flag("tptp"),
            json: matches.get_flag("json"),
            statistics: matches.get_flag("stats") || verbosity > 0,
            log_level: (verbosity > 0).then_some(if verbosity == 1 { Level::DEBUG } else { Level::TRACE }),
        }
    }
}
