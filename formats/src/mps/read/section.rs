//! Tells the headers of sections from data.

use super::record::{Record, keyword, number};
use crate::Cause;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Section {
    /// Before the first header.
    Start,
    Name,
    ObjectiveSense,
    ObjectiveName,
    Rows,
    Columns,
    RightHandSides,
    Ranges,
    Bounds,
    /// One triangle of Q.
    Triangle,
    /// Both triangles of Q.
    FullMatrix,
    /// Data that belongs to an N row which is left out.
    Ignored,
    /// Data that a quadratic program cannot hold, described for the user.
    Unsupported(&'static str),
    End,
}

pub const QUADRATIC_CONSTRAINT: &str = "a quadratic constraint";
pub const ORDERED_SETS: &str = "special ordered sets";

const HEADERS: &[(&str, Section)] = &[
    ("NAME", Section::Name),
    ("OBJSENSE", Section::ObjectiveSense),
    ("OBJSENS", Section::ObjectiveSense),
    ("OBJNAME", Section::ObjectiveName),
    ("ROWS", Section::Rows),
    ("COLUMNS", Section::Columns),
    ("RHS", Section::RightHandSides),
    ("RANGES", Section::Ranges),
    ("BOUNDS", Section::Bounds),
    ("QUADOBJ", Section::Triangle),
    ("QSECTION", Section::Triangle),
    ("QMATRIX", Section::FullMatrix),
    ("ENDATA", Section::End),
    ("QCMATRIX", Section::Unsupported(QUADRATIC_CONSTRAINT)),
    ("CSECTION", Section::Unsupported("a conic constraint")),
    ("SOS", Section::Unsupported(ORDERED_SETS)),
    ("SETS", Section::Unsupported(ORDERED_SETS)),
    ("INDICATORS", Section::Unsupported("indicator constraints")),
    ("GENCONS", Section::Unsupported("general constraints")),
    ("PWLOBJ", Section::Unsupported("a piecewise-linear objective")),
    ("PWLNAM", Section::Unsupported("piecewise-linear functions")),
    ("PWLCON", Section::Unsupported("piecewise-linear constraints")),
    ("LAZYCONS", Section::Unsupported("lazy constraints")),
    ("DELAYEDROWS", Section::Unsupported("lazy constraints")),
    ("USERCUTS", Section::Unsupported("user cuts")),
    ("MODELCUTS", Section::Unsupported("user cuts")),
    ("SCENARIOS", Section::Unsupported("scenarios")),
];

impl Section {
    /// The section that a line opens after this one, or `None` if the line is data.
    ///
    /// Headers start in the first column and data does not, but free-form files break both rules,
    /// and a name may be a keyword. So the shape of the line counts too.
    pub fn opened_by(self, record: &Record) -> Result<Option<Self>, Cause> {
        let (fields, indented) = (record.fields(), record.is_indented());
        if indented && fields.len() > 1 && self != Self::Start {
            return Ok(None);
        }
        let expects_word = matches!(self, Self::ObjectiveSense | Self::ObjectiveName);
        let has_value = || fields.get(2).is_some_and(|field| number(field).is_ok());
        match keyword(fields[0], HEADERS) {
            Some(section @ Self::Unsupported(_)) => Ok(Some(section)),
            Some(_) if self.holds_pairs() && has_value() => Ok(None),
            None if !indented && fields.len() == 1 && !expects_word => {
                Err(record.expected("the name of an MPS section"))
            }
            section => Ok(section),
        }
    }

    /// Whether fixed form gives the fields of a line here their places.
    pub fn has_places(self) -> bool {
        self.holds_pairs() || matches!(self, Self::Rows | Self::Bounds | Self::ObjectiveName)
    }

    /// Whether a line here is a name followed by pairs of a name and a value.
    fn holds_pairs(self) -> bool {
        use Section::*;
        matches!(self, Columns | RightHandSides | Ranges | Triangle | FullMatrix)
    }
}
