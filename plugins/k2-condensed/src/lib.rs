//! A formulation as a plugin: K2 with its inequality rows eliminated.

#![forbid(unsafe_code)]

use karush_plugins::{Assembler, Blocks, Formulation, LinearError, MatrixClass, Parts, columns};

karush_plugins::export!(formulation = Condensed { longest_row: 30, ..Condensed::default() });

/// ```text
/// ⎡ −(H + R + Θ + CᵀW⁻¹C)   Bᵀ ⎤ ⎡Δx⎤
/// ⎣           B             D  ⎦ ⎣Δy⎦       W = D + a²(R + Θ)⁻¹, taken at each row's slack
/// ```
///
/// The formulation `k2-condensed`. C holds the inequality rows of A, and B the others. Pick it when
/// there are many more inequalities than variables. An inequality is known by its slack: a bounded
/// variable with one entry a in A and none in H. The row and its slack both leave the system.
#[derive(Clone, Debug, Default)]
struct Condensed {
    /// A row with more entries stays in B, since it would make CᵀW⁻¹C dense.
    longest_row: usize,
    inequalities: Vec<Inequality>,
    /// For each unknown of K2, its row in this matrix unless it is eliminated.
    places: Vec<Option<usize>>,
    /// R + Θ.
    diagonal: Vec<f64>,
    /// The first part of K2's right-hand side.
    top: Vec<f64>,
}

#[derive(Clone, Debug)]
struct Inequality {
    row: usize,
    /// The slack's column, and the index of its entry among the values of A.
    slack: (usize, usize),
    /// For each other entry, its column in this matrix and that index.
    entries: Vec<(usize, usize)>,
}

impl Inequality {
    /// The slack's entry a, the row's weight W, and its residual once the slack is eliminated.
    fn reduced(&self, of: &Condensed, blocks: &Blocks, values: &[f64], residual: f64) -> [f64; 3] {
        let (a, theta) = (values[self.slack.1], of.diagonal[self.slack.0]);
        let weight = blocks.dual_shift[self.row] + a * a / theta;
        [a, weight, residual + a * of.top[self.slack.0] / theta]
    }
}

impl Formulation for Condensed {
    fn name(&self) -> &str {
        "k2-condensed"
    }

    fn summary(&self) -> &str {
        "augmented system with the inequality rows eliminated"
    }

    fn class(&self) -> MatrixClass {
        MatrixClass::QuasiDefinite
    }

    fn configure(&mut self, option: &str, value: &str) -> Result<(), String> {
        let count = value.parse().ok().filter(|_| option == "longest_row");
        self.longest_row = count.ok_or("its one option is longest_row, a number of entries")?;
        Ok(())
    }

    fn analyse(&mut self, blocks: &Blocks) -> Result<Vec<i8>, LinearError> {
        let (Parts { x: n, y: m, .. }, (hessian, jacobian)) = (blocks.sizes(), blocks.entries()?);
        let mut is_slack = vec![false; n];
        blocks.bounds.iter().for_each(|bound| is_slack[bound.variable] = true);
        hessian.iter().for_each(|(_, (i, j))| (is_slack[i], is_slack[j]) = (false, false));
        columns(jacobian).enumerate().for_each(|(j, (rows, _))| is_slack[j] &= rows.len() == 1);
        let mut rows = vec![Vec::new(); m];
        jacobian.iter().enumerate().for_each(|(index, (_, (i, j)))| rows[i].push((j, index)));

        self.places = vec![Some(0); n + m];
        self.inequalities.clear();
        for (row, mut entries) in rows.into_iter().enumerate() {
            let slack = entries.iter().rposition(|&(j, _)| is_slack[j]);
            if let Some(slack) = slack.filter(|_| entries.len() - 1 <= self.longest_row) {
                let slack = entries.remove(slack);
                (self.places[slack.0], self.places[n + row]) = (None, None);
                self.inequalities.push(Inequality { row, slack, entries });
            }
        }
        self.places.iter_mut().flatten().enumerate().for_each(|(next, place)| *place = next);
        for (column, _) in self.inequalities.iter_mut().flat_map(|row| &mut row.entries) {
            *column = self.places[*column].expect("a slack lies in one row only");
        }
        (self.diagonal, self.top) = (vec![0.0; n], vec![0.0; n]);
        Ok((0..n + m)
            .filter_map(|k| self.places[k].and(Some(if k < n { -1 } else { 1 })))
            .collect())
    }

    fn update(&mut self, blocks: &Blocks) -> Result<(), LinearError> {
        blocks.eliminated_diagonal(&mut self.diagonal);
        Ok(())
    }

    fn assemble(&mut self, blocks: &Blocks, matrix: &mut Assembler) -> Result<(), LinearError> {
        let (n, (hessian, jacobian)) = (blocks.sizes().x, blocks.entries()?);
        let k2 = (hessian.iter().map(|(value, (i, j))| (i, j, -value)))
            .chain(self.diagonal.iter().enumerate().map(|(j, value)| (j, j, -value)))
            .chain(jacobian.iter().map(|(&value, (i, j))| (n + i, j, value)))
            .chain(blocks.dual_shift.iter().enumerate().map(|(i, &value)| (n + i, n + i, value)));
        matrix.extend(k2.filter_map(|(i, j, v)| Some((self.places[i]?, self.places[j]?, v))));
        let values = jacobian.data();
        for row in &self.inequalities {
            let [_, weight, _] = row.reduced(self, blocks, values, 0.0);
            for (k, &(j, index)) in row.entries.iter().enumerate() {
                let factor = -values[index] / weight;
                matrix.extend(row.entries[..=k].iter().map(|&(i, at)| (i, j, factor * values[at])));
            }
        }
        Ok(())
    }

    fn right_hand_side(&mut self, blocks: &Blocks, residual: Parts<&[f64]>, reduced: &mut [f64]) {
        let values = blocks.entries().expect("analyse had them").1.data();
        blocks.eliminate_bounds(residual, &mut self.top);
        let k2 = self.top.iter().chain(residual.y).zip(&self.places);
        k2.for_each(|(&value, place)| _ = place.map(|place| reduced[place] = value));
        for row in &self.inequalities {
            let [_, weight, right] = row.reduced(self, blocks, values, residual.y[row.row]);
            row.entries.iter().for_each(|&(j, at)| reduced[j] -= values[at] * right / weight);
        }
    }

    fn recover(
        &mut self,
        blocks: &Blocks,
        residual: Parts<&[f64]>,
        solution: &[f64],
        step: Parts<&mut [f64]>,
    ) {
        let values = blocks.entries().expect("analyse had them").1.data();
        blocks.eliminate_bounds(residual, &mut self.top);
        let k2 = step.x.iter_mut().chain(step.y.iter_mut()).zip(&self.places);
        k2.for_each(|(value, place)| *value = place.map_or(0.0, |place| solution[place]));
        for inequality @ &Inequality { row, slack: (slack, _), .. } in &self.inequalities {
            let [a, weight, right] = inequality.reduced(self, blocks, values, residual.y[row]);
            let change: f64 =
                inequality.entries.iter().map(|&(j, k)| values[k] * solution[j]).sum();
            step.y[row] = (right - change) / weight;
            // Two equations give the slack's step. Take the one with the larger pivot.
            step.x[slack] = match self.diagonal[slack] > a.abs() {
                true => (a * step.y[row] - self.top[slack]) / self.diagonal[slack],
                false => (residual.y[row] - change - blocks.dual_shift[row] * step.y[row]) / a,
            };
        }
        blocks.recover_bounds(residual, step);
    }
}
