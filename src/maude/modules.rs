//! The modules that have been entered, by name.

use std::rc::Rc;

use super::builtin;
use super::declarations::Declarations;
use super::input::Item;
use super::module::Module;
use super::token::{Fault, Text, Token, shown};
use crate::hash::{HashMap, HashSet};
use crate::settings::Settings;

#[derive(Default)]
struct Entry {
    name: Box<[u8]>,
    /// None if the module was refused: without one of its statements it would give wrong answers.
    declarations: Option<Rc<Declarations>>,
    /// Dropped when a module that it may import is entered again.
    built: Option<Box<Module>>,
}

#[derive(Default)]
pub(super) struct Modules {
    entries: Vec<Entry>,
    by_name: HashMap<Box<[u8]>, usize>,
    /// The place of the module that commands use.
    pub current: Option<usize>,
}

impl Modules {
    pub fn has(&self, name: &[u8]) -> bool {
        self.by_name.contains_key(name)
    }

    /// Enters a module and selects it. One that is refused still takes the name, so that no later command
    /// runs in an older module by mistake.
    pub fn enter(&mut self, item: Item, settings: &Settings) -> Result<(), Fault> {
        let [_, name, _, ..] = *item.tokens else {
            self.current = None;
            return Err(item.text.refuse(item.tokens[0], "this module has no name"));
        };
        let name = item.text.of(name);
        let place = *self.by_name.entry(name.into()).or_insert(self.entries.len());
        self.current = Some(place);
        match self.entries.get(place) {
            None => self.entries.push(Entry::default()),
            Some(Entry { declarations: Some(known), built: Some(_), .. }) if known.is_written_as(item) => {
                return Ok(());
            }
            Some(_) => {
                let imports = |entry: &&mut Entry| {
                    entry.declarations.as_ref().is_some_and(|own| !own.imports.is_empty())
                };
                self.entries.iter_mut().filter(imports).for_each(|entry| entry.built = None);
            }
        }
        self.entries[place] = Entry { name: name.into(), ..Entry::default() };
        let declarations = Rc::new(Declarations::read(item)?);
        let built = Some(self.build(place, &declarations, settings)?);
        self.entries[place] = Entry { name: name.into(), declarations: Some(declarations), built };
        Ok(())
    }

    pub fn select(&mut self, text: Text, name: Token) -> Result<(), Fault> {
        self.current = Some(self.find(text, name)?);
        Ok(())
    }

    fn find(&self, text: Text, name: Token) -> Result<usize, Fault> {
        let missing =
            || format!("no module {} has been entered, and Maude's prelude is not read", text.shown(name));
        self.by_name.get(text.of(name)).copied().ok_or_else(|| text.refuse(name, missing()))
    }

    /// The current module, if it is ready for queries.
    pub fn ready(&self) -> Option<&Module> {
        self.entries[self.current?].built.as_deref()
    }

    /// The current module with its name. A fault is reported at `keyword`.
    pub fn open(
        &mut self,
        text: Text,
        keyword: Token,
        settings: &Settings,
    ) -> Result<(&[u8], &mut Module), Fault> {
        let place = self.current.ok_or_else(|| text.refuse(keyword, "no module has been entered"))?;
        let built = match self.entries[place].built.take() {
            Some(built) => built,
            None => self.build(place, &self.declarations(place, text, keyword)?, settings)?,
        };
        let entry = &mut self.entries[place];
        Ok((&entry.name, entry.built.insert(built)))
    }

    fn declarations(&self, place: usize, text: Text, at: Token) -> Result<Rc<Declarations>, Fault> {
        let Entry { name, declarations, .. } = &self.entries[place];
        declarations.clone().ok_or_else(|| text.refuse(at, format!("the module {} was refused", shown(name))))
    }

    fn build(&self, place: usize, own: &Rc<Declarations>, settings: &Settings) -> Result<Box<Module>, Fault> {
        let (mut parts, mut has_nat) = (Vec::new(), false);
        let (mut seen, mut stack) = (HashSet::default(), vec![(own.clone(), 0)]);
        while let Some((part, next)) = stack.pop() {
            let Some(&name) = part.imports.get(next) else {
                parts.push(part);
                continue;
            };
            stack.push((part.clone(), next + 1));
            let text = part.text();
            if !self.has(text.of(name)) && builtin::is_module(text.of(name)) {
                has_nat |= text.is(name, "NAT");
                continue;
            }
            let imported = self.find(text, name)?;
            if imported == place {
                return Err(text.refuse(name, format!("the module {} imports itself", text.shown(name))));
            }
            if seen.insert(imported) {
                stack.push((self.declarations(imported, text, name)?, 0));
            }
        }
        Module::build(&parts, has_nat, settings).map(Box::new)
    }
}
