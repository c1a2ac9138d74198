//! Cuts a stream of bytes into modules and commands, and never waits for more than the next one needs.

use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::ops::Range;

use super::output::Output;
use super::token::{Lexer, Text, Token};

const MODULE_STARTS: [&str; 9] = ["fmod", "mod", "fth", "th", "smod", "sth", "omod", "oth", "view"];
const MODULE_ENDS: [&str; 9] =
    ["endfm", "endm", "endfth", "endth", "endsm", "endsth", "endom", "endoth", "endv"];
/// Maude's commands that end in a full stop. The others end with their line.
#[rustfmt::skip]
const COMMANDS: [&str; 45] = [
    "unify", "match", "reduce", "red", "variant", "get", "irredundant", "irred", "filtered", "xmatch", "set", "select",
    "parse", "rewrite", "rew", "frewrite", "frew", "erewrite", "erew", "srewrite", "srew", "dsrewrite", "dsrew",
    "creduce", "cred", "sreduce", "sred", "search", "narrow", "xg-narrow", "vu-narrow", "fvu-narrow", "smt-search",
    "check", "continue", "cont", "loop", "show", "do", "trace", "break", "print", "debug", "resume", "abort",
];
/// Commands that take the rest of their line.
const LINE_COMMANDS: [&str; 10] = ["quit", "q", "eof", "load", "sload", "cd", "ls", "pwd", "pushd", "popd"];

pub(super) fn is_among(word: &[u8], words: &[&str]) -> bool {
    words.iter().any(|known| known.as_bytes() == word)
}

pub(super) fn starts_module(word: &[u8]) -> bool {
    is_among(word, &MODULE_STARTS)
}

pub(super) fn is_command(word: &[u8]) -> bool {
    is_among(word, &COMMANDS) || is_among(word, &LINE_COMMANDS)
}

/// A module with its last word, or a command without its full stop. It has at least one token.
#[derive(Clone, Copy)]
pub(super) struct Item<'a> {
    pub text: Text<'a>,
    pub tokens: &'a [Token],
    /// Whether it has a line to itself, and no more.
    pub is_whole_line: bool,
}

pub(super) struct Input<'a> {
    reader: BufReader<Box<dyn Read + 'a>>,
    origin: String,
    lexer: Lexer,
    /// The lines that hold unfinished items, the first of which is line number `first_line`.
    text: Vec<u8>,
    first_line: usize,
    lines_read: usize,
    lexed: usize,
    tokens: Vec<Token>,
    /// The next item's first token, and the token from which to look for its end.
    first: usize,
    searched: usize,
}

impl<'a> Input<'a> {
    pub fn new(reader: impl Read + 'a, origin: String) -> Input<'a> {
        Input {
            reader: BufReader::with_capacity(1 << 16, Box::new(reader)),
            origin,
            lexer: Lexer::default(),
            text: Vec::new(),
            first_line: 1,
            lines_read: 0,
            lexed: 0,
            tokens: Vec::new(),
            first: 0,
            searched: 0,
        }
    }

    pub fn text(&self) -> Text<'_> {
        Text { bytes: &self.text, origin: &self.origin, line: self.first_line }
    }

    /// The first token of an item that has not ended.
    pub fn unfinished(&self) -> Option<Token> {
        self.tokens.get(self.first).copied()
    }

    pub fn is_in_comment(&self) -> bool {
        self.lexer.is_in_comment()
    }

    /// The line just read, if no item or comment leads into it.
    pub fn lone_line(&self) -> Option<&[u8]> {
        (self.lexed == 0).then_some(&self.text)
    }

    /// Reads one more line, or gives false at the end. The client gets all replies before this waits for it.
    pub fn read_line(&mut self, output: &mut Output) -> io::Result<bool> {
        if self.unfinished().is_none() && !self.is_in_comment() {
            self.text.clear();
            self.tokens.clear();
            (self.lexed, self.first, self.searched, self.first_line) = (0, 0, 0, self.lines_read + 1);
        }
        let start = self.text.len();
        while !self.text[start..].ends_with(b"\n") {
            if self.reader.buffer().is_empty() {
                output.flush()?;
            }
            let taken = match self.reader.fill_buf() {
                Ok([]) => break,
                Ok(mut bytes) => bytes.read_until(b'\n', &mut self.text)?,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => 0,
                Err(error) => return Err(error),
            };
            self.reader.consume(taken);
        }
        if self.lines_read == 0 && matches!(self.text[..], [0xff, 0xfe, ..] | [0xfe, 0xff, ..]) {
            self.recode_utf16()?;
            return self.read_line(output);
        }
        self.lines_read += 1;
        Ok(self.text.len() > start)
    }

    /// Only saved files are in UTF-16, so the rest can be read at once.
    #[cold]
    fn recode_utf16(&mut self) -> io::Result<()> {
        let mut bytes = std::mem::take(&mut self.text);
        self.reader.read_to_end(&mut bytes)?;
        let unit = if bytes[0] == 0xfe { u16::from_be_bytes } else { u16::from_le_bytes };
        let units: Vec<u16> = bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]])).collect();
        self.reader = BufReader::new(Box::new(Cursor::new(String::from_utf16_lossy(&units))));
        Ok(())
    }

    /// Finds the tokens of the line just read.
    pub fn lex(&mut self) {
        self.lexer.read(&self.text, self.lexed, &mut self.tokens);
        self.lexed = self.text.len();
    }

    /// The next item that the lines read so far complete.
    pub fn item(&mut self) -> Option<Item<'_>> {
        let range = self.next_range()?;
        let is_whole_line =
            range.start == 0 && self.first == self.tokens.len() && self.first_line == self.lines_read;
        let is_whole_line = is_whole_line && !self.is_in_comment();
        Some(Item { text: self.text(), tokens: &self.tokens[range], is_whole_line })
    }

    fn next_range(&mut self) -> Option<Range<usize>> {
        let (first, len) = (self.first, self.tokens.len());
        let text = Text { bytes: &self.text, origin: "", line: 0 };
        let (keyword, tokens) = (text.of(*self.tokens.get(first)?), &mut self.tokens);
        let mut unsearched = self.searched.max(first + 1)..len;
        self.searched = len;
        let (end, next) = if is_among(keyword, &COMMANDS) {
            // A full stop may also be an operator, so what follows it decides.
            let is_last = |place: usize| {
                tokens
                    .get(place + 1)
                    .is_none_or(|&next| is_command(text.of(next)) || starts_module(text.of(next)))
            };
            match unsearched.find(|&place| text.is(tokens[place], ".") && is_last(place)) {
                Some(place) => (place, place + 1),
                None if text.of(tokens[len - 1]).ends_with(b".") => {
                    tokens[len - 1].end -= 1;
                    (len, len)
                }
                None => return None,
            }
        } else if starts_module(keyword) {
            let place = unsearched.find(|&place| is_among(text.of(tokens[place]), &MODULE_ENDS))?;
            (place + 1, place + 1)
        } else {
            (len, len)
        };
        (self.first, self.searched) = (next, next);
        Some(first..end)
    }
}
