//! Builds a context from a module's declarations and those that it imports.

use std::rc::Rc;

use smallvec::SmallVec;

use super::attributes::{Attributes, Axioms};
use super::builtin;
use super::declarations::{Declarations, OperatorDeclaration};
use super::parser::{Parser, Stacks};
use super::sorts::SortIndex;
use super::token::{Fault, Token, shown};
use super::variables::Variables;
use super::vocabulary::{DeclaredVariables, Infix, Numerals, Vocabulary};
use crate::api::{Context, Rules, Term, Theory};
use crate::settings::Settings;

const DEFAULT_PRECEDENCE: u8 = 41;

pub(super) struct Module {
    pub context: Context,
    pub vocabulary: Vocabulary,
    /// All equations, for `reduce`.
    pub equations: Rules,
    /// Those marked `[variant]`.
    pub variant_equations: Rules,
    /// Whether an operator has a unit or is idempotent, so that flattening alone gives no normal form.
    pub can_collapse: bool,
}

/// One declaration of an operator, with its names looked up.
struct Profile<'a> {
    operator: usize,
    arguments: SmallVec<[SortIndex; 4]>,
    result: SortIndex,
    part: &'a Declarations,
    name: Token,
    attributes: &'a Attributes,
}

impl Profile<'_> {
    fn refuse(&self, cause: impl std::fmt::Display) -> Fault {
        let text = self.part.text();
        text.refuse(self.name, format!("the operator {}: {cause}", text.shown(self.name)))
    }
}

#[derive(Default)]
struct Builder {
    context: Context,
    vocabulary: Vocabulary,
    stacks: Stacks,
    variables: Variables,
    /// The sort of Maude's own truth values, if the module uses it.
    bool: Option<SortIndex>,
}

impl Module {
    /// The module whose own declarations are the last of `parts`, and its imports the others.
    pub fn build(parts: &[Rc<Declarations>], has_nat: bool, settings: &Settings) -> Result<Module, Fault> {
        let mut builder = Builder { context: Context::with_settings(settings.clone()), ..Builder::default() };
        let mut axioms =
            parts.iter().flat_map(|part| &part.operators).map(|operator| operator.attributes.axioms);
        let can_collapse = axioms.any(|axioms| axioms.left_unit || axioms.right_unit || axioms.idempotent);
        builder.add_sorts(parts, has_nat, can_collapse)?;
        builder.add_operators(parts)?;

        let equations = builder.context.new_rules();
        let is_mixed = parts.iter().flat_map(|part| &part.equations).any(|equation| !equation.is_variant);
        let variant_equations = if is_mixed { builder.context.new_rules() } else { equations };
        for part in parts {
            builder.add_equations(part, equations, is_mixed.then_some(variant_equations))?;
        }
        let Builder { context, vocabulary, .. } = builder;
        Ok(Module { context, vocabulary, equations, variant_equations, can_collapse })
    }
}

impl Builder {
    fn add_sorts(
        &mut self,
        parts: &[Rc<Declarations>],
        has_nat: bool,
        can_collapse: bool,
    ) -> Result<(), Fault> {
        let sorts = &mut self.vocabulary.sorts;
        if has_nat {
            let [zero, positive, nat] = ["Zero", "NzNat", "Nat"].map(|name| sorts.add(name.as_bytes()));
            sorts.add_subsort(zero, nat);
            sorts.add_subsort(positive, nat);
            self.vocabulary.numerals = Some(Numerals { zero, positive });
        }
        for part in parts {
            part.sorts.iter().for_each(|&name| _ = sorts.add(part.text().of(name)));
        }
        let uses_bool =
            |part: &Rc<Declarations>| part.tokens.iter().any(|&token| part.text().is(token, "Bool"));
        if sorts.find(b"Bool").is_none() && parts.iter().any(uses_bool) {
            self.bool = Some(sorts.add(b"Bool"));
        }
        for part in parts {
            for &(lower, upper) in &part.subsorts {
                sorts.add_subsort(sorts.expect(part.text(), lower)?, sorts.expect(part.text(), upper)?);
            }
        }
        let own = &parts[parts.len() - 1];
        let refuse = |error| own.text().refuse(own.name(), error);
        sorts.finish(&mut self.context, can_collapse).map_err(refuse)?;
        for (sort, word) in self.bool.into_iter().flat_map(|sort| [(sort, "true"), (sort, "false")]) {
            self.vocabulary.add_constant(&mut self.context, word.as_bytes(), sort).map_err(refuse)?;
        }
        Ok(())
    }

    fn add_operators(&mut self, parts: &[Rc<Declarations>]) -> Result<(), Fault> {
        let mut profiles = Vec::new();
        for part in parts {
            for declaration in &part.operators {
                let profile = self.profile(part, declaration, &profiles)?;
                profiles.push(profile);
            }
        }
        // A unit is a term, so its symbols must be declared before the theory that has it.
        let rank = |profile: &Profile| usize::from(profile.attributes.unit.is_some());
        profiles.sort_by_key(|profile| (rank(profile), profile.operator));
        let mut waiting: Vec<&[Profile]> =
            profiles.chunk_by(|one, other| one.operator == other.operator).collect();
        waiting.iter().try_for_each(|profiles| self.set_syntax(profiles))?;
        while !waiting.is_empty() {
            let (mut later, mut first_fault) = (Vec::new(), None);
            for &profiles in &waiting {
                match self.unit(profiles) {
                    Ok(unit) => self.declare(profiles, unit)?,
                    Err(fault) => {
                        first_fault.get_or_insert(fault);
                        later.push(profiles);
                    }
                }
            }
            if let Some(fault) = first_fault.filter(|_| later.len() == waiting.len()) {
                return Err(fault);
            }
            waiting = later;
        }
        Ok(())
    }

    fn profile<'a>(
        &mut self,
        part: &'a Declarations,
        declaration: &'a OperatorDeclaration,
        earlier: &[Profile<'a>],
    ) -> Result<Profile<'a>, Fault> {
        let (text, vocabulary) = (part.text(), &mut self.vocabulary);
        let (name, attributes) = (declaration.name, &declaration.attributes);
        let sorts = part.tokens[declaration.arguments.clone()].iter();
        let arguments =
            sorts.map(|&sort| vocabulary.sorts.expect(text, sort)).collect::<Result<SmallVec<_>, _>>()?;
        let (result, spelling) = (vocabulary.sorts.expect(text, declaration.result)?, text.of(name));
        let spelling = if spelling == b"_`,_" { b"_,_" } else { spelling };
        if let Some(sort) = vocabulary.numeral_sort(spelling) {
            vocabulary
                .add_constant(&mut self.context, spelling, sort)
                .map_err(|error| text.refuse(name, error))?;
        }
        let operator = vocabulary.operator(spelling, &arguments, result, attributes.axioms);
        let profile = Profile { operator, arguments, result, part, name, attributes };
        if attributes.is_ditto {
            let model = earlier.iter().rfind(|known| known.operator == operator);
            let model = model
                .ok_or_else(|| profile.refuse("`ditto` needs an earlier declaration on the same kinds"))?;
            return Ok(Profile {
                part: model.part,
                name: model.name,
                attributes: model.attributes,
                ..profile
            });
        }
        self.check(&profile).map_err(|cause| profile.refuse(cause))?;
        Ok(profile)
    }

    fn check(&self, profile: &Profile) -> Result<(), &'static str> {
        let (vocabulary, axioms) = (&self.vocabulary, profile.attributes.axioms);
        let operator = &vocabulary.operators[profile.operator];
        let spelling = &vocabulary.name(operator.name).spelling;
        let is_on = |sort: Option<SortIndex>| {
            sort.is_some_and(|sort| operator.arguments.first() == Some(&vocabulary.sorts.kind(sort)))
        };
        if (is_on(self.bool) && builtin::is_bool_operator(spelling))
            || (is_on(vocabulary.numerals.map(|numerals| numerals.zero))
                && builtin::is_nat_operator(spelling))
        {
            return Err("overloading a built-in operator is not supported by eunify-maude");
        }
        if operator.axioms != axioms {
            return Err("its declarations on the same kinds must have the same attributes");
        }
        let kinds_fit = match operator.arguments[..] {
            [left, right] => {
                let (is_left, is_right) = (left == operator.result, right == operator.result);
                (!axioms.commutative || left == right)
                    && (!(axioms.associative || axioms.right_unit) || is_left)
                    && (!(axioms.associative || axioms.left_unit) || is_right)
            }
            _ => axioms == Axioms::default(),
        };
        if kinds_fit { Ok(()) } else { Err("its attributes need two arguments of suitable kinds") }
    }

    fn set_syntax(&mut self, profiles: &[Profile]) -> Result<(), Fault> {
        let (first, vocabulary) = (&profiles[0], &mut self.vocabulary);
        let word = match first.part.text().of(first.name) {
            b"_`,_" => b",",
            [b'_', word @ .., b'_'] if !word.contains(&b'_') && !word.contains(&b'`') => word,
            name if name.contains(&b'_') || name.contains(&b'`') => {
                return Err(first.part.text().unsupported("the mixfix operator", first.name));
            }
            _ => return Ok(()),
        };
        if first.arguments.len() != 2 {
            return Err(first.refuse("it must have an argument for each underscore"));
        }
        let attributes = || profiles.iter().map(|profile| profile.attributes);
        let precedence =
            i16::from(attributes().find_map(|given| given.precedence).unwrap_or(DEFAULT_PRECEDENCE));
        // By default an operator groups to the right if it is associative, and else as its sorts allow.
        let nests = |side: usize| {
            let fits = |outer: &Profile, inner: &Profile| {
                vocabulary.sorts.is_within(&self.context, inner.result, outer.arguments[side])
            };
            profiles.iter().any(|outer| profiles.iter().any(|inner| fits(outer, inner)))
        };
        let operator = &vocabulary.operators[first.operator];
        let is_one_kind = operator.arguments.iter().all(|&kind| kind == operator.result);
        let default = match [nests(0), nests(1)] {
            _ if operator.axioms.associative => [false, true],
            [left, right] if is_one_kind && left != right => [left, right],
            _ => [true; 2],
        };
        let gather = attributes().find_map(|given| given.gather).unwrap_or(default);
        let infix = Infix { precedence, bounds: gather.map(|is_equal| precedence - i16::from(!is_equal)) };
        let name = operator.name;
        let infix = match vocabulary.name(name).infix {
            Some(known) if known.precedence != precedence => {
                return Err(first.refuse("one name at two precedences is not supported by eunify-maude"));
            }
            // The looser bounds can only make a term ambiguous, never misread it.
            Some(known) => {
                Infix { precedence, bounds: [0, 1].map(|side| known.bounds[side].max(infix.bounds[side])) }
            }
            None => infix,
        };
        vocabulary.set_infix(name, word, infix);
        Ok(())
    }

    fn parser<'a>(&'a mut self, part: &'a Declarations, keyword: Token) -> (Parser<'a>, &'a mut Variables) {
        let Builder { context, vocabulary, stacks, variables, .. } = self;
        variables.clear();
        (Parser { context, vocabulary, stacks, text: part.text(), keyword }, variables)
    }

    /// The unit that all declarations of an operator give it.
    fn unit(&mut self, profiles: &[Profile]) -> Result<Option<Term>, Fault> {
        let mut found = None;
        for profile in profiles {
            let Some(places) = profile.attributes.unit.clone() else { continue };
            let operator = &self.vocabulary.operators[profile.operator];
            let kind = operator.arguments[usize::from(!operator.axioms.left_unit)];
            let (mut parser, variables) = self.parser(profile.part, profile.name);
            let unit = parser.term_of(kind, &profile.part.tokens[places], variables)?;
            if !variables.list().is_empty() {
                return Err(profile.refuse("its unit must have no variables"));
            }
            if *found.get_or_insert(unit) != unit {
                return Err(profile.refuse("its declarations on the same kinds must have the same unit"));
            }
        }
        Ok(found)
    }

    fn declare(&mut self, profiles: &[Profile], unit: Option<Term>) -> Result<(), Fault> {
        let first = &profiles[0];
        let unsupported = |attributes| first.refuse(format!("{attributes} is not supported by eunify-maude"));
        if let Some(kind) = first.attributes.axioms.theory().map_err(unsupported)? {
            let theory = Theory::new(kind, &[&self.vocabulary.unique_name(first.operator)]);
            let theory = unit.into_iter().fold(theory, Theory::unit_term);
            self.context.declare(&theory).map_err(|error| first.refuse(error.message()))?;
        }
        for profile @ Profile { operator, arguments, result, .. } in profiles {
            let declared = self.vocabulary.declare(&mut self.context, *operator, arguments, *result);
            declared.map_err(|error| profile.refuse(error))?;
        }
        Ok(())
    }

    /// Leaves the part's variables declared.
    fn add_equations(
        &mut self,
        part: &Declarations,
        all: Rules,
        variant: Option<Rules>,
    ) -> Result<(), Fault> {
        let text = part.text();
        self.vocabulary.variables = DeclaredVariables::default();
        for &(name, sort) in &part.variables {
            let sort = self.vocabulary.sorts.expect(text, sort)?;
            if *self.vocabulary.variables.entry(text.of(name).into()).or_insert(sort) != sort {
                return Err(text.refuse(name, format!("the variable {} has two sorts", shown(text.of(name)))));
            }
        }
        for equation in &part.equations {
            let sides = [&equation.left, &equation.right].map(|places| &part.tokens[places.clone()]);
            let (mut parser, variables) = self.parser(part, equation.keyword);
            let [left, right] = parser.sides(sides, variables, None)?;
            for rules in [Some(all), variant.filter(|_| equation.is_variant)].into_iter().flatten() {
                let added = self.context.add_rule(rules, left.term, right.term);
                added.map_err(|error| text.refuse(equation.keyword, error))?;
            }
        }
        Ok(())
    }
}
