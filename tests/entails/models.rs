//! Random entailment problems, and models on four elements that refute them.

use eunify::{Context, Entailment};
use fastrand::Rng;

/// A symbol with its arity and its meaning on the numbers 0 to 3.
pub type Operation = (&'static str, usize, fn(u8, u8) -> u8);

pub struct Theory {
    declaration: &'static str,
    /// The first is binary.
    operations: &'static [Operation],
    /// Whether an entailment among constants that holds in this model holds in all.
    pub decides: bool,
}

fn swap(x: u8, _: u8) -> u8 {
    [0, 2, 1, 3][usize::from(x)]
}

/// Multiplication by a generator of the field with four elements.
fn rotate(x: u8, _: u8) -> u8 {
    [0, 2, 3, 1][usize::from(x)]
}

const XOR: Operation = ("xor", 2, |x, y| x ^ y);
const ADD: Operation = ("add", 2, |x, y| (x + y) % 4);
const NEG: Operation = ("neg", 1, |x, _| (4 - x) % 4);
const CUP: Operation = ("cup", 2, |x, y| x | y);
const CAP: Operation = ("cap", 2, |x, y| (x + y).min(3));
const NIL: Operation = ("nil", 0, |_, _| 0);
const ALL: Operation = ("all", 0, |_, _| 3);
const AND: Operation = ("and", 2, |x, y| x & y);
const FIRST: Operation = ("cat", 2, |x, y| if x == 0 { y } else { x });
const SWAP: Operation = ("h", 1, swap);
const LOW: Operation = ("k", 1, |x, _| x & 1);

const fn theory(declaration: &'static str, operations: &'static [Operation], decides: bool) -> Theory {
    Theory { declaration, operations, decides }
}

/// In each, the symbols are renamed apart before use.
pub const THEORIES: &[Theory] = &[
    theory("comm pair", &[("pair", 2, |x, y| (x * y + 1) % 3)], false),
    theory("ac mul", &[("mul", 2, |x, y| x * y % 4)], false),
    theory("acu cap, nil", &[CAP, NIL], false),
    theory("acu cup, nil with involution h", &[CUP, NIL, SWAP], false),
    theory("acui cup, nil", &[CUP, NIL], true),
    theory("acui cup, nil with involution h", &[CUP, NIL, SWAP], true),
    theory("group add, neg, nil", &[ADD, NEG, NIL], false),
    theory("group add, neg, nil with exponent 4", &[ADD, NEG, NIL], true),
    theory("group add, neg, nil with involution h", &[ADD, NEG, NIL, ("h", 1, NEG.2)], false),
    theory("group add, neg, nil with commuting h", &[ADD, NEG, NIL, ("h", 1, |x, _| 2 * x % 4)], false),
    theory("group xor, neg, nil with homs h, k", &[XOR, ("neg", 1, |x, _| x), NIL, SWAP, LOW], false),
    theory("xor xor, nil", &[XOR, NIL], true),
    theory("xor xor, nil with involution h", &[XOR, NIL, SWAP], true),
    theory("xor xor, nil with homs h, k", &[XOR, NIL, SWAP, LOW], false),
    theory("xor xor, nil with commuting h with relations h^2 + h + 1", &[XOR, NIL, ("h", 1, rotate)], true),
    theory("boolean xor, and, nil, all", &[XOR, AND, NIL, ALL], true),
    theory(
        "boolean_algebra or, and, not, nil, all",
        &[("or", 2, CUP.2), AND, ("not", 1, |x, _| 3 - x), NIL, ALL],
        true,
    ),
    theory("aci cup", &[CUP], true),
    theory("acui cup, (nil)", &[CUP, NIL], true),
    theory("acu mul, f(nil)", &[("mul", 2, |x, y| x * y % 4), NIL], false),
    theory(
        "cu pair, nil",
        &[("pair", 2, |x, y| if x * y == 0 { x + y } else { (x * y + 1) % 3 }), NIL],
        false,
    ),
    theory(
        "unit op, (nil)",
        &[("op", 2, |x, y| if x * y == 0 { x + y } else { (x + 2 * y) % 4 }), NIL],
        false,
    ),
    theory("left_unit op, nil", &[("op", 2, |x, y| (2 * x + y) % 4), NIL], false),
    theory("right_unit op, nil", &[("op", 2, |x, y| (x + 2 * y) % 4), NIL], false),
    theory("assoc cat", &[FIRST], false),
    theory("au cat, nil", &[FIRST, NIL], false),
    theory("au cat, (nil)", &[FIRST, NIL], false),
    theory("acu cup, nil with homs h, k", &[CUP, NIL, SWAP, LOW], false),
    theory("acui cup, nil with commuting h", &[CUP, NIL, SWAP], false),
];
/// The theories before these are decided.
const UNDECIDED: usize = THEORIES.len() - 5;
/// Far more than a random problem needs, so that a runaway fails and does not hang.
pub const STEPS: u64 = 20_000_000;
const CONSTANTS: usize = 3;
const FREE: [Operation; 2] = [("f", 1, |x, _| (x * x + 1) % 4), ("g", 2, |x, y| (x + 2 * y + x * y) % 4)];

#[derive(Clone)]
pub enum Tree {
    Constant(usize),
    Call(usize, Vec<Tree>),
}

pub type Equation = [Tree; 2];

/// Some theories together, with a random source of terms.
pub struct World {
    declarations: String,
    symbols: Vec<(String, Operation)>,
    pub is_decided: bool,
    pub random: Rng,
}

impl World {
    pub fn new(chosen: &[usize], free: &[Operation], seed: u64) -> World {
        let mut declarations = String::new();
        let mut symbols: Vec<_> = free.iter().map(|&operation| (operation.0.to_owned(), operation)).collect();
        for (place, theory) in chosen.iter().map(|&number| &THEORIES[number]).enumerate() {
            let (kind, rest) = theory.declaration.split_once(' ').unwrap();
            let rename = |word: &str| {
                let name = word.split([',', '^', ' ', ')']).next().unwrap();
                let is_symbol = theory.operations.iter().any(|operation| operation.0 == name);
                if is_symbol { word.replacen(name, &format!("{name}{place}"), 1) } else { word.to_owned() }
            };
            declarations += &format!(
                "theory {kind} {}.\n",
                rest.split_inclusive([' ', '(']).map(rename).collect::<String>()
            );
            symbols.extend(
                theory.operations.iter().chain(&theory.operations[..1]).map(|&own| (rename(own.0), own)),
            );
        }
        let is_decided = chosen.iter().all(|&number| number < UNDECIDED);
        World { declarations, symbols, is_decided, random: Rng::with_seed(seed) }
    }

    /// Each theory with free symbols, free symbols alone, and random mixes of up to three theories.
    pub fn all(rounds: u64) -> impl Iterator<Item = World> {
        (0..rounds).flat_map(|round| {
            let mut random = Rng::with_seed(round);
            let alone = (0..THEORIES.len()).map(|number| vec![number]).chain([Vec::new()]);
            let mixes = (0..16).map(|mix| (0..2 + mix % 2).map(|_| random.usize(..THEORIES.len())).collect());
            let choices: Vec<Vec<usize>> = alone.chain(mixes).collect();
            choices.into_iter().map(move |chosen| World::new(&chosen, &FREE, random.u64(..)))
        })
    }

    pub fn tree(&mut self, depth: usize) -> Tree {
        if depth == 0 || self.random.u8(..5) == 0 {
            return Tree::Constant(self.random.usize(..CONSTANTS));
        }
        let symbol = self.random.usize(..self.symbols.len());
        Tree::Call(symbol, (0..self.symbols[symbol].1.1).map(|_| self.tree(depth - 1)).collect())
    }

    pub fn equation(&mut self, depth: usize) -> Equation {
        [self.tree(depth), self.tree(depth)]
    }

    fn text(&self, tree: &Tree) -> String {
        match tree {
            Tree::Constant(number) => format!("c{number}"),
            Tree::Call(symbol, args) if args.is_empty() => self.symbols[*symbol].0.clone(),
            Tree::Call(symbol, args) => {
                let args: Vec<String> = args.iter().map(|arg| self.text(arg)).collect();
                format!("{}({})", self.symbols[*symbol].0, args.join(", "))
            }
        }
    }

    /// Two bits of `point` give each constant's value.
    fn value(&self, tree: &Tree, point: u32) -> u8 {
        match tree {
            Tree::Constant(number) => (point >> (2 * number) & 3) as u8,
            Tree::Call(symbol, args) => {
                let arg = |at: usize| args.get(at).map_or(0, |arg| self.value(arg, point));
                (self.symbols[*symbol].1.2)(arg(0), arg(1))
            }
        }
    }

    pub fn has_counter_model(&self, assumptions: &[Equation], goal: &Equation) -> bool {
        (0..1 << (2 * CONSTANTS)).any(|point| {
            let holds = |[left, right]: &Equation| self.value(left, point) == self.value(right, point);
            assumptions.iter().all(holds) && !holds(goal)
        })
    }

    pub fn context(&self, assumptions: &[Equation]) -> Context {
        let mut context = Context::new();
        context.run(&self.declarations).unwrap();
        context.settings_mut().max_steps = Some(STEPS);
        for (equation, label) in assumptions.iter().zip(0..) {
            let [left, right] = self.terms(&mut context, equation);
            context.assume(left, right, label).unwrap();
        }
        context
    }

    pub fn terms(&self, context: &mut Context, equation: &Equation) -> [eunify::Term; 2] {
        equation.each_ref().map(|side| context.parse(&self.text(side)).unwrap())
    }

    pub fn ask(&self, context: &mut Context, goal: &Equation) -> Result<Entailment, eunify::Error> {
        let [left, right] = self.terms(context, goal);
        context.entails(left, right)
    }

    pub fn script(&self, assumptions: &[Equation], goal: &Equation) -> String {
        let line = |keyword, [left, right]: &Equation| {
            format!("{keyword} {} = {}.\n", self.text(left), self.text(right))
        };
        let assumed: String = assumptions.iter().map(|equation| line("assume", equation)).collect();
        format!("\n{}{assumed}{}", self.declarations, line("entails", goal))
    }

    /// Whether the goal was proved. The assumptions that a proof names must suffice by themselves.
    pub fn verify(&self, answer: Entailment, assumptions: &[Equation], goal: &Equation) -> bool {
        let script = || self.script(assumptions, goal);
        let Entailment::Follows { used } = answer else {
            assert!(answer == Entailment::DoesNotFollow || !self.is_decided, "{}", script());
            return false;
        };
        let used: Vec<Equation> = used.iter().map(|&label| assumptions[label as usize].clone()).collect();
        assert!(!self.has_counter_model(&used, goal), "{}", script());
        let replayed = self.ask(&mut self.context(&used), goal).unwrap();
        assert_ne!(replayed, Entailment::DoesNotFollow, "{}", script());
        true
    }

    /// Two terms that differ only by the given equations.
    pub fn consequence(&mut self, equations: &[Equation], depth: usize) -> Equation {
        if depth == 0 {
            let [left, right] = equations[self.random.usize(..equations.len())].clone();
            return if self.random.bool() { [left, right] } else { [right, left] };
        }
        let symbol = self.random.usize(..self.symbols.len());
        let args: Vec<_> =
            (0..self.symbols[symbol].1.1).map(|_| self.consequence(equations, depth - 1)).collect();
        [0, 1].map(|side| Tree::Call(symbol, args.iter().map(|arg| arg[side].clone()).collect()))
    }

    /// Replaces some subterms by new constants and assumes their definitions, which hides them from normal forms.
    pub fn disguise(&mut self, tree: Tree, assumptions: &mut Vec<Equation>) -> Tree {
        let Tree::Call(symbol, args) = tree else { return tree };
        let tree = Tree::Call(symbol, args.into_iter().map(|arg| self.disguise(arg, assumptions)).collect());
        if self.random.u8(..3) > 0 {
            return tree;
        }
        let name = Tree::Constant(CONSTANTS + assumptions.len());
        assumptions.push([name.clone(), tree]);
        name
    }
}
