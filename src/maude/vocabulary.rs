//! What the words of a term can mean in a module.

use smallvec::SmallVec;

use super::attributes::Axioms;
use super::sorts::{Kind, SortIndex, Sorts};
use crate::api::{Context, Symbol};
use crate::error::Error;
use crate::hash::HashMap;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct NameIndex(usize);

/// How a binary operator stands between its arguments. A lower precedence binds tighter.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Infix {
    pub precedence: i16,
    /// The greatest precedence that the left and the right argument may have without brackets.
    pub bounds: [i16; 2],
}

impl Infix {
    /// Whether a term of `inner` may stand on this side without brackets.
    pub fn takes(self, side: usize, inner: Infix) -> bool {
        inner.precedence <= self.bounds[side]
    }
}

/// All declarations of one name on the same kinds. They are one symbol of the context.
pub(super) struct Operator {
    pub name: NameIndex,
    pub arguments: SmallVec<[Kind; 3]>,
    pub result: Kind,
    /// The result of its first declaration.
    pub first_sort: SortIndex,
    pub axioms: Axioms,
    /// None until the module has declared it.
    pub symbol: Option<Symbol>,
    /// Whether another operator has the same name and arity.
    pub is_overloaded: bool,
}

impl Operator {
    #[inline]
    pub fn takes(&self, count: usize) -> bool {
        count == self.arguments.len() || (count > 2 && self.axioms.associative)
    }
}

#[derive(Default)]
pub(super) struct Name {
    pub spelling: Box<[u8]>,
    pub operators: SmallVec<[usize; 2]>,
    /// Of a name such as `_+_`.
    pub infix: Option<Infix>,
    /// Of a word such as `+`: the name `_+_`.
    pub between: Option<NameIndex>,
}

/// The sorts of NAT's numerals.
#[derive(Clone, Copy)]
pub(super) struct Numerals {
    pub zero: SortIndex,
    pub positive: SortIndex,
}

/// The variables that a module declares. An importing module does not see them.
pub(super) type DeclaredVariables = HashMap<Box<[u8]>, SortIndex>;

#[derive(Default)]
pub(super) struct Vocabulary {
    pub sorts: Sorts,
    pub operators: Vec<Operator>,
    pub variables: DeclaredVariables,
    pub numerals: Option<Numerals>,
    /// The name `__`.
    pub juxtaposition: Option<NameIndex>,
    pub has_infix_comma: bool,
    names: Vec<Name>,
    by_spelling: HashMap<Box<[u8]>, NameIndex>,
    by_symbol: HashMap<Symbol, usize>,
}

impl Vocabulary {
    #[inline]
    pub fn find(&self, spelling: &[u8]) -> Option<NameIndex> {
        self.by_spelling.get(spelling).copied()
    }

    #[inline]
    pub fn name(&self, name: NameIndex) -> &Name {
        &self.names[name.0]
    }

    pub fn operators_of(&self, name: NameIndex) -> impl Iterator<Item = &Operator> + Clone {
        self.name(name).operators.iter().map(|&place| &self.operators[place])
    }

    #[inline]
    pub fn operator_of(&self, symbol: Symbol) -> Option<&Operator> {
        self.by_symbol.get(&symbol).map(|&place| &self.operators[place])
    }

    fn intern(&mut self, spelling: &[u8]) -> NameIndex {
        *self.by_spelling.entry(spelling.into()).or_insert_with(|| {
            self.names.push(Name { spelling: spelling.into(), ..Name::default() });
            NameIndex(self.names.len() - 1)
        })
    }

    /// The place of the operator with this name and these kinds. A new one gets these axioms.
    pub fn operator(
        &mut self,
        spelling: &[u8],
        arguments: &[SortIndex],
        result: SortIndex,
        axioms: Axioms,
    ) -> usize {
        let name = self.intern(spelling);
        let arguments: SmallVec<_> = arguments.iter().map(|&sort| self.sorts.kind(sort)).collect();
        let (first_sort, result, namesakes) =
            (result, self.sorts.kind(result), &mut self.names[name.0].operators);
        let is_same = |known: &Operator| known.arguments == arguments && known.result == result;
        if let Some(&known) = namesakes.iter().find(|&&place| is_same(&self.operators[place])) {
            return known;
        }
        let mut is_overloaded = false;
        for &place in &*namesakes {
            if self.operators[place].arguments.len() == arguments.len() {
                (self.operators[place].is_overloaded, is_overloaded) = (true, true);
            }
        }
        namesakes.push(self.operators.len());
        self.operators.push(Operator {
            name,
            arguments,
            result,
            first_sort,
            axioms,
            symbol: None,
            is_overloaded,
        });
        self.operators.len() - 1
    }

    /// Lets the name `_word_` be written between its arguments.
    pub fn set_infix(&mut self, name: NameIndex, word: &[u8], infix: Infix) {
        self.names[name.0].infix = Some(infix);
        self.has_infix_comma |= word == b",";
        if word.is_empty() {
            self.juxtaposition = Some(name);
        } else {
            let word = self.intern(word);
            self.names[word.0].between = Some(name);
        }
    }

    /// The operator's name in the context, where no name is overloaded and signs such as `+` are reserved.
    pub fn unique_name(&self, place: usize) -> String {
        let name = self.name(self.operators[place].name);
        let spelling = String::from_utf8_lossy(&name.spelling);
        let is_safe =
            name.spelling.is_ascii() && (spelling.len() > 1 || name.spelling[0].is_ascii_alphabetic());
        if is_safe && name.operators[0] == place {
            spelling.into_owned()
        } else {
            format!("{spelling} ({place})")
        }
    }

    /// Gives the context one declaration of an operator, after its theory if it has one.
    pub fn declare(
        &mut self,
        context: &mut Context,
        place: usize,
        arguments: &[SortIndex],
        result: SortIndex,
    ) -> Result<(), Error> {
        let name = self.unique_name(place);
        let symbol = match self.sorts.handle(result) {
            Some(result) => {
                let sorts: SmallVec<[_; 4]> =
                    arguments.iter().filter_map(|&sort| self.sorts.handle(sort)).collect();
                context.declare_symbol(&name, &sorts, result)?
            }
            None => context.symbol(&name, u32::try_from(arguments.len()).unwrap_or(u32::MAX))?,
        };
        self.operators[place].symbol = Some(symbol);
        self.by_symbol.insert(symbol, place);
        Ok(())
    }

    /// The sort of a word that is one of NAT's numerals.
    #[inline]
    pub fn numeral_sort(&self, word: &[u8]) -> Option<SortIndex> {
        match word {
            b"0" => Some(self.numerals?.zero),
            [b'1'..=b'9', rest @ ..] if rest.iter().all(u8::is_ascii_digit) => Some(self.numerals?.positive),
            _ => None,
        }
    }

    /// Declares a constant that Maude has built in.
    pub fn add_constant(
        &mut self,
        context: &mut Context,
        word: &[u8],
        sort: SortIndex,
    ) -> Result<NameIndex, Error> {
        let place = self.operator(word, &[], sort, Axioms::default());
        self.declare(context, place, &[], sort)?;
        Ok(self.operators[place].name)
    }
}
