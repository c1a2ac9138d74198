//! The command's flags.

use std::path::PathBuf;

use clap::error::ErrorKind;
use clap::{Arg, ArgAction, Command, ValueHint, value_parser};
use clap_complete::Shell;
use eunify::Settings;
use tracing::Level;

const EXAMPLES: &str = "\
Examples:
  echo 'theory ac +. unify X + a = Y + b.' | eunify
  echo 'rules r : dec(enc(X, K), K) -> X. variants r : dec(Y, k).' | eunify
  eunify --json --minimal --timeout 10 problems.eu
  eunify --tptp --timeout 60 RNG009-7.p
  eunify --completions bash > ~/.local/share/bash-completion/completions/eunify

Statements end in a full stop. A variable starts with a capital, and `%` starts a comment.
  theory KIND SYMBOLS [with CLAUSE]...
      comm f | ac f | aci f | assoc f | acu f, e | acui f, e | au f, e | cu f, e | xor +, 0 | group +, -, 0
      unit f, e | left_unit f, e | right_unit f, e | boolean +, *, 0, 1 | boolean_algebra or, and, not, false, true
      with homs h, k | with commuting h, k | with involution i | with exponent N | with relations POLYNOMIALS
  sort msg    sort fresh, pub < msg    symbol enc : msg, msg -> msg    (a sorted variable is X:fresh)
  unify s = t, ...    match pattern = subject, ...    normalize t    equal s = t
  assume s = t    entails s = t    push    pop
  rules r : l -> r, ...    equations r [order rpo|kbo [f, g]] : s = t, ...
      reduce r : t    member r : s = t    basis r    check r    variants r : t    unify r : s = t    match r : p = s
  ideal i in Q[x, y] : f, ...    right ideal i in Z<a, b> : f, ...    semigroup p in [x, y] : u = v, ...
      basis, reduce, member, same, syzygies, gjunter, saturate, shorten, class, cover, subword, check
  let $name = t    set NAME VALUE (each flag above from --minimal to --threads)    reset

Each reply is complete (exact), incomplete (the method has no finite answer here) or limit (a limit stopped it).
The exit status is 0, or 1 if a statement was an error, or 2 for a wrong call or an unreadable file.
For Maude's language, use eunify-maude.";

/// A flag that turns a setting on or off: the flag, the setting, its value, and the help.
const SWITCHES: [(&str, &str, &str, &str); 5] = [
    ("minimal", "minimal", "on", "Give no solution that is an instance of another"),
    ("count", "count", "on", "Give the number of solutions in their place"),
    ("certificates", "certificates", "on", "Give the evidence or derivation for each membership"),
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

#[derive(Default)]
pub struct Arguments {
    pub files: Vec<PathBuf>,
    pub settings: Settings,
    pub json: bool,
    pub tptp: bool,
    pub completions: Option<Shell>,
    pub statistics: bool,
    pub log_level: Option<Level>,
}

fn command() -> Command {
    let switch = |name: &'static str, help: &'static str| {
        Arg::new(name).long(name).action(ArgAction::SetTrue).help(help)
    };
    Command::new("eunify")
        .version(env!("CARGO_PKG_VERSION"))
        .about("Unifies, matches and rewrites terms modulo equational theories, and answers ideal and word problems")
        .after_help(EXAMPLES)
        .args_override_self(true)
        .arg(Arg::new("FILE").num_args(1..).action(ArgAction::Append).value_parser(value_parser!(PathBuf)).value_hint(ValueHint::FilePath).default_value("-").help("Files of statements, read in turn; - is standard input"))
        .arg(switch("json", "Print one JSON object for each query and each error"))
        .arg(switch("tptp", "Decide unit equality problems in TPTP's CNF, and print an SZS status").conflicts_with("json"))
        .args(SWITCHES.map(|(flag, _, _, help)| switch(flag, help)))
        .args(VALUES.map(|(flag, value, help)| Arg::new(flag).long(flag).value_name(value).help(help)))
        .arg(Arg::new("completions").long("completions").value_name("SHELL").value_parser(value_parser!(Shell)).help("Print a completion script for this shell"))
        .arg(switch("stats", "Report the cache's hits and misses at the end"))
        .arg(Arg::new("verbose").short('v').long("verbose").action(ArgAction::Count).help("Log each engine's work; twice for more"))
}

pub fn completion_script(shell: Shell) -> Vec<u8> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command(), "eunify", &mut script);
    script
}

impl Arguments {
    /// Reads the process's arguments. A wrong call ends the process with status 2.
    pub fn read() -> Arguments {
        let files: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
        let is_file =
            |word: &PathBuf| word.as_os_str().as_encoded_bytes().first().is_some_and(|&first| first != b'-');
        if !files.is_empty() && files.iter().all(is_file) {
            // Setting up the parser would slow a short run.
            return Arguments { files, ..Arguments::default() };
        }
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
            completions: matches.get_one("completions").copied(),
            json: matches.get_flag("json"),
            statistics: matches.get_flag("stats") || verbosity > 0,
            log_level: (verbosity > 0).then_some(if verbosity == 1 { Level::DEBUG } else { Level::TRACE }),
        }
    }
}
