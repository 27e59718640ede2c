//! The ten lines of text that every file starts with.

use super::source::{Encoding, Source};
use crate::limits::check_room;
use crate::{Cause, Limits};

/// When the second option has this value, a tolerance follows the options.
const TOLERANCE_FOLLOWS: i64 = 3;

/// About the bytes that a model takes for each variable, row or objective, while its lists grow.
const BYTES_EACH: usize = 160;
const DECLARED: &str = "variables, rows and objectives";

pub(super) const IMPORTED_FUNCTIONS: Cause = Cause::Feature { feature: "imported functions" };
pub(super) const LOGICAL_CONSTRAINTS: Cause = Cause::Feature { feature: "logical constraints" };

pub(super) fn is_binary(head: &[u8]) -> bool {
    matches!(head, [b'b', b'0'..=b'9' | b' ' | b'\t' | b'\r' | b'\n', ..])
}

pub(super) struct Header {
    pub options: Vec<i64>,
    pub bound_tolerance: Option<f64>,
    pub variables: usize,
    pub rows: usize,
    pub objectives: usize,
    pub defined_variables: usize,
    pub jacobian_entries: usize,
    pub gradient_entries: usize,
    pub integer_variables: Vec<usize>,
    /// The binary variables are among the integer ones.
    pub binary_variables: std::ops::Range<usize>,
}

impl Header {
    /// Leaves the source in the encoding of the segments.
    pub fn read(source: &mut Source<'_>, limits: Limits) -> Result<Self, Cause> {
        if !source.try_record()? {
            return Err(Cause::Empty);
        }
        let form = source.key()?;
        if !matches!(form, b'g' | b'b') {
            return Err(source.unexpected("an .nl file, which starts with g or b", form));
        }
        let (options, bound_tolerance) = read_options(source)?;

        let sizes = ["variables", "rows", "objectives", "ranges", "equalities", "logical rows"];
        let [variables, rows, objectives, _, _, logical] = line(source, 3, sizes)?;
        if logical > 0 {
            return Err(LOGICAL_CONSTRAINTS);
        }
        for (count, things) in [variables, rows, objectives].into_iter().zip(sizes) {
            limits.check_dimension(count, things)?;
        }
        let mut declared = variables + rows + objectives;
        source.check_count(declared, DECLARED)?;
        check_room(declared, DECLARED, BYTES_EACH)?;
        line(source, 2, ["nonlinear rows", "nonlinear objectives"])?;
        line(source, 2, ["network rows"; 2])?;
        let nonlinear = line(source, 2, ["nonlinear variables"; 3])?;
        let [_, functions, arithmetic] = line(source, 2, ["arcs", "functions", "number formats"])?;
        if functions > 0 {
            return Err(IMPORTED_FUNCTIONS);
        }
        let discrete = line(source, 2, ["integer variables"; 5])?;
        let integer_variables = integer_variables(variables, nonlinear, discrete)?;
        let [jacobian_entries, gradient_entries] =
            line(source, 2, ["Jacobian entries", "gradient entries"])?;
        // The lengths of the longest names.
        line(source, 0, [])?;
        let defined_variables = line(source, 5, ["defined variables"; 5])?.iter().sum();
        limits.check_dimension(defined_variables, "defined variables")?;
        declared += defined_variables;
        check_room(declared, DECLARED, BYTES_EACH)?;

        source.encoding = match (form, arithmetic) {
            (b'g', _) => Encoding::Text,
            (_, 0 | 1) => Encoding::LittleEndian,
            (_, 2) => Encoding::BigEndian,
            _ => return Err(Cause::Feature { feature: "binary numbers that are not IEEE 754" }),
        };
        let [binary, general, ..] = discrete;
        Ok(Self {
            options,
            bound_tolerance,
            variables,
            rows,
            objectives,
            defined_variables,
            jacobian_entries,
            gradient_entries,
            integer_variables,
            binary_variables: variables - general - binary..variables - general,
        })
    }
}

fn read_options(source: &mut Source<'_>) -> Result<(Vec<i64>, Option<f64>), Cause> {
    let count = if source.has_field() { source.count("options")? } else { 0 };
    let options = (0..count).map(|_| source.integer()).collect::<Result<Vec<_>, _>>()?;
    let tolerance = match options.get(1) {
        Some(&TOLERANCE_FOLLOWS) if source.has_field() => Some(source.finite()?),
        Some(&TOLERANCE_FOLLOWS) => Some(0.0),
        _ => None,
    };
    source.skip_fields();
    Ok((options, tolerance))
}

/// The counts on a line. Old writers give only the `required` ones, and new ones may give more.
fn line<const N: usize>(
    source: &mut Source<'_>,
    required: usize,
    things: [&'static str; N],
) -> Result<[usize; N], Cause> {
    if !source.try_record()? {
        return Err(Cause::Truncated { missing: "the rest of its header" });
    }
    let mut counts = [0; N];
    for (place, things) in things.into_iter().enumerate() {
        if place < required || source.has_field() {
            counts[place] = source.count(things)?;
        }
    }
    source.skip_fields();
    Ok(counts)
}

/// The variables come in groups, by where they occur nonlinearly, and each ends with its integers.
fn integer_variables(
    variables: usize,
    [in_rows, in_objectives, in_both]: [usize; 3],
    [binary, general, of_both, of_rows, of_objectives]: [usize; 5],
) -> Result<Vec<usize>, Cause> {
    let groups = [
        (in_both, of_both),
        (in_rows, of_rows),
        (in_rows.max(in_objectives), of_objectives),
        (variables, binary + general),
    ];
    let mut integers: Vec<usize> = Vec::new();
    for (end, count) in groups.into_iter().filter(|&(_, count)| count > 0) {
        let first_free = integers.last().map_or(0, |last| last + 1);
        if end > variables || first_free + count > end {
            let reason = "there are not that many variables to be integers";
            return Err(Cause::value(&count.to_string(), reason));
        }
        integers.extend(end - count..end);
    }
    Ok(integers)
}
