//! A problem's files: finding them, and following their includes.

use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::error::{Parsed, Refusal, TptpError, TptpFault};
use super::lexer::Lexer;
use super::parser::{Parser, Statement, Symbols};
use super::problem::{Clause, Problem};
use crate::budget::Budget;
use crate::error::Error;
use crate::hash::{HashMap, HashSet};
use crate::language::encoding::Decoder;

/// Roughly what a byte of text takes once it is read into clauses.
const BYTES_PER_BYTE: usize = 8;

#[derive(Clone, Copy)]
pub(crate) enum Source<'a> {
    File(&'a Path),
    /// A text that has no file. It includes from the working directory.
    Text {
        name: &'a str,
        bytes: &'a [u8],
    },
}

/// A file that is being read.
struct Frame {
    path: Arc<Path>,
    /// The path without links, to tell when it comes again.
    identity: Option<PathBuf>,
    text: String,
    at: usize,
    /// The names that its `include` lists, and whether each was met.
    selection: Option<HashMap<String, bool>>,
    /// Its name in the file that includes it.
    included_at: Range<usize>,
}

struct Reader<'a> {
    root: Option<PathBuf>,
    budget: &'a Budget,
    frames: Vec<Frame>,
    /// Files that were included with no selection, so that including them again adds nothing.
    whole: HashSet<PathBuf>,
    bytes: usize,
    symbols: Symbols,
    problem: Problem,
    conjectures: Vec<Clause>,
    /// An empty clause under the name of the first conjecture.
    denial: Option<Clause>,
}

/// Reads a problem. An included file is looked for beside the file that names it, and then under `root`, which is
/// `$TPTP` unless given.
pub(crate) fn read(source: Source, root: Option<&Path>, budget: &Budget) -> Result<Problem, TptpError> {
    let path = match source {
        Source::File(path) => path,
        Source::Text { name, .. } => Path::new(name),
    };
    let name = path.file_stem().unwrap_or_default().to_string_lossy().replace(char::is_control, "?");
    let from_environment = || std::env::var_os("TPTP").filter(|root| !root.is_empty()).map(PathBuf::from);
    let mut reader = Reader {
        root: root.map(PathBuf::from).or_else(from_environment).or_else(|| library_of(path)),
        budget,
        frames: Vec::new(),
        whole: HashSet::default(),
        bytes: 0,
        symbols: Symbols::default(),
        problem: Problem::default(),
        conjectures: Vec::new(),
        denial: None,
    };
    let text = match source {
        Source::File(path) => reader.load(path),
        Source::Text { bytes, .. } => reader.decode(bytes, path),
    };
    let identity = path.canonicalize().ok().filter(|_| matches!(source, Source::File(_)));
    let text = text.map_err(|refusal| refusal.in_file(&name, path, ""))?;
    reader.open(Frame { path: path.into(), identity, text, at: 0, selection: None, included_at: 0..0 });
    while !reader.frames.is_empty() {
        reader.step().map_err(|refusal| match reader.frames.last() {
            Some(frame) => refusal.in_file(&name, &frame.path, &frame.text),
            None => refusal.in_file(&name, path, ""),
        })?;
    }
    let mut problem = reader.problem;
    problem.name = name;
    problem.symbols = reader.symbols.list;
    if let Some(denial) = reader.denial {
        problem.deny(reader.conjectures, denial);
    }
    Ok(problem)
}

/// The root of the TPTP library, if the problem lies in its `Problems` or in a domain's folder there.
fn library_of(problem: &Path) -> Option<PathBuf> {
    let path = problem.canonicalize().ok()?;
    let problems = path.ancestors().skip(1).take(2).find(|folder| folder.ends_with("Problems"))?;
    problems.parent().map(PathBuf::from)
}

fn unreadable(path: &Path, cause: &io::Error) -> Refusal {
    Refusal(TptpFault::InputError, Error::invalid(format!("cannot read {}: {cause}", path.display())))
}

impl Reader<'_> {
    fn load(&mut self, path: &Path) -> Parsed<String> {
        self.decode(File::open(path).map_err(|cause| unreadable(path, &cause))?, path)
    }

    fn decode(&mut self, mut input: impl Read, path: &Path) -> Parsed<String> {
        let (mut decoder, mut text, mut piece) = (Decoder::default(), String::new(), Vec::new());
        loop {
            piece.clear();
            let read = input.by_ref().take(1 << 16).read_to_end(&mut piece);
            let length = read.map_err(|cause| unreadable(path, &cause))?;
            self.bytes = self.bytes.saturating_add(BYTES_PER_BYTE * length);
            self.budget.hold(self.bytes)?;
            self.budget.spend(64 + length / 16)?;
            decoder.decode(&piece, length == 0, &mut text);
            if length == 0 {
                text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
                return Ok(text);
            }
        }
    }

    fn open(&mut self, frame: Frame) {
        if let Some(rest) = frame.text.strip_prefix("%eunify ") {
            let statements = rest.lines().next().unwrap_or_default();
            if self.problem.declarations.iter().all(|known| known.1 != statements) {
                self.problem.declarations.push((frame.path.clone(), statements.into()));
            }
        }
        self.frames.push(frame);
    }

    /// Reads one statement of the innermost file.
    fn step(&mut self) -> Parsed<()> {
        self.budget.spend(self.frames.len())?;
        let Some((frame, outer)) = self.frames.split_last_mut() else { return Ok(()) };
        let mut parser = Parser {
            lexer: Lexer::new(&frame.text, frame.at),
            file: &frame.path,
            symbols: &mut self.symbols,
            budget: self.budget,
            variables: HashMap::default(),
        };
        let selections =
            [&mut frame.selection].into_iter().chain(outer.iter_mut().rev().map(|o| &mut o.selection));
        let statement = parser.statement(|name| {
            selections.flatten().all(|names| names.get_mut(name).map(|is_met| *is_met = true).is_some())
        })?;
        frame.at = parser.lexer.at;
        drop(parser);
        match statement {
            Some(Statement::Clause { clause, is_true }) => self.add(clause, is_true),
            Some(Statement::Include { path, span, selection }) => self.include(&path, span, selection)?,
            Some(Statement::Skipped) => {}
            None => self.close()?,
        }
        Ok(())
    }

    fn add(&mut self, clause: Clause, is_true: bool) {
        let is_conjecture = clause.role == "conjecture";
        if is_conjecture && self.denial.is_none() {
            let role = "negated_conjecture".into();
            self.denial =
                Some(Clause { role, literals: Vec::new(), variables: Vec::new(), ..clause.clone() });
        }
        if !is_true {
            if is_conjecture { &mut self.conjectures } else { &mut self.problem.clauses }.push(clause);
        }
    }

    fn include(&mut self, name: &str, span: Range<usize>, selection: Option<Vec<String>>) -> Parsed<()> {
        let beside = self.frames.last().and_then(|frame| frame.path.parent());
        let mut candidates = beside.into_iter().chain(self.root.as_deref()).map(|folder| folder.join(name));
        let Some(path) = candidates.find(|path| path.is_file()) else {
            let elsewhere = match &self.root {
                Some(root) => format!("or under {}", root.display()),
                None => "and $TPTP, the root of the TPTP library, is not set".into(),
            };
            return Err(Refusal::input(
                span,
                format!("there is no file {name} beside this one, {elsewhere}"),
            ));
        };
        let identity = path.canonicalize().unwrap_or_else(|_| path.clone());
        if self.frames.iter().any(|frame| frame.identity.as_ref() == Some(&identity)) {
            return Err(Refusal::input(span, format!("{name} includes itself")));
        }
        let is_whole = selection.is_none() && self.frames.iter().all(|frame| frame.selection.is_none());
        if is_whole && !self.whole.insert(identity.clone()) {
            return Ok(());
        }
        let text =
            self.load(&path).map_err(|Refusal(status, error)| Refusal(status, error.at(span.clone())))?;
        let selection = selection.map(|names| names.into_iter().map(|name| (name, false)).collect());
        self.open(Frame {
            path: path.into(),
            identity: Some(identity),
            text,
            at: 0,
            selection,
            included_at: span,
        });
        Ok(())
    }

    fn close(&mut self) -> Parsed<()> {
        let Some(frame) = self.frames.pop() else { return Ok(()) };
        match frame.selection.iter().flatten().filter(|(_, is_met)| !**is_met).min() {
            Some((name, _)) => {
                Err(Refusal::input(frame.included_at, format!("this file has no formula {name}")))
            }
            None => Ok(()),
        }
    }
}
