//! W⁻¹ for W = H + R + Θ: a diagonal, but for the groups of variables that H couples.

use karush_core::backend::LinearError;
use karush_core::newton::{Assembler, Blocks};
use karush_core::operator::{column, columns};
use nalgebra::{Cholesky, DMatrix, DVector, Dyn};
use sprs::CsMat;

/// A group's block of W⁻¹ is dense, and so is its share of the matrix. Beyond this many variables
/// or rows that would take minutes, where `k2` takes moments.
const LARGEST_GROUP: usize = 3000;

#[derive(Clone, Debug, Default)]
pub struct Inverse {
    /// For a separate variable its entry of W⁻¹, and for the others 1.
    pub diagonal: Vec<f64>,
    is_separate: Vec<bool>,
    groups: Vec<Group>,
}

/// Variables that H connects, and the rows of A in which they appear, both in increasing order.
#[derive(Clone, Debug)]
struct Group {
    variables: Vec<usize>,
    rows: Vec<usize>,
    factor: Option<Cholesky<f64, Dyn>>,
    scratch: DVector<f64>,
}

impl Inverse {
    pub fn new(blocks: &Blocks) -> Result<Self, LinearError> {
        let hessian = blocks.hessian.entries().ok_or(LinearError::NoEntries)?;
        let n = hessian.cols();
        let mut inverse =
            Self { diagonal: vec![1.0; n], is_separate: vec![true; n], groups: Vec::new() };
        for variables in connected_groups(hessian) {
            let mut rows = Vec::new();
            for &variable in &variables {
                inverse.is_separate[variable] = false;
                rows.extend(blocks.jacobian.entries().map_or(&[][..], |a| column(a, variable).0));
            }
            rows.sort_unstable();
            rows.dedup();
            if variables.len().max(rows.len()) > LARGEST_GROUP {
                return Err(LinearError::Other(format!(
                    "k1 would be dense, since the Hessian couples {} variables that appear in {} rows \
                     (its limit is {LARGEST_GROUP} of either). Use k2",
                    variables.len(),
                    rows.len()
                )));
            }
            let scratch = DVector::zeros(variables.len());
            inverse.groups.push(Group { variables, rows, factor: None, scratch });
        }
        Ok(inverse)
    }

    /// Whether H couples this variable to no other.
    pub fn is_separate(&self, variable: usize) -> bool {
        self.is_separate[variable]
    }

    pub fn update(&mut self, blocks: &Blocks) -> Result<(), LinearError> {
        let hessian = blocks.hessian.entries().ok_or(LinearError::NoEntries)?;
        blocks.eliminated_diagonal(&mut self.diagonal);
        self.groups.iter_mut().try_for_each(|group| group.factor(hessian, &self.diagonal))?;
        let mut is_definite = true;
        let entries = self.diagonal.iter_mut().zip(&self.is_separate);
        for ((entry, &is_separate), (_, values)) in entries.zip(columns(hessian)) {
            *entry =
                if is_separate { (*entry + values.first().unwrap_or(&0.0)).recip() } else { 1.0 };
            is_definite &= *entry >= 0.0 && entry.is_finite();
        }
        if is_definite { Ok(()) } else { Err(LinearError::Breakdown) }
    }

    /// Overwrites x with W⁻¹x.
    pub fn apply(&mut self, x: &mut [f64]) {
        x.iter_mut().zip(&self.diagonal).for_each(|(x, inverse)| *x *= inverse);
        for Group { variables, factor, scratch, .. } in &mut self.groups {
            scratch.iter_mut().zip(&*variables).for_each(|(entry, &j)| *entry = x[j]);
            factor.iter().for_each(|factor| factor.solve_mut(scratch));
            scratch.iter().zip(&*variables).for_each(|(&entry, &j)| x[j] = entry);
        }
    }

    /// Adds each group's share of AW⁻¹Aᵀ, as CᵀC with C = L⁻¹Aᵀ.
    pub fn add_coupled_products(&self, jacobian: &CsMat<f64>, matrix: &mut Assembler) {
        for Group { variables, rows, factor, .. } in &self.groups {
            let mut root = DMatrix::zeros(variables.len(), rows.len());
            for (place, &variable) in variables.iter().enumerate() {
                let (indices, values) = column(jacobian, variable);
                indices.iter().zip(values).for_each(|(i, &a)| root[(place, place_of(rows, i))] = a);
            }
            factor.iter().for_each(|factor| {
                factor.l_dirty().solve_lower_triangular_unchecked_mut(&mut root)
            });
            let product = root.transpose() * &root;
            for (j, &row) in rows.iter().enumerate() {
                matrix.extend((0..=j).map(|i| (rows[i], row, product[(i, j)])));
            }
        }
    }
}

impl Group {
    fn factor(&mut self, hessian: &CsMat<f64>, diagonal: &[f64]) -> Result<(), LinearError> {
        let order = self.variables.len();
        let mut lower =
            self.factor.take().map_or_else(|| DMatrix::zeros(order, order), Cholesky::unpack_dirty);
        lower.fill(0.0);
        for (place, &variable) in self.variables.iter().enumerate() {
            let (rows, values) = column(hessian, variable);
            rows.iter()
                .zip(values)
                .for_each(|(i, &h)| lower[(place, place_of(&self.variables, i))] = h);
            lower[(place, place)] += diagonal[variable];
        }
        self.factor = Some(Cholesky::new(lower).ok_or(LinearError::Breakdown)?);
        Ok(())
    }
}

fn place_of(sorted: &[usize], index: &usize) -> usize {
    sorted.partition_point(|other| other < index)
}

/// The connected components of a symmetric pattern that have more than one member.
fn connected_groups(upper: &CsMat<f64>) -> Vec<Vec<usize>> {
    let mut leader: Vec<usize> = (0..upper.cols()).collect();
    let find = |leader: &mut [usize], mut member: usize| {
        while leader[member] != member {
            leader[member] = leader[leader[member]];
            member = leader[member];
        }
        member
    };
    for (_, (i, j)) in upper {
        let (first, second) = (find(&mut leader, i), find(&mut leader, j));
        leader[first] = second;
    }
    let mut members: Vec<_> =
        (0..upper.cols()).map(|member| (find(&mut leader, member), member)).collect();
    members.sort_unstable();
    let groups = members.chunk_by(|a, b| a.0 == b.0).filter(|group| group.len() > 1);
    groups.map(|group| group.iter().map(|&(_, member)| member).collect()).collect()
}
