//! Exact elimination of integer variables: Pugh's Omega test, extended to congruences and their negations.

use super::{Cell, Constraint, Effort, Linear, Test, Variable};
use crate::algebra::int::Int;
use crate::budget::{Limit, Limited};

/// How many values of one form are tried. Only coefficients as large as this can call for more.
const MAX_SLICES: u32 = 1 << 20;

/// The constraints of a cell, sorted by what they say about one variable. Each comes with the magnitude of
/// that variable's coefficient.
#[derive(Default)]
struct Roles<'a> {
    equations: Vec<(Int, &'a Constraint)>,
    lower: Vec<(Int, &'a Constraint)>,
    upper: Vec<(Int, &'a Constraint)>,
    congruences: Vec<(Int, &'a Constraint)>,
    exclusions: Vec<(Int, &'a Constraint)>,
}

impl<'a> Roles<'a> {
    fn new(cell: &'a Cell, variable: Variable) -> Roles<'a> {
        let mut roles = Roles::default();
        for constraint in cell.constraints() {
            let Some(coefficient) = constraint.form.coefficient(variable) else { continue };
            let role = match constraint.test {
                Test::Zero => &mut roles.equations,
                Test::NonNegative if coefficient.is_negative() => &mut roles.upper,
                Test::NonNegative => &mut roles.lower,
                Test::Multiple(_) => &mut roles.congruences,
                Test::NotMultiple(_) => &mut roles.exclusions,
            };
            role.push((coefficient.abs(), constraint));
        }
        roles
    }

    /// Every lower bound combined with every upper bound. The dark shadow asks for enough room between them
    /// to hold `spare + 1` integers; without `spare` this is the real shadow.
    fn shadow(&self, spare: Option<usize>) -> impl Iterator<Item = Constraint> {
        self.lower.iter().flat_map(move |(a, lower)| {
            self.upper.iter().map(move |(b, upper)| {
                let room = spare
                    .map_or(Int::ZERO, |spare| (a - &Int::ONE) * (b - &Int::ONE) + a * b * Int::from(spare));
                Constraint::non_negative(lower.form.times(b).plus_times(a, &upper.form).plus(-room))
            })
        })
    }

    /// For a point outside the dark shadow, one of these forms lies below its count.
    fn splinters(&self) -> Vec<(Linear, Int)> {
        let spare = Int::from(self.exclusions.len());
        let near = |side: &[(Int, &Constraint)], opposite: &[(Int, &Constraint)]| -> Vec<(Linear, Int)> {
            let Some(b) = opposite.iter().map(|(b, _)| b).max() else { return Vec::new() };
            let count = |a: &Int| (a * b - a - b).div_euclid(b) + Int::ONE + a * &spare;
            let counted = side.iter().map(|(a, bound)| (bound.form.clone(), count(a)));
            counted.filter(|(_, count)| !count.is_zero()).collect()
        };
        let (low, high) = (near(&self.lower, &self.upper), near(&self.upper, &self.lower));
        if total(&low) <= total(&high) { low } else { high }
    }
}

fn total(slices: &[(Linear, Int)]) -> Int {
    slices.iter().fold(Int::ZERO, |sum, (_, count)| sum + count)
}

/// How hard a variable is to eliminate. It only guides the order of elimination.
fn difficulty(cell: &Cell, variable: Variable) -> (u8, u64) {
    // For lower and for upper bounds: their number, and the sum of their coefficients' excesses over 1.
    let (mut bounds, mut excess, mut modular) = ([0u64; 2], [0u64; 2], 0u64);
    let mut equation = None::<u64>;
    for constraint in cell.constraints() {
        let Some(coefficient) = constraint.form.coefficient(variable) else { continue };
        let size = coefficient.to_i64().map_or(u64::MAX, i64::unsigned_abs);
        let side = usize::from(coefficient.is_negative());
        match constraint.test {
            Test::Zero => equation = Some(equation.map_or(size, |least| least.min(size))),
            Test::NonNegative => {
                bounds[side] += 1;
                excess[side] = excess[side].saturating_add(size - 1);
            }
            Test::Multiple(_) | Test::NotMultiple(_) => modular += 1,
        }
    }
    let (pairs, splinters) = (bounds[0] * bounds[1], excess[0].min(excess[1]));
    match equation {
        Some(size) => (0, size),
        None if modular == 0 && splinters == 0 => (1, pairs),
        None if pairs == 0 => (2, modular),
        None => (3, splinters.saturating_add(4 * modular)),
    }
}

fn easiest(cell: &Cell, wanted: &impl Fn(Variable) -> bool, effort: Effort) -> Limited<Option<Variable>> {
    let variables = cell.variables();
    effort.spend(2 + variables.len() * cell.constraints().len() / 4)?;
    Ok(variables
        .into_iter()
        .filter(|&variable| wanted(variable))
        .min_by_key(|&variable| difficulty(cell, variable)))
}

fn free_of(cell: &Cell, variable: Variable) -> impl Iterator<Item = Constraint> {
    cell.constraints()
        .iter()
        .filter(move |constraint| constraint.form.coefficient(variable).is_none())
        .cloned()
}

/// The constraints where `divisor * variable = image`. The divisor is positive.
fn replaced(
    cell: &Cell,
    variable: Variable,
    divisor: &Int,
    image: &Linear,
) -> impl Iterator<Item = Constraint> {
    let change = image.plus_times(&-divisor, &Linear::variable(variable));
    let constraints = cell.constraints().iter().map(move |constraint| {
        let Some(coefficient) = constraint.form.coefficient(variable) else { return constraint.clone() };
        let test = match &constraint.test {
            Test::Multiple(modulus) => Test::Multiple(modulus * divisor),
            Test::NotMultiple(modulus) => Test::NotMultiple(modulus * divisor),
            other => other.clone(),
        };
        Constraint { form: constraint.form.times(divisor).plus_times(coefficient, &change), test }
    });
    constraints.chain((!divisor.is_one()).then(|| Constraint::multiple(divisor.clone(), image.clone())))
}

/// Whether not even the inequalities and equations of a cell can be met, as far as real shadows show.
fn lacks_real_points(cell: &Cell, effort: Effort) -> Limited<bool> {
    let plain = cell.constraints().iter().filter(|constraint| constraint.modulus().is_none());
    let mut relaxed = Cell::new(plain.cloned(), effort)?;
    while let Some(cell) = relaxed {
        let Some(variable) = easiest(&cell, &|_| true, effort)? else { return Ok(false) };
        let roles = Roles::new(&cell, variable);
        relaxed = match roles.equations.first() {
            Some((size, equation)) => {
                let image = solved(equation, variable);
                let plain = replaced(&cell, variable, size, &image).filter(|kept| kept.modulus().is_none());
                Cell::new(plain, effort)?
            }
            None => Cell::new(free_of(&cell, variable).chain(roles.shadow(None)), effort)?,
        };
    }
    Ok(true)
}

/// What an equation makes of the variable, times the magnitude of its coefficient.
fn solved(equation: &Constraint, variable: Variable) -> Linear {
    let mut rest = equation.form.clone();
    rest.terms.retain(|term| term.0 != variable);
    if equation.form.coefficient(variable).is_some_and(Int::is_negative) { rest } else { -&rest }
}

/// Cells that the search has yet to visit.
enum Branch {
    Whole(Cell),
    /// The slices of `cell` where `form` is one of `next..count`, modulo `count` if `cyclic`.
    Slices {
        cell: Cell,
        form: Linear,
        next: Int,
        count: Int,
        cyclic: bool,
    },
}

/// A depth-first walk over cells whose union is the projection of the first.
struct Search<'a, W> {
    wanted: W,
    effort: Effort<'a>,
    /// Each with the length of the trail that leads to it, and the bytes held up to it.
    branches: Vec<(Branch, usize, usize)>,
    /// The variables eliminated on the way to the current cell, each with the cell it was taken from.
    trail: Vec<(Variable, Cell)>,
    bytes: usize,
}

impl<'a, W: Fn(Variable) -> bool> Search<'a, W> {
    fn new(cell: &Cell, wanted: W, effort: Effort<'a>) -> Self {
        Search {
            wanted,
            effort,
            branches: vec![(Branch::Whole(cell.clone()), 0, 0)],
            trail: Vec::new(),
            bytes: 0,
        }
    }

    fn push(&mut self, branch: Branch) -> Limited<()> {
        let (Branch::Whole(cell) | Branch::Slices { cell, .. }) = &branch;
        let held = self.bytes;
        self.bytes += cell.bytes();
        self.branches.push((branch, self.trail.len(), held));
        self.effort.budget.hold(self.bytes)
    }

    fn push_whole(&mut self, constraints: impl Iterator<Item = Constraint>) -> Limited<()> {
        Cell::new(constraints, self.effort)?.map_or(Ok(()), |cell| self.push(Branch::Whole(cell)))
    }

    fn push_slices(&mut self, cell: &Cell, form: Linear, count: Int, cyclic: bool) -> Limited<()> {
        self.push(Branch::Slices { cell: cell.clone(), form, next: Int::ZERO, count, cyclic })
    }

    /// The next cell without the wanted variables.
    fn next(&mut self) -> Limited<Option<Cell>> {
        while let Some((branch, depth, held)) = self.branches.pop() {
            self.trail.truncate(depth);
            self.bytes = held;
            match branch {
                Branch::Slices { cell, form, next, count, cyclic } => {
                    if next == count || (next.is_zero() && lacks_real_points(&cell, self.effort)?) {
                        continue;
                    }
                    if next > Int::from(MAX_SLICES) {
                        return Err(Limit::Size);
                    }
                    let modulus = if cyclic { count.clone() } else { Int::ZERO };
                    let slice =
                        cell.with([Constraint::multiple(modulus, form.clone().plus(-&next))], self.effort)?;
                    self.push(Branch::Slices { cell, form, next: next + Int::ONE, count, cyclic })?;
                    slice.map_or(Ok(()), |slice| self.push(Branch::Whole(slice)))?;
                }
                Branch::Whole(cell) => {
                    let unfinished = self.trail.last().map(|step| step.0).filter(|&variable| {
                        cell.constraints()
                            .iter()
                            .any(|constraint| constraint.form.coefficient(variable).is_some())
                    });
                    if let Some(variable) = unfinished {
                        self.step(&cell, variable)?;
                        continue;
                    }
                    let Some(variable) = easiest(&cell, &self.wanted, self.effort)? else {
                        return Ok(Some(cell));
                    };
                    self.bytes += cell.bytes();
                    self.trail.push((variable, cell.clone()));
                    self.step(&cell, variable)?;
                }
            }
        }
        Ok(None)
    }

    /// Branches into cells with the same projection along `variable`, each closer to being rid of it.
    fn step(&mut self, cell: &Cell, variable: Variable) -> Limited<()> {
        let roles = Roles::new(cell, variable);
        if let Some((size, equation)) = roles.equations.iter().min_by_key(|(size, _)| size) {
            return self.push_whole(replaced(cell, variable, size, &solved(equation, variable)));
        }
        if let Some((size, congruence)) = roles.congruences.first()
            && let Some(modulus) = congruence.modulus()
        {
            // With gcd = inverse * size (mod modulus), the solutions of `modulus | size * x - t` are
            // gcd * x = inverse * t + modulus * q, if gcd divides t. The variable goes on as q.
            let (gcd, inverse, _) = size.extended_gcd(modulus);
            let target = solved(congruence, variable);
            let image = target.times(&inverse).plus_times(modulus, &Linear::variable(variable));
            let solvable = Constraint::multiple(gcd.clone(), target);
            return self.push_whole(replaced(cell, variable, &gcd, &image).chain([solvable]));
        }
        // While each exclusion has a period above their number, they cannot cover one more integers in a row.
        let periods = roles.exclusions.iter().filter_map(|(size, exclusion)| {
            exclusion.modulus().map(|modulus| modulus.div_euclid(&modulus.gcd(size)))
        });
        let spare = roles.exclusions.len();
        if let Some(period) = periods.min().filter(|period| *period <= Int::from(spare)) {
            return self.push_slices(cell, Linear::variable(variable), period, true);
        }
        let splinters = roles.splinters();
        if !splinters.is_empty() {
            let slabs = cell.slabs().filter(|(form, _)| form.coefficient(variable).is_some());
            if let Some((form, width)) = slabs.min_by(|a, b| a.1.cmp(&b.1))
                && width <= total(&splinters)
            {
                return self.push_slices(cell, form.clone(), width + Int::ONE, false);
            }
        }
        for (form, count) in splinters {
            self.push_slices(cell, form, count, false)?;
        }
        self.push_whole(free_of(cell, variable).chain(roles.shadow(Some(spare))))
    }
}

impl Cell {
    /// Cells, some perhaps empty, whose union is what is left when the `wanted` variables may be anything.
    pub(super) fn eliminate(&self, wanted: impl Fn(Variable) -> bool, effort: Effort) -> Limited<Vec<Cell>> {
        let mut search = Search::new(self, wanted, effort);
        let (mut cells, mut bytes) = (Vec::new(), 0);
        while let Some(cell) = search.next()? {
            bytes += cell.bytes();
            effort.budget.hold(bytes)?;
            cells.push(cell);
        }
        Ok(cells)
    }

    /// A point of the cell, indexed by variable, or `None` if it is empty. Its values tend to be small.
    pub fn sample(&self, effort: Effort) -> Limited<Option<Vec<Int>>> {
        let mut search = Search::new(self, |_| true, effort);
        if search.next()?.is_none() {
            return Ok(None);
        }
        let size = self.variables().last().map_or(0, |&last| last as usize + 1);
        effort.spend(size / 4)?;
        let mut point = vec![Int::ZERO; size];
        for (variable, cell) in search.trail.iter().rev() {
            // Elimination is exact, so the values found so far always extend.
            let value = cell.least_value(*variable, &point, None, effort)?;
            debug_assert!(value.is_some());
            point[*variable as usize] = value.unwrap_or_default();
        }
        Ok(Some(point))
    }

    /// The least value of one variable, not below `from`, that meets the constraints it occurs in when the
    /// others have the values of `point`. If the values have no lower bound, one of them.
    pub(super) fn least_value(
        &self,
        variable: Variable,
        point: &[Int],
        from: Option<&Int>,
        effort: Effort,
    ) -> Limited<Option<Int>> {
        let (mut least, mut greatest) = (from.cloned(), None::<Int>);
        // The congruences leave `residue + stride * k`, and the exclusions repeat with `period`.
        let (mut residue, mut stride, mut period) = (Int::ZERO, Int::ONE, Int::ONE);
        let mut exclusions = Vec::new();
        for Constraint { form, test } in self.constraints() {
            let Some(a) = form.coefficient(variable) else { continue };
            effort.spend(form.cost())?;
            let rest = form.value(point) - a * point.get(variable as usize).unwrap_or(&Int::ZERO);
            match test {
                Test::Multiple(modulus) => {
                    let (gcd, inverse, _) = (a * &stride).extended_gcd(modulus);
                    let (steps, remainder) = (-(a * &residue + rest)).div_rem_euclid(&gcd);
                    if !remainder.is_zero() {
                        return Ok(None);
                    }
                    residue += &(steps * inverse * &stride);
                    stride *= &modulus.div_euclid(&gcd);
                    residue = residue.modulo(&stride);
                }
                Test::NotMultiple(modulus) if modulus.gcd(a).divides(&rest) => {
                    period = period.lcm(modulus);
                    exclusions.push((a, rest, modulus));
                }
                Test::NotMultiple(_) => {}
                Test::Zero | Test::NonNegative => {
                    let rest = if a.is_negative() { rest } else { -rest };
                    if *test == Test::Zero || !a.is_negative() {
                        least = least.max(Some(-(-&rest).div_euclid(&a.abs())));
                    }
                    if *test == Test::Zero || a.is_negative() {
                        greatest = greatest.into_iter().chain([rest.div_euclid(&a.abs())]).min();
                    }
                }
            }
        }
        let period = period.lcm(&stride);
        let start =
            least.unwrap_or_else(|| greatest.as_ref().map_or(Int::ZERO, |top| top - &period + Int::ONE));
        let end = greatest.into_iter().chain([&start + &period]).min().unwrap_or_default();
        let mut value = (residue - &start).modulo(&stride) + start;
        while value <= end {
            effort.spend(1 + exclusions.len() * period.words())?;
            if !exclusions.iter().any(|(a, rest, modulus)| modulus.divides(&(*a * &value + rest))) {
                return Ok(Some(value));
            }
            value += &stride;
        }
        Ok(None)
    }
}
