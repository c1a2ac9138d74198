//! Maude's text: modules, commands and replies as Maude 3.2 has them, over one [`Context`](crate::Context) for
//! each module.

mod answer;
mod attributes;
mod builtin;
mod causes;
mod declarations;
mod input;
mod module;
mod modules;
mod output;
mod parser;
mod printer;
mod query;
mod session;
mod sorts;
mod token;
mod variables;
mod vocabulary;

use std::io::{self, Read, Write};
use std::path::PathBuf;

use crate::settings::Settings;

/// How [`run_maude`] behaves. By default it neither prompts, nor advises, nor opens any file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct MaudeOptions {
    /// The limits of each query, and whether the cache is on.
    pub settings: Settings,
    /// Files to read before the input.
    pub files: Vec<PathBuf>,
    /// Write `Maude> ` whenever the next module or command is wanted.
    pub prompts: bool,
    /// Report a module that is defined again.
    pub advisories: bool,
    /// Let the command `load` read files.
    pub loading: bool,
}

/// Answers Maude's commands as Maude would, until `quit` or the end of the input. This is the command
/// `eunify-maude`. Replies are flushed before more input is awaited.
///
/// Text that is wrong or not supported gives a line in `warnings`. Only a stream that fails gives an error.
///
/// ```
/// let input = "set show command off . set show timing off .
///     fmod BAG is sort S . ops a b : -> S . op _+_ : S S -> S [assoc comm] . endfm
///     match X:S + a <=? a + b .";
/// let (mut replies, mut warnings) = (Vec::new(), Vec::new());
/// eunify::run_maude(&Default::default(), &mut input.as_bytes(), &mut replies, &mut warnings)?;
/// assert_eq!(replies, b"\nMatcher 1\nX:S --> b\nBye.\n");
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn run_maude(
    options: &MaudeOptions,
    input: &mut dyn Read,
    replies: &mut dyn Write,
    warnings: &mut dyn Write,
) -> io::Result<()> {
    session::Session::new(options, replies, warnings).run(input)
}
