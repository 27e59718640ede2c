//! Reads the segments that follow the header, in any order, and builds the model from them.

use std::collections::HashSet;

use karush_core::expression::{Expression, Model, Variable};
use karush_core::problem::Sense;

use super::bounds::{self, RowLimits};
use super::header::{Header, IMPORTED_FUNCTIONS, LOGICAL_CONSTRAINTS};
use super::source::{Encoding, Source};
use super::{File, Suffix, Target, formula};
use crate::{Cause, Limits, ReadError};

/// The suffixes by which variables are put in special ordered sets.
const SET_SUFFIXES: [&str; 2] = ["sosno", "sos"];

pub(super) fn read(bytes: &[u8], limits: Limits) -> Result<File, ReadError> {
    let mut source = Source::new(bytes);
    let header = Header::read(&mut source, limits).map_err(|cause| match cause {
        Cause::Empty => cause.into(),
        _ => source.locate(cause),
    })?;
    let mut reader = Reader::new(source, header);
    reader.read_segments().map_err(|cause| reader.source.locate(cause))?;
    reader.check_complete()?;
    Ok(reader.finish()?)
}

/// A row or an objective, whose two parts come in different segments.
#[derive(Clone, Default)]
struct Function {
    nonlinear: Option<Expression>,
    linear: Option<Expression>,
}

impl Function {
    fn whole(self) -> Expression {
        self.nonlinear.unwrap_or_default() + self.linear.unwrap_or_default()
    }
}

struct Reader<'a> {
    source: Source<'a>,
    header: Header,
    model: Model,
    variables: Vec<Variable>,
    /// The variables and then the defined variables.
    symbols: Vec<Option<Expression>>,
    rows: Vec<Function>,
    objectives: Vec<Function>,
    senses: Vec<Sense>,
    row_limits: Vec<RowLimits>,
    start_y: Vec<f64>,
    suffixes: Vec<Suffix>,
    /// The names of the segments that are not about one function or defined variable.
    seen: HashSet<String>,
    jacobian_entries: usize,
    gradient_entries: usize,
}

impl<'a> Reader<'a> {
    fn new(source: Source<'a>, header: Header) -> Self {
        let mut model = Model::new();
        let variables: Vec<_> = (0..header.variables).map(|_| model.variable(.., 0.0)).collect();
        let mut symbols: Vec<_> = variables.iter().map(|variable| Some(variable.into())).collect();
        symbols.resize(header.variables + header.defined_variables, None);
        Self {
            source,
            model,
            variables,
            symbols,
            rows: vec![Function::default(); header.rows],
            objectives: vec![Function::default(); header.objectives],
            senses: vec![Sense::Minimize; header.objectives],
            row_limits: Vec::new(),
            start_y: Vec::new(),
            suffixes: Vec::new(),
            seen: HashSet::new(),
            jacobian_entries: 0,
            gradient_entries: 0,
            header,
        }
    }

    fn read_segments(&mut self) -> Result<(), Cause> {
        while self.source.try_record()? {
            let key = self.source.key()?;
            if b"rbxdk".contains(&key) {
                self.once(char::from(key).into())?;
            }
            match key {
                b'C' | b'O' => self.nonlinear_part(key)?,
                b'J' | b'G' => self.linear_part(key)?,
                b'V' => self.defined_variable()?,
                b'r' => self.row_limits = bounds::of_rows(&mut self.source, &self.header)?,
                b'b' => bounds::of_variables(&mut self.source, &self.header, &mut self.model)?,
                b'x' => {
                    self.model.outline_mut().start = self.start("variable", self.variables.len())?
                }
                b'd' => self.start_y = self.start("row", self.rows.len())?,
                b'k' => self.skip_column_counts()?,
                b'S' => self.suffix()?,
                b'F' => return Err(IMPORTED_FUNCTIONS),
                b'L' => return Err(LOGICAL_CONSTRAINTS),
                _ => return Err(self.source.unexpected("the start of a segment", key)),
            }
        }
        Ok(())
    }

    fn once(&mut self, segment: String) -> Result<(), Cause> {
        self.seen.replace(segment).map_or(Ok(()), |segment| Err(Cause::RepeatedSegment { segment }))
    }

    fn nonlinear_part(&mut self, key: u8) -> Result<(), Cause> {
        let (kind, functions) =
            if key == b'C' { ("row", &mut self.rows) } else { ("objective", &mut self.objectives) };
        let index = self.source.index(kind, functions.len())?;
        if key == b'O' && self.source.natural()? != 0 {
            self.senses[index] = Sense::Maximize;
        }
        let part = vacant(&mut functions[index].nonlinear, key, index)?;
        *part = Some(formula::read(&mut self.source, &self.symbols)?);
        Ok(())
    }

    fn linear_part(&mut self, key: u8) -> Result<(), Cause> {
        let (kind, functions, entries) = match key {
            b'J' => ("row", &mut self.rows, &mut self.jacobian_entries),
            _ => ("objective", &mut self.objectives, &mut self.gradient_entries),
        };
        let index = self.source.index(kind, functions.len())?;
        let part = vacant(&mut functions[index].linear, key, index)?;
        let count = self.source.count("terms")?;
        *part = Some(linear_terms(&mut self.source, count, &self.symbols[..self.variables.len()])?);
        *entries += count;
        Ok(())
    }

    fn defined_variable(&mut self) -> Result<(), Cause> {
        let index = self.source.index("variable", self.symbols.len())?;
        vacant(&mut self.symbols[index], b'V', index)?;
        let count = self.source.count("terms")?;
        // Which function is the first to use it.
        self.source.integer()?;
        let linear = linear_terms(&mut self.source, count, &self.symbols)?;
        self.symbols[index] = Some(formula::read(&mut self.source, &self.symbols)? + linear);
        Ok(())
    }

    fn start(&mut self, kind: &'static str, length: usize) -> Result<Vec<f64>, Cause> {
        let mut start = vec![0.0; length];
        for _ in 0..self.source.count("starting values")? {
            self.source.record()?;
            let index = self.source.index(kind, length)?;
            start[index] = self.source.finite()?;
        }
        Ok(start)
    }

    fn skip_column_counts(&mut self) -> Result<(), Cause> {
        for _ in 0..self.source.count("columns")? {
            self.source.record()?;
            self.source.natural()?;
        }
        Ok(())
    }

    fn suffix(&mut self) -> Result<(), Cause> {
        let flags = self.source.natural()?;
        let (target, kind, length) = match flags % Suffix::REAL {
            0 => (Target::Variables, "variable", self.header.variables),
            1 => (Target::Rows, "row", self.header.rows),
            2 => (Target::Objectives, "objective", self.header.objectives),
            _ => (Target::Problem, "problem", 1),
        };
        let (count, name) = (self.source.count("suffix values")?, self.source.name()?);
        self.once(format!("S{} {name}", target as usize))?;
        let mut values = Vec::new();
        for _ in 0..count {
            self.source.record()?;
            let index = self.source.index(kind, length)?;
            let is_real = flags & Suffix::REAL != 0 || self.source.encoding == Encoding::Text;
            let value = if is_real { self.source.real()? } else { self.source.integer()? as f64 };
            if value != 0.0 && SET_SUFFIXES.contains(&name.as_str()) {
                return Err(Cause::Feature { feature: "special ordered sets (SOS)" });
            }
            values.push((index, value));
        }
        self.suffixes.push(Suffix { name, target, values });
        Ok(())
    }

    /// The format has no end mark, so a file that was cut between segments shows only here.
    fn check_complete(&self) -> Result<(), Cause> {
        let lacks = |functions: &[Function]| functions.iter().any(|part| part.nonlinear.is_none());
        let header = &self.header;
        let gaps = [
            (lacks(&self.rows), "a C segment for every row"),
            (lacks(&self.objectives), "an O segment for every objective"),
            (header.rows > 0 && !self.seen.contains("r"), "the rows' limits (segment r)"),
            (header.variables > 0 && !self.seen.contains("b"), "the variables' limits (segment b)"),
            (
                self.jacobian_entries < header.jacobian_entries,
                "all its Jacobian entries (segments J)",
            ),
            (
                self.gradient_entries < header.gradient_entries,
                "all its gradient entries (segments G)",
            ),
        ];
        match gaps.into_iter().find(|&(is_missing, _)| is_missing) {
            Some((_, missing)) => Err(Cause::Truncated { missing }),
            None => Ok(()),
        }
    }

    fn finish(self) -> Result<File, Cause> {
        let (mut model, header) = (self.model, self.header);
        // The model keeps hold only of formulas that something else still refers to.
        drop(self.symbols);
        for (row, limits) in self.rows.into_iter().zip(self.row_limits) {
            match limits {
                RowLimits::Between(lower, upper) => model.constrain(row.whole(), lower..=upper),
                RowLimits::Complements(variable) => {
                    model.complement(row.whole(), self.variables[variable])
                }
            };
        }
        for (objective, sense) in self.objectives.into_iter().zip(self.senses) {
            model.add_objective(sense, objective.whole());
        }
        model.outline_mut().start_y = self.start_y;
        if !header.integer_variables.is_empty() && !model.is_linear() {
            return Err(Cause::Feature { feature: "integer variables and nonlinear functions" });
        }
        header
            .integer_variables
            .iter()
            .for_each(|&index| model.make_integer(self.variables[index]));
        Ok(File {
            model,
            bilevel: None,
            warnings: Vec::new(),
            suffixes: self.suffixes,
            options: header.options,
            bound_tolerance: header.bound_tolerance,
            objective_names: Vec::new(),
        })
    }
}

/// The place for a segment's expression, provided that no earlier segment has filled it.
fn vacant(
    place: &mut Option<Expression>,
    key: u8,
    index: usize,
) -> Result<&mut Option<Expression>, Cause> {
    match place {
        None => Ok(place),
        Some(_) => Err(Cause::RepeatedSegment { segment: format!("{}{index}", char::from(key)) }),
    }
}

fn linear_terms(
    source: &mut Source<'_>,
    count: usize,
    symbols: &[Option<Expression>],
) -> Result<Expression, Cause> {
    let mut sum = Expression::default();
    for _ in 0..count {
        source.record()?;
        sum += formula::symbol(source, symbols)? * source.finite()?;
    }
    Ok(sum)
}
