//! Products with an integer factor, stated exactly by linear rows.
//!
//! The integer factor is written in bits. The other, the *amount*, is scaled to ξ in [0, 1], and
//! each product ξw with a bit w becomes a variable u under McCormick's rows:
//!
//! ```text
//! 0 ≤ u ≤ w,    ξ − (1 − w) ≤ u ≤ ξ.
//! ```
//!
//! Those alone relax very weakly. So rows among the amounts are also multiplied by the bits, and
//! equations among the bits by the amounts (Sherali and Adams, 1990).

use std::collections::{BTreeMap, BTreeSet};

use karush_core::bilevel::BilevelProblem;
use karush_core::integer::Model;
use karush_core::problem::{QuadraticProgram, Sense, VariableKind};

use crate::bilevel::class::Unsupported;

/// An integer factor may take this many steps. With more, its top bit would be a big-M.
const MOST_STEPS: f64 = (1 << 20) as f64;
/// Multiplying rows may make the products this many times as numerous.
const MOST_GROWTH: usize = 12;

pub type Terms = Vec<(usize, f64)>;
/// An amount and a bit.
type Pair = (usize, usize);

/// The joint program's variables and rows, and those that state the products. It has no objective.
pub struct Linearized<'a> {
    problem: &'a BilevelProblem,
    pub model: Model,
    /// The bits of each integer factor, least first. A binary variable is its own bit.
    bits: BTreeMap<usize, Vec<usize>>,
    /// The variable u of each pair.
    products: BTreeMap<Pair, usize>,
}

impl<'a> Linearized<'a> {
    pub fn new(
        problem: &'a BilevelProblem,
        wanted: impl IntoIterator<Item = (usize, usize)>,
    ) -> Result<Self, Unsupported> {
        let model = Model::from(problem.joint()).without_objective(Sense::Minimize);
        let mut this = Self { problem, model, bits: BTreeMap::new(), products: BTreeMap::new() };
        let mut pairs = BTreeSet::new();
        for (i, j) in wanted {
            let (amount, integer) =
                this.roles(i, j).ok_or_else(|| refusal(problem.joint(), i, j))?;
            pairs.extend(this.expand(integer).iter().map(|&bit| (amount, bit)));
        }

        let amounts: BTreeSet<_> = pairs.iter().map(|pair| pair.0).collect();
        let limits = problem.joint().row_bounds();
        let rows_of = |holds: &dyn Fn(usize) -> bool| -> Vec<usize> {
            let is_among = |&row: &usize| problem.terms(row).all(|(j, _)| holds(j));
            (0..problem.joint().row_count()).filter(is_among).collect()
        };
        let amount_rows = rows_of(&|j| amounts.contains(&j));
        let mut bit_rows = rows_of(&|j| this.is_binary(j));
        bit_rows.retain(|&row| limits.lower[row] == limits.upper[row]);

        // Each row is multiplied by what any of its variables is, if that takes few new products.
        let most = MOST_GROWTH * pairs.len();
        let flipped = |pairs: &BTreeSet<Pair>| pairs.iter().map(|&(a, b)| (b, a)).collect();
        let by_bits = complete(problem, &amount_rows, &mut pairs, most);
        let mut bits_first = flipped(&pairs);
        let by_amounts = complete(problem, &bit_rows, &mut bits_first, most);
        let pairs: BTreeSet<_> = flipped(&bits_first);

        this.products =
            pairs.iter().map(|&pair| (pair, this.model.continuous("", 0.0..=1.0))).collect();
        by_bits.into_iter().for_each(|(row, bit)| this.multiply_by_bit(row, bit));
        let implied: BTreeSet<_> = by_amounts
            .into_iter()
            .flat_map(|(row, amount)| this.multiply_by_amount(row, amount))
            .collect();
        pairs.into_iter().for_each(|pair| this.enclose(pair, implied.contains(&pair)));
        Ok(this)
    }

    /// The linear terms that equal a multiple of a wanted product.
    pub fn product(&self, i: usize, j: usize, multiple: f64) -> Terms {
        let Some((amount, integer)) = self.roles(i, j) else { return Vec::new() };
        let (least, width) = self.span(amount);
        let mut terms = vec![(amount, multiple * self.span(integer).0)];
        for (place, &bit) in self.bits[&integer].iter().enumerate() {
            let weight = multiple * f64::from(1 << place);
            terms.extend([(bit, weight * least), (self.products[&(amount, bit)], weight * width)]);
        }
        terms
    }

    /// A joint point, with the values that it gives the new variables.
    pub fn lift(&self, x: &[f64]) -> Vec<f64> {
        let mut values: BTreeMap<_, _> = x.iter().copied().enumerate().collect();
        for (&integer, bits) in &self.bits {
            let steps = (x[integer] - self.span(integer).0) as u32;
            values
                .extend(bits.iter().enumerate().map(|(k, &bit)| (bit, f64::from(steps >> k & 1))));
        }
        for (&(amount, bit), &product) in &self.products {
            let (least, width) = self.span(amount);
            values.insert(product, values[&bit] * ((x[amount] - least) / width).clamp(0.0, 1.0));
        }
        values.into_values().collect()
    }

    /// A variable's least value, and the distance to its greatest.
    fn span(&self, j: usize) -> (f64, f64) {
        let joint = self.problem.joint();
        let (lower, upper) = (joint.bounds().lower[j], joint.bounds().upper[j]);
        match joint.kind(j) {
            VariableKind::Integer => (lower.ceil(), upper.floor() - lower.ceil()),
            _ => (lower, upper - lower),
        }
    }

    fn is_binary(&self, j: usize) -> bool {
        self.problem.joint().kind(j) == VariableKind::Integer && self.span(j) == (0.0, 1.0)
    }

    /// The amount and the integer factor of a product. A fixed factor is an integer with no bits.
    fn roles(&self, i: usize, j: usize) -> Option<(usize, usize)> {
        let width = |j| self.span(j).1;
        let fits = |&(amount, integer): &(usize, usize)| {
            let is_whole = self.problem.joint().kind(integer) == VariableKind::Integer;
            width(integer) <= 0.0
                || is_whole && width(integer) <= MOST_STEPS && width(amount).is_finite()
        };
        // Of two that are alike, the follower's is the integer.
        let rank = |&(_, j): &(usize, usize)| {
            (width(j) as u32, self.problem.variable_owner(j).is_none(), j)
        };
        [(i, j), (j, i)].into_iter().filter(fits).min_by_key(rank)
    }

    fn expand(&mut self, integer: usize) -> &[usize] {
        let ((least, width), is_binary) = (self.span(integer), self.is_binary(integer));
        self.bits.entry(integer).or_insert_with(|| {
            if is_binary || width <= 0.0 {
                return Vec::from_iter(is_binary.then_some(integer));
            }
            let bits: Vec<_> =
                (0..=(width as u32).ilog2()).map(|_| self.model.integer("", 0.0..=1.0)).collect();
            let terms = bits.iter().enumerate().map(|(place, &bit)| (bit, -f64::from(1 << place)));
            self.model.row("", terms.chain([(integer, 1.0)]), least..=least);
            bits
        })
    }

    /// McCormick's rows, or only u ≤ w if the others are implied.
    fn enclose(&mut self, (amount, bit): Pair, are_others_implied: bool) {
        let (product, (least, width)) = (self.products[&(amount, bit)], self.span(amount));
        self.model.row("", [(product, 1.0), (bit, -1.0)], ..=0.0);
        if !are_others_implied {
            let (shortfall, offset) = ([(amount, 1.0 / width), (product, -1.0)], least / width);
            self.model.row("", shortfall, offset..);
            self.model.row("", shortfall.into_iter().chain([(bit, 1.0)]), ..=offset + 1.0);
        }
    }

    /// From l ≤ Σ ax ≤ h follows lw ≤ Σ axw ≤ hw.
    fn multiply_by_bit(&mut self, row: usize, bit: usize) {
        let (mut terms, mut least_sum) = (Vec::new(), 0.0);
        for (amount, value) in self.problem.terms(row) {
            let (least, width) = self.span(amount);
            terms.push((self.products[&(amount, bit)], value * width));
            least_sum += value * least;
        }
        let limits = self.problem.joint().row_bounds();
        let sides = match (limits.lower[row], limits.upper[row]) {
            (lower, upper) if lower == upper => vec![(lower, 0.0..=0.0)],
            (lower, upper) => vec![(lower, 0.0..=f64::INFINITY), (upper, f64::NEG_INFINITY..=0.0)],
        };
        for (limit, side) in sides.into_iter().filter(|side| side.0.is_finite()) {
            self.model.row("", terms.iter().copied().chain([(bit, least_sum - limit)]), side);
        }
    }

    /// From Σ aw = b follows Σ awξ = bξ. If the row picks one of its bits, this implies the last
    /// two of McCormick's rows, and the pairs are returned.
    fn multiply_by_amount(&mut self, row: usize, amount: usize) -> Vec<Pair> {
        let (terms, sum) = (self.problem.terms(row), self.problem.joint().row_bounds().lower[row]);
        let (least, width) = self.span(amount);
        let products = terms.clone().map(|(bit, value)| (self.products[&(amount, bit)], value));
        let limit = -sum * least / width;
        self.model.row("", products.chain([(amount, -sum / width)]), limit..=limit);
        let picks_one = terms.clone().all(|term| term.1 == sum);
        terms.filter(|_| picks_one).map(|(bit, _)| (amount, bit)).collect()
    }
}

/// Each row with each partner of one of its variables. The pairs that this takes are added, up to
/// a total of `most`.
fn complete(
    problem: &BilevelProblem,
    rows: &[usize],
    pairs: &mut BTreeSet<Pair>,
    most: usize,
) -> Vec<(usize, usize)> {
    let mut multiplied = Vec::new();
    for &row in rows {
        let variables = problem.terms(row).map(|term| term.0);
        let of_variables = variables.clone().flat_map(|j| pairs.range((j, 0)..(j + 1, 0)));
        let partners: BTreeSet<_> = of_variables.map(|pair| pair.1).collect();
        for partner in partners {
            let needed = variables.clone().map(|j| (j, partner));
            let missing = needed.clone().filter(|pair| !pairs.contains(pair)).count();
            if pairs.len() + missing <= most && multiplied.len() < most {
                pairs.extend(needed);
                multiplied.push((row, partner));
            }
        }
    }
    multiplied
}

fn refusal(joint: &QuadraticProgram, i: usize, j: usize) -> Unsupported {
    let class = match [i, j].iter().any(|&factor| joint.kind(factor) == VariableKind::Integer) {
        true => "products whose factors lack bounds, or whose integer factor has over 2^20 values",
        false => "products of two continuous variables",
    };
    Unsupported::product(class, joint, i, j)
}
