//! The markets of two papers by Inês Soares, Maria João Alves and Carlos Henggeler Antunes (2021).
//!
//! Models SI and SIAC are from the paper on the deterministic bounding procedure, in the European
//! Journal of Operational Research. The ten problems are from the paper on population methods for
//! several followers, in the International Transactions in Operational Research.

#![allow(dead_code, reason = "the example, the tests and the benchmark each use a part")]

use super::market::{Appliance, Contract, Heater, Household, Market, SLOTS, Steps};

#[rustfmt::skip]
const SPOT: Steps = &[
    (8, 0.050), (16, 0.035), (24, 0.045), (32, 0.065), (40, 0.075), (48, 0.080),
    (56, 0.090), (64, 0.100), (72, 0.110), (80, 0.085), (88, 0.080), (96, 0.100),
];

#[rustfmt::skip]
const BASE_LOAD_SI: Steps = &[
    (32, 165.0), (34, 700.0), (36, 170.0), (44, 85.0), (54, 160.0), (64, 130.0),
    (80, 160.0), (81, 500.0), (83, 1600.0), (85, 750.0), (86, 250.0), (87, 450.0),
    (90, 280.0), (91, 1080.0), (96, 250.0),
];

#[rustfmt::skip]
const LEVELS: &[(f64, f64)] = &[
    (2300.0, 0.2047), (3450.0, 0.2206), (4600.0, 0.2834), (5750.0, 0.3492), (6900.0, 0.4198),
    (10350.0, 0.6280), (13800.0, 0.8302), (17250.0, 1.0324), (20700.0, 1.2351),
];

#[rustfmt::skip]
const OUTSIDE: [f64; SLOTS] = [
    9.45, 9.45, 9.40, 9.35, 9.30, 9.25, 9.20, 9.15, 9.10, 9.05, 9.01, 8.96,
    8.90, 8.83, 8.78, 8.76, 8.80, 8.91, 9.06, 9.20, 9.30, 9.32, 9.28, 9.19,
    9.10, 9.02, 8.95, 8.91, 8.90, 8.92, 8.96, 9.00, 9.00, 8.96, 8.92, 8.92,
    9.00, 9.19, 9.43, 9.66, 9.80, 9.81, 9.75, 9.72, 9.80, 10.06, 10.48, 10.97,
    11.50, 12.00, 12.43, 12.78, 13.00, 13.09, 13.07, 12.99, 12.90, 12.82, 12.78, 12.77,
    12.80, 12.87, 12.95, 13.00, 13.00, 12.92, 12.79, 12.64, 12.50, 12.40, 12.35, 12.32,
    12.30, 12.29, 12.27, 12.25, 12.20, 12.13, 12.02, 11.88, 11.70, 11.48, 11.25, 11.05,
    10.90, 10.83, 10.85, 10.94, 11.10, 11.31, 11.52, 11.67, 11.70, 11.56, 11.18, 10.52,
];

/// One household: a dishwasher, a washing machine, a dryer, a car and a water heater.
pub fn model_si() -> Market {
    let appliances = vec![
        Appliance::shiftable(1..=32, &[1750.0, 1250.0, 120.0, 1600.0, 640.0, 220.0]),
        Appliance::shiftable(28..=58, &[1840.0, 980.0, 160.0, 220.0, 300.0, 340.0, 120.0]),
        Appliance::shiftable(76..=96, &[1660.0, 1720.0, 300.0, 220.0]),
        Appliance::interruptible(1..=48, 2300.0, 36),
        Appliance::interruptible(26..=34, 1500.0, 6),
    ];
    let contract = Contract::Levels(LEVELS);
    Market {
        periods: vec![
            (28, 0.0440..=0.0996),
            (44, 0.0848..=0.2780),
            (56, 0.1080..=0.2836),
            (72, 0.0804..=0.2492),
            (84, 0.1540..=0.3240),
            (96, 0.0920..=0.1620),
        ],
        average: 0.1614..=0.1614,
        spot: SPOT,
        grid_limit: None,
        households: vec![Household { base_load: BASE_LOAD_SI, appliances, heater: None, contract }],
        customers: 1.0,
    }
}

/// The same with a heater. The paper does not print its last three values, so those are our own.
pub fn model_siac() -> Market {
    let mut market = model_si();
    market.households[0].heater = Some(Heater {
        power: 1400.0,
        outside: &OUTSIDE,
        start: 12.0,
        set_points: 18.0..=24.0,
        preferred: 20.0,
        leak: 0.05,
        warming: 1.5,
        discomfort: 0.005,
    });
    market
}

#[rustfmt::skip]
const BASE_LOAD_1: Steps = &[
    (32, 166.0), (34, 700.0), (36, 170.0), (44, 92.0), (54, 156.0), (64, 133.0),
    (80, 159.0), (81, 522.0), (83, 1528.0), (85, 742.0), (86, 249.0), (87, 452.0),
    (90, 280.0), (91, 1064.0), (96, 241.0),
];

#[rustfmt::skip]
const BASE_LOAD_2: Steps = &[
    (28, 207.0), (38, 634.0), (40, 186.0), (46, 85.0), (52, 765.0), (60, 229.0),
    (76, 196.0), (78, 238.0), (84, 927.0), (88, 290.0), (93, 271.0), (96, 230.0),
];

#[rustfmt::skip]
const BASE_LOAD_3: Steps = &[
    (30, 120.0), (34, 800.0), (40, 150.0), (42, 120.0), (44, 300.0), (48, 700.0),
    (51, 130.0), (56, 215.0), (68, 115.0), (76, 230.0), (80, 590.0), (84, 1200.0),
    (87, 520.0), (91, 700.0), (96, 204.0),
];

const PERIODS: [usize; 7] = [28, 38, 44, 60, 76, 84, 96];

/// The least prices, the greatest, and the average. The last average is printed as 0.158, but the
/// published solutions have 0.154.
#[rustfmt::skip]
const RETAILERS: [([f64; 7], [f64; 7], f64); 4] = [
    ([0.039, 0.081, 0.048, 0.090, 0.045, 0.099, 0.042],
     [0.102, 0.270, 0.210, 0.282, 0.150, 0.300, 0.111], 0.116),
    ([0.030, 0.075, 0.040, 0.088, 0.041, 0.092, 0.038],
     [0.092, 0.200, 0.170, 0.240, 0.135, 0.270, 0.108], 0.098),
    ([0.050, 0.090, 0.055, 0.120, 0.053, 0.102, 0.048],
     [0.092, 0.200, 0.170, 0.240, 0.135, 0.270, 0.108], 0.140),
    ([0.050, 0.090, 0.055, 0.120, 0.053, 0.102, 0.048],
     [0.110, 0.300, 0.240, 0.320, 0.178, 0.342, 0.118], 0.154),
];

/// The retailer and the profiles of each problem. Problem 5 follows its solutions, not Table 4.
#[rustfmt::skip]
const PROBLEMS: [(usize, [usize; 3]); 10] = [
    (1, [1, 2, 4]), (3, [2, 3, 4]), (2, [1, 2, 4]), (2, [1, 2, 3]), (4, [2, 3, 4]),
    (1, [2, 3, 4]), (2, [2, 3, 4]), (1, [1, 3, 4]), (4, [1, 2, 4]), (3, [1, 3, 4]),
];

/// Problem 1 to 10, where the average price may fall short by this much.
pub fn problem(number: usize, shortfall: f64) -> Market {
    let (retailer, profiles) = PROBLEMS[number - 1];
    let (least, greatest, average) = RETAILERS[retailer - 1];
    Market {
        periods: (0..PERIODS.len()).map(|i| (PERIODS[i], least[i]..=greatest[i])).collect(),
        average: average - shortfall..=average,
        spot: SPOT,
        grid_limit: Some(2500.0),
        households: profiles.map(profile).into(),
        customers: 1000.0,
    }
}

fn profile(number: usize) -> Household {
    const WASHING: [f64; 6] = [2040.0, 1028.0, 88.0, 180.0, 228.0, 215.0];
    const SHORT_DRYING: [f64; 3] = [1808.0, 1740.0, 282.0];
    const LONG_DRYING: [f64; 4] = [1808.0, 1763.0, 1250.0, 282.0];
    const USUAL_LIMITS: Steps = &[(27, 3000.0), (84, 4600.0), (96, 3000.0)];
    let cycle = Appliance::shiftable;
    let (base_load, limits, appliances): (_, Steps, _) = match number {
        1 => (
            BASE_LOAD_1,
            USUAL_LIMITS,
            vec![
                cycle(1..=36, &[1724.0, 1272.0, 104.0, 1676.0, 799.0]),
                cycle(32..=60, &WASHING),
                cycle(76..=96, &SHORT_DRYING),
                cycle(1..=48, &[1500.0; 36]),
                cycle(24..=40, &[1500.0; 5]),
            ],
        ),
        2 => (
            BASE_LOAD_2,
            &[(27, 2500.0), (84, 4000.0), (96, 2500.0)],
            vec![
                cycle(1..=31, &[1634.0, 805.0, 1047.0, 974.0]),
                cycle(32..=58, &[1704.0, 404.0, 195.0, 219.0]),
                cycle(70..=91, &SHORT_DRYING),
            ],
        ),
        3 => (
            BASE_LOAD_3,
            USUAL_LIMITS,
            vec![cycle(35..=55, &WASHING), cycle(75..=93, &LONG_DRYING)],
        ),
        // These cycles give the published bills, which those of Table 3 do not.
        _ => (
            BASE_LOAD_1,
            &[(28, 2800.0), (88, 4800.0), (96, 2800.0)],
            vec![
                cycle(1..=36, &[2040.0, 1028.0, 88.0, 180.0, 228.0, 0.0]),
                cycle(75..=93, &LONG_DRYING),
                cycle(4..=48, &[&[1500.0; 31][..], &[0.0]].concat()),
                cycle(32..=60, &[215.0, 1500.0, 1500.0, 1500.0, 1500.0, 1500.0]),
            ],
        ),
    };
    Household { base_load, appliances, heater: None, contract: Contract::Fixed(limits) }
}
