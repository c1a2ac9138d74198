//! The dialogue: takes modules and commands in turn.

use std::fs::File;
use std::io::{self, Read, Write};
use std::ops::ControlFlow::{self, Break, Continue};
use std::path::{Path, PathBuf};

use super::MaudeOptions;
use super::answer::{Failure, Show, answer, echo};
use super::input::{Input, Item, is_among, is_command, starts_module};
use super::modules::Modules;
use super::output::Output;
use super::parser::{Parser, Stacks};
use super::query::Heading;
use super::token::{Fault, Token, shown};
use super::variables::Variables;

const PROMPT: &str = "Maude> ";
/// What comes before an echoed command that was not typed.
const RULE: &str = "==========================================\n";
const DEEPEST_LOAD: usize = 32;
/// A module's terms are freed between queries once there are more than these.
const MOST_IDLE_TERMS: u64 = 1 << 15;

const USE_EUNIFY: &str = "this is eunify's own language, not Maude's: run `eunify FILE`";
const USE_TPTP: &str = "this is TPTP, not Maude's language: run `eunify --tptp FILE`";
const USE_EITHER: &str = "Maude's comments start with `***` or `---`; for a .eu file run `eunify FILE`, and for TPTP `eunify --tptp FILE`";

/// How far a command ends the reading.
#[derive(Clone, Copy, PartialEq, Eq)]
enum End {
    Input,
    Session,
}

/// Where the text comes from.
#[derive(Clone, Copy)]
struct Source<'a> {
    /// What `load` takes paths from.
    folder: &'a Path,
    depth: usize,
    has_prompts: bool,
}

pub(super) struct Session<'a> {
    options: &'a MaudeOptions,
    output: Output<'a>,
    show: Show,
    modules: Modules,
    stacks: Stacks,
    /// The variables of the current query, and those of its subjects.
    variables: [Variables; 2],
}

impl Show {
    /// Tells apart the settings under which a line has the same reply each time. Times differ.
    fn stamp(self, source: Source) -> Option<u64> {
        let bits = [self.command, self.statistics, source.has_prompts];
        (!self.timing).then(|| bits.iter().fold(0, |stamp, &bit| stamp << 1 | u64::from(bit)))
    }
}

impl<'a> Session<'a> {
    pub fn new(
        options: &'a MaudeOptions,
        replies: &'a mut dyn Write,
        warnings: &'a mut dyn Write,
    ) -> Session<'a> {
        Session {
            options,
            output: Output::new(replies, warnings),
            show: Show { command: true, timing: true, statistics: true, advisories: options.advisories },
            modules: Modules::default(),
            stacks: Stacks::default(),
            variables: Default::default(),
        }
    }

    pub fn run(&mut self, input: &mut dyn Read) -> io::Result<()> {
        let source = Source { folder: Path::new(""), depth: 0, has_prompts: self.options.prompts };
        let mut flow = Continue(());
        for path in &self.options.files {
            if flow.is_continue() {
                let loaded = self.load(path, source);
                flow = self.settle(loaded)?;
            }
        }
        if flow.is_continue() {
            let _ = self.read(Input::new(input, "<standard input>".into()), source)?;
        }
        self.output.push("Bye.\n");
        self.output.flush()
    }

    /// Turns a refusal into a warning.
    fn settle(&mut self, outcome: Result<ControlFlow<End>, Fault>) -> io::Result<ControlFlow<End>> {
        match outcome {
            Ok(flow) => Ok(flow),
            Err(Fault::Refused(warning)) => self.output.report("Warning", &warning).map(Continue),
            Err(Fault::Io(error)) => Err(error),
        }
    }

    fn prompt(&mut self, source: Source) -> io::Result<()> {
        if source.has_prompts {
            self.output.push(PROMPT);
        }
        self.output.end_item()
    }

    /// Runs an input to its end. It breaks only to end the session.
    fn read(&mut self, mut input: Input, source: Source) -> io::Result<ControlFlow<End>> {
        self.prompt(source)?;
        let mut is_first = true;
        while input.read_line(&mut self.output)? {
            if let (Some(line), Some(module)) = (input.lone_line(), self.modules.ready())
                && let Some(stamp) = self.show.stamp(source)
                && module.context.recall_reply(stamp, line, &mut self.output.text)
            {
                self.prompt(source)?;
                continue;
            }
            input.lex();
            while let Some(item) = input.item() {
                let outcome = match other_language(item) {
                    Some(advice) => Err(item.text.refuse(item.tokens[0], advice)),
                    None => self.item(item, source),
                };
                let is_foreign =
                    std::mem::take(&mut is_first) && !source.has_prompts && other_language(item).is_some();
                match self.settle(outcome)? {
                    Break(End::Session) => return Ok(Break(End::Session)),
                    Break(End::Input) => return Ok(Continue(())),
                    // The rest would give a warning for each line.
                    Continue(()) if is_foreign => return Ok(Continue(())),
                    Continue(()) => self.prompt(source)?,
                }
            }
        }
        let text = input.text();
        let fault = match input.unfinished() {
            Some(first) if starts_module(text.of(first)) => {
                self.modules.current = None;
                text.refuse(first, "the input ends inside this module")
            }
            Some(first) => text.refuse(first, "the input ends before this command's full stop"),
            None if input.is_in_comment() => Fault::Refused(format!("{} ends inside a comment", text.origin)),
            None => return Ok(Continue(())),
        };
        self.settle(Err(fault))
    }

    fn item(&mut self, item: Item, source: Source) -> Result<ControlFlow<End>, Fault> {
        let (Item { text, tokens, .. }, keyword) = (item, item.tokens[0]);
        if let Some(heading) = Heading::read(text, tokens)? {
            return self.query(item, &heading, source).map(Continue);
        }
        match (text.of(keyword), &tokens[1..]) {
            (b"quit" | b"q", _) => return Ok(Break(End::Session)),
            (b"eof", _) => return Ok(Break(End::Input)),
            (b"load" | b"sload" | b"in", [first, ..]) => {
                let name = text.of(Token { end: tokens[tokens.len() - 1].end, ..*first });
                if !self.options.loading {
                    return Err(text.refuse(
                        keyword,
                        format!("loading files is turned off, so {} is not read", shown(name)),
                    ));
                }
                let name = String::from_utf8_lossy(name);
                return self.load(Path::new(name.trim_end_matches(" .").trim_matches('"')), source);
            }
            (b"load" | b"sload" | b"in", []) => {
                return Err(text.refuse(keyword, "expected the name of a file"));
            }
            (b"select", [name]) => self.modules.select(text, *name)?,
            (b"set", _) => self.set(item)?,
            (word, rest) if starts_module(word) => {
                if let Some(&name) =
                    rest.first().filter(|&&name| self.show.advisories && self.modules.has(text.of(name)))
                {
                    let name = String::from_utf8_lossy(text.of(name));
                    self.output.report("Advisory", &format!("redefining module {name}"))?;
                }
                self.modules.enter(item, &self.options.settings)?;
            }
            (
                b"get" | b"variant" | b"filtered" | b"irredundant" | b"irred" | b"show" | b"select",
                [next, ..],
            ) => {
                return Err(text.unsupported("the command", Token { end: next.end, ..keyword }));
            }
            (word, _) if is_command(word) => return Err(text.unsupported("the command", keyword)),
            (b"(", _) => {
                return Err(
                    text.refuse(keyword, "Full Maude's input in brackets is not supported by eunify-maude")
                );
            }
            (word, _) => {
                return Err(
                    text.refuse(keyword, format!("expected a module or a command, not {}", shown(word)))
                );
            }
        }
        Ok(Continue(()))
    }

    fn set(&mut self, Item { text, tokens, .. }: Item) -> Result<(), Fault> {
        let words: Vec<&[u8]> = tokens[1..].iter().map(|&token| text.of(token)).collect();
        let is_on = matches!(words[..], [.., b"on"]);
        match words[..] {
            [b"show", b"command", b"on" | b"off"] => self.show.command = is_on,
            [b"show", b"timing", b"on" | b"off"] => self.show.timing = is_on,
            [b"show", b"stats", b"on" | b"off"] => self.show.statistics = is_on,
            [b"show", b"advisories", b"on" | b"off"] => self.show.advisories = is_on,
            // These ask for what holds anyway.
            [b"show", b"breakdown" | b"gc" | b"resources", b"off"]
            | [b"show", b"loop", b"stats" | b"timing", b"on" | b"off"]
            | [b"include" | b"protect", b"BOOL", b"on" | b"off"]
            | [b"trace" | b"profile" | b"verbose" | b"break", b"off"] => {}
            _ => {
                return Err(
                    text.unsupported("the command", Token { end: tokens[tokens.len() - 1].end, ..tokens[0] })
                );
            }
        }
        Ok(())
    }

    fn load(&mut self, name: &Path, from: Source) -> Result<ControlFlow<End>, Fault> {
        let with_extension =
            |path: &Path| PathBuf::from_iter([[path.as_os_str(), ".maude".as_ref()].join("".as_ref())]);
        let places = [from.folder.join(name), name.into()];
        let path = places
            .into_iter()
            .flat_map(|path| [path.clone(), with_extension(&path)])
            .find(|path| path.exists() && !path.is_dir());
        let origin = format!("\"{}\"", name.display());
        let refuse = |cause: &dyn std::fmt::Display| Fault::Refused(format!("cannot load {origin}: {cause}"));
        let path = path.ok_or_else(|| refuse(&"no such file"))?;
        match path.extension().and_then(|extension| extension.to_str()) {
            Some("eu") => return Err(refuse(&USE_EUNIFY)),
            Some("p" | "ax") => return Err(refuse(&USE_TPTP)),
            _ => {}
        }
        if from.depth >= DEEPEST_LOAD {
            // Going on would let a file that loads itself twice run for ever.
            let cause = format!("cannot load {origin}: files load each other more than {DEEPEST_LOAD} deep");
            self.output.report("Warning", &cause)?;
            return Ok(Break(End::Session));
        }
        let file = File::open(&path).map_err(|error| refuse(&error))?;
        let source = Source {
            folder: path.parent().unwrap_or(from.folder),
            depth: from.depth + 1,
            has_prompts: false,
        };
        Ok(self.read(Input::new(file, origin), source)?)
    }

    fn query(&mut self, item: Item, heading: &Heading, source: Source) -> Result<(), Fault> {
        let (text, keyword) = (item.text, item.tokens[0]);
        if let Some(name) = heading.module {
            self.modules.select(text, name)?;
        }
        let (name, module) = self.modules.open(text, keyword, &self.options.settings)?;
        let (context, vocabulary) = (&mut module.context, &mut module.vocabulary);
        if context.statistics().terms > MOST_IDLE_TERMS {
            context.collect(&[]).map_err(|error| text.refuse(keyword, error))?;
        }
        let mut parser = Parser { context, vocabulary, stacks: &mut self.stacks, text, keyword };
        let body = heading.body(&mut parser, &mut self.variables)?;

        self.output.begin_query()?;
        let mut outcome = Ok(());
        if self.show.command {
            self.output.push(if source.has_prompts { "" } else { RULE });
            outcome = echo((name, module), (heading, &body), &self.variables, &mut self.output)
                .map_err(Failure::from);
        }
        match outcome
            .and_then(|()| answer(module, (heading, &body), &self.variables, self.show, &mut self.output))
        {
            Ok(()) => {}
            Err(Failure::Io(error)) => return Err(error.into()),
            Err(Failure::Library(error)) => {
                // Clients ignore warnings, and must not take a list that was cut short for the whole.
                self.output.push(&format!("\nStopped: {error}.\n"));
                return Err(text.refuse(keyword, format!("the reply is not complete: {error}")));
            }
        }
        if let (Some(stamp), Some(reply)) = (self.show.stamp(source), self.output.whole_reply())
            && item.is_whole_line
        {
            module.context.remember_reply(stamp, text.bytes, reply);
        }
        Ok(())
    }
}

/// Advice on an item that belongs to one of the other readers.
fn other_language(Item { text, tokens, .. }: Item) -> Option<&'static str> {
    #[rustfmt::skip]
    const STATEMENTS: [&str; 12] = [
        "theory", "symbol", "rules", "equations", "normalize", "equal", "assume", "entails", "ideal", "right",
        "semigroup", "let",
    ];
    match text.of(tokens[0]) {
        b"cnf" | b"fof" | b"tff" | b"thf" | b"tcf" | b"include" => Some(USE_TPTP),
        [b'%', ..] | [b'/', b'*', ..] => Some(USE_EITHER),
        b"unify" | b"match" if tokens.iter().all(|&token| !text.of(token).ends_with(b"=?")) => {
            tokens.iter().any(|&token| text.is(token, "=")).then_some(
                "Maude writes `unify s =? t .` and `match p <=? s .`; for eunify's own language run `eunify FILE`",
            )
        }
        b"sort" if text.of(tokens[tokens.len() - 1]) != b"." => Some(USE_EUNIFY),
        word => is_among(word, &STATEMENTS).then_some(USE_EUNIFY),
    }
}
