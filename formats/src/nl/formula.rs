//! Reads an expression, which a file gives with each operator before its operands.

use karush_core::expression::Expression;

use super::header::IMPORTED_FUNCTIONS;
use super::source::Source;
use crate::Cause;

/// How an operator makes its result.
#[derive(Clone, Copy)]
enum Rule {
    Unary(fn(&Expression) -> Expression),
    Binary(Pairing),
    /// Combines any number of operands, from the left.
    List(Pairing),
    Conditional,
    /// Slopes and breakpoints in turn, and last the argument.
    PiecewiseLinear,
}

type Pairing = fn(Expression, Expression) -> Expression;

/// `symbols` holds the variables and then the defined variables, as far as they are defined yet.
pub(super) fn read(
    source: &mut Source<'_>,
    symbols: &[Option<Expression>],
) -> Result<Expression, Cause> {
    let mut operands: Vec<Expression> = Vec::new();
    // Each open operator, with where its operands start and end in `operands`.
    let mut open: Vec<(Rule, usize, usize)> = Vec::new();
    loop {
        source.record()?;
        let mut finished = match source.key()? {
            b'v' => symbol(source, symbols)?,
            b'o' => {
                let rule = rule(source.natural()?)?;
                let count = operand_count(source, rule)?;
                if let Rule::PiecewiseLinear = rule {
                    let pieces =
                        (1..count).map(|_| piece(source)).collect::<Result<Vec<_>, _>>()?;
                    source.record()?;
                    match source.key()? {
                        b'v' => piecewise_linear(&pieces, &symbol(source, symbols)?),
                        key => return Err(source.unexpected("a variable", key)),
                    }
                } else {
                    open.push((rule, operands.len(), operands.len() + count));
                    continue;
                }
            }
            b'f' | b'h' => return Err(IMPORTED_FUNCTIONS),
            key => number(source, key, "an operator, a variable or a number")?.into(),
        };
        loop {
            let Some(&(rule, start, end)) = open.last() else { return Ok(finished) };
            operands.push(finished);
            if operands.len() < end {
                break;
            }
            open.pop();
            finished = apply(rule, operands.drain(start..));
        }
    }
}

pub(super) fn symbol(
    source: &mut Source<'_>,
    symbols: &[Option<Expression>],
) -> Result<Expression, Cause> {
    let index = source.index("variable", symbols.len())?;
    let undefined = || Cause::value(&format!("v{index}"), "its V segment must come first");
    symbols[index].clone().ok_or_else(undefined)
}

fn number(source: &mut Source<'_>, key: u8, expected: &'static str) -> Result<f64, Cause> {
    match key {
        b'n' => source.real(),
        b's' => Ok(source.short()? as f64),
        b'l' => Ok(source.integer()? as f64),
        _ => Err(source.unexpected(expected, key)),
    }
}

fn piece(source: &mut Source<'_>) -> Result<f64, Cause> {
    source.record()?;
    let key = source.key()?;
    number(source, key, "a slope or a breakpoint")
}

fn operand_count(source: &mut Source<'_>, rule: Rule) -> Result<usize, Cause> {
    let per_item = match rule {
        Rule::Unary(_) => return Ok(1),
        Rule::Binary(_) => return Ok(2),
        Rule::Conditional => return Ok(3),
        Rule::List(_) => 1,
        Rule::PiecewiseLinear => 2,
    };
    source.record()?;
    match source.count("operands")? {
        0 => Err(Cause::value("0", "an operator needs an operand")),
        items => Ok(per_item * items),
    }
}

fn apply(rule: Rule, mut operands: impl Iterator<Item = Expression>) -> Expression {
    let mut next = || operands.next().unwrap_or_default();
    let first = next();
    match rule {
        Rule::Unary(function) => function(&first),
        Rule::Binary(pairing) | Rule::List(pairing) => operands.fold(first, pairing),
        Rule::Conditional => first.if_else(next(), next()),
        Rule::PiecewiseLinear => unreachable!("its operands are read with it"),
    }
}

fn rule(code: usize) -> Result<Rule, Cause> {
    use Rule::{Binary, List, Unary};
    let unsupported = |feature| Err(Cause::unsupported(feature, &format!("o{code}")));
    Ok(match code {
        0 => Binary(|a, b| a + b),
        1 => Binary(|a, b| a - b),
        2 => Binary(|a, b| a * b),
        3 => Binary(|a, b| a / b),
        4 => Binary(|a, b| &a - truncated(&(&a / &b)) * b),
        5 | 76 | 78 => Binary(|a, b| a.pow(b)),
        6 => Binary(|a, b| (a - b).max(0)),
        11 => List(|a, b| a.min(b)),
        12 => List(|a, b| a.max(b)),
        13 => Unary(Expression::floor),
        14 => Unary(Expression::ceil),
        15 => Unary(Expression::abs),
        16 => Unary(|a| -a),
        20 => Binary(|a, b| a.if_else(1, b)),
        21 => Binary(|a, b| a.if_else(b, 0)),
        22 => Binary(|a, b| a.is_below(b)),
        23 => Binary(|a, b| a.is_at_most(b)),
        24 | 73 => Binary(|a, b| a.is_equal_to(b)),
        28 => Binary(|a, b| b.is_at_most(a)),
        29 => Binary(|a, b| b.is_below(a)),
        30 => Binary(|a, b| 1.0 - a.is_equal_to(b)),
        34 => Unary(|a| a.is_equal_to(0)),
        35 | 72 => Rule::Conditional,
        37 => Unary(Expression::tanh),
        38 => Unary(Expression::tan),
        39 => Unary(Expression::sqrt),
        40 => Unary(Expression::sinh),
        41 => Unary(Expression::sin),
        42 => Unary(Expression::log10),
        43 => Unary(Expression::ln),
        44 => Unary(Expression::exp),
        45 => Unary(Expression::cosh),
        46 => Unary(Expression::cos),
        47 => Unary(Expression::atanh),
        48 => Binary(|a, b| a.atan2(b)),
        49 => Unary(Expression::atan),
        50 => Unary(Expression::asinh),
        51 => Unary(Expression::asin),
        52 => Unary(Expression::acosh),
        53 => Unary(Expression::acos),
        54 => List(|a, b| a + b),
        55 => Binary(|a, b| truncated(&(a / b))),
        56 => return unsupported("rounding to significant digits (precision)"),
        57 => Binary(|a, places| at_decimal_places(a, places, rounded)),
        58 => Binary(|a, places| at_decimal_places(a, places, truncated)),
        59..=63 | 66..=69 | 74 | 75 => return unsupported("a counting or all-different operator"),
        64 => Rule::PiecewiseLinear,
        65 => return unsupported("a choice between strings"),
        70 => List(|a, b| a.if_else(b, 0)),
        71 => List(|a, b| a.if_else(1, b)),
        77 => Unary(|a| a.pow(2)),
        _ => return unsupported("an unknown operator"),
    })
}

fn truncated(number: &Expression) -> Expression {
    number.is_below(0).if_else(number.ceil(), number.floor())
}

fn rounded(number: &Expression) -> Expression {
    number.is_below(0).if_else((number - 0.5).ceil(), (number + 0.5).floor())
}

fn at_decimal_places(
    number: Expression,
    places: Expression,
    to_whole: fn(&Expression) -> Expression,
) -> Expression {
    let shift = Expression::from(10).pow(places);
    to_whole(&(number * &shift)) / shift
}

/// The continuous function with these slopes and breakpoints that is zero at zero. At a breakpoint
/// its slope is that on the side of zero, and at zero that on the right.
fn piecewise_linear(pieces: &[f64], argument: &Expression) -> Expression {
    let mut slope_at_zero = pieces[0];
    let mut bends = Expression::default();
    for around in pieces.windows(3).step_by(2) {
        let (change, breakpoint) = (around[2] - around[0], around[1]);
        if breakpoint <= 0.0 {
            slope_at_zero = around[2];
            bends -= change * Expression::from(0).min(argument - breakpoint);
        } else {
            bends += change * Expression::from(0).max(argument - breakpoint);
        }
    }
    bends + slope_at_zero * argument
}
