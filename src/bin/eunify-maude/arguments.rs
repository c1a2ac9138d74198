//! The command's flags. Maude writes its own with one dash, and here each flag takes one or two.

use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::path::PathBuf;

use clap::error::ErrorKind;
use clap::{Arg, ArgAction, Command, ValueHint, value_parser};
use clap_complete::Shell;
use eunify::MaudeOptions;

/// The version of Maude whose replies these are. Tamarin refuses one that it does not know.
pub const PROTOCOL: &str = "3.2";

const EXAMPLES: &str = "\
Every flag may be written with one dash, as Maude's are.

Examples:
  tamarin-prover --with-maude=eunify-maude --prove model.spthy
  eunify-maude -no-banner problems.maude < /dev/null
  echo 'fmod BAG is sort S . ops a b : -> S . op _+_ : S S -> S [assoc comm] . endfm
        unify X:S + a =? Y:S + b .' | eunify-maude
  eunify-maude --completions bash > ~/.local/share/bash-completion/completions/eunify-maude

Modules are fmod and mod, with sort, subsort, op, var, eq and imports. Commands end in ` .`:
  [irredundant] unify s =? t /\\ ...      match p <=? s      xmatch p <=? s      reduce t
  [filtered] variant unify s =? t        variant match p <=? s      get [irredundant] variants t
  select M      set show command|timing|stats|advisories on|off      load FILE      quit
A query may have a bound and a module: unify [10] in M : s =? t .
The rest of Maude's language is refused with a warning on standard error.

As with Maude, the exit status is 0 even after a warning. It is 2 for a wrong call or a stream that fails.";

const SWITCHES: [(&str, &str); 6] = [
    ("interactive", "Prompt for each command, even if the input is no terminal"),
    ("no-banner", "Do not start with a line that names the program"),
    ("no-advise", "Do not report a module that is defined again"),
    ("no-cache", "Do not remember normal forms, solutions and replies; the answers are the same"),
    ("show-pid", "Start by writing the process id to standard error"),
    ("version", "Print the version of Maude that is imitated"),
];

/// A flag that is named after its setting: the flag, what it takes, and the help.
const LIMITS: [(&str, &str, &str); 3] = [
    ("timeout", "SECONDS", "Stop a query that takes longer for a result or its next solution"),
    ("max-steps", "N", "The same in steps, which do not depend on the machine"),
    ("max-memory", "MIB", "Stop a query that needs more memory [default: 2048]"),
];

/// Flags of Maude's that make no difference here, with the reason.
const WITHOUT_EFFECT: [(&str, &str); 14] = [
    ("batch", "Interrupts always end the process"),
    ("no-prelude", "No prelude is read"),
    ("no-wrap", "Lines are never wrapped"),
    ("tecla", "There is no line editor"),
    ("no-tecla", "There is no line editor"),
    ("ansi-color", "There is no colour"),
    ("no-ansi-color", "There is no colour"),
    ("always-advise", "There is only one advisory"),
    ("print-to-stderr", "The attribute print is refused"),
    ("erewrite-loop-mode", "Loop mode is refused"),
    ("allow-processes", "External objects are refused"),
    ("allow-files", "External objects are refused"),
    ("allow-dir", "External objects are refused"),
    ("trust", "External objects are refused"),
];

/// Flags of Maude's that ask for what is not done here.
const REFUSED: [&str; 3] = ["no-mixfix", "xml-log", "assoc-unif-depth"];

pub struct Arguments {
    pub options: MaudeOptions,
    pub banner: bool,
    /// All that the call asks for, if it asks for the version or for completions.
    pub reply: Option<Vec<u8>>,
}

fn command() -> Command {
    const IGNORED: &str = "Accepted from Maude, without effect";
    let switch = |(name, help): (&'static str, &'static str)| {
        Arg::new(name).long(name).action(ArgAction::SetTrue).help(help)
    };
    let valued = |(name, value, help): (&'static str, &'static str, &'static str)| {
        Arg::new(name).long(name).value_name(value).help(help)
    };
    let files = Arg::new("FILE")
        .action(ArgAction::Append)
        .value_parser(value_parser!(PathBuf))
        .value_hint(ValueHint::FilePath);
    Command::new("eunify-maude")
        .about("Stands in for Maude behind a pipe: unification, matching, rewriting and variants")
        .after_help(EXAMPLES)
        .args_override_self(true)
        .arg(files.help("Files to load before standard input is read"))
        .args(SWITCHES.map(switch))
        .args(LIMITS.map(valued))
        .arg(
            valued(("completions", "SHELL", "Print a script that completes these flags"))
                .value_parser(value_parser!(Shell)),
        )
        .args(WITHOUT_EFFECT.map(|flag| switch(flag).help_heading(IGNORED)))
        .arg(valued(("random-seed", "N", "Nothing is random")).help_heading(IGNORED))
}

/// Gives a flag its second dash.
fn long_form(argument: OsString) -> OsString {
    match argument.to_str() {
        Some(flag) if flag.len() > 2 && flag.starts_with('-') && !flag.starts_with("--") => {
            format!("-{flag}").into()
        }
        _ => argument,
    }
}

impl Arguments {
    /// Reads the process's arguments. A wrong call ends the process with status 2.
    pub fn read() -> Arguments {
        let mut arguments: Vec<OsString> = std::env::args_os().collect();
        for argument in arguments.iter_mut().skip(1).take_while(|argument| *argument != "--") {
            *argument = long_form(std::mem::take(argument));
            let name = argument.to_str().and_then(|flag| flag.strip_prefix("--")?.split('=').next());
            if let Some(name) = name.filter(|name| REFUSED.contains(name)) {
                command()
                    .error(ErrorKind::UnknownArgument, format!("Maude's flag -{name} is not supported"))
                    .exit();
            }
        }
        let matches = command().get_matches_from(arguments);
        let mut options = MaudeOptions::default();
        for (flag, ..) in LIMITS {
            if let Some(value) = matches.get_one::<String>(flag)
                && let Err(error) = options.settings.set(&flag.replace('-', "_"), value)
            {
                command().error(ErrorKind::InvalidValue, error).exit();
            }
        }
        options.settings.cache = !matches.get_flag("no-cache");
        options.files = matches.get_many("FILE").into_iter().flatten().cloned().collect();
        options.prompts = matches.get_flag("interactive") || io::stdin().is_terminal();
        options.advisories = !matches.get_flag("no-advise");
        options.loading = true;
        if matches.get_flag("show-pid") {
            eprintln!("{}", std::process::id());
        }
        let completions = matches.get_one::<Shell>("completions").map(|&shell| {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut command(), "eunify-maude", &mut script);
            script
        });
        let version = matches.get_flag("version").then(|| format!("{PROTOCOL}\n").into_bytes());
        Arguments { options, banner: !matches.get_flag("no-banner"), reply: version.or(completions) }
    }
}
