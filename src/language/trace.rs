//! Writes the statements of a recording.

use super::listener::Bindings;
use super::printer::{Page, Printer, push_number, push_sort};
use crate::api::recorder::{Line, Piece, Scribe};
use crate::budget::{Budget, Limited};
use crate::term::signature::Signature;
use crate::term::{Store, TermId};

#[derive(Default)]
pub(super) struct TraceWriter {
    printer: Printer,
}

impl Scribe for TraceWriter {
    fn write(
        &mut self,
        line: &Line,
        signature: &Signature,
        store: &Store,
        budget: &Budget,
    ) -> Limited<String> {
        let (mut definitions, mut statement, mut sides) = (String::new(), String::new(), 0);
        for piece in &line.pieces {
            match piece {
                Piece::Text(text) => statement.push_str(text),
                Piece::Symbol(head) => statement.push_str(&signature.symbol(*head).spelling),
                Piece::Term(side) => {
                    let variable = |text: &mut String, variable: TermId| {
                        text.push('X');
                        push_number(text, store.number(variable));
                        text.push('_');
                        push_number(text, side.scope());
                        push_sort(text, signature, store.sort(variable));
                    };
                    let (mut page, mut shared) =
                        (Page { store, signature, budget, variable }, Bindings::default());
                    self.printer.prefix = format!("side{sides}_");
                    sides += 1;
                    shared.define_shared(&mut self.printer, &mut page, &[side.term()])?;
                    definitions.extend(shared.iter().map(|(name, term)| format!("let {name} = {term}.\n")));
                    self.printer.write(&mut page, side.term(), &mut statement)?;
                }
            }
        }
        Ok(definitions + &statement + ".")
    }
}
