//! A retailer's time-of-use tariff, and households that run their appliances when it is cheapest.
//!
//! A day has 96 slots, counted from 1. Power is in watts, and prices are in euros for a kWh.

#![allow(dead_code, reason = "the example, the tests and the benchmark each use a part")]

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use karush::Sense;
use karush::bilevel::{BilevelProblem, Follower, Model, Objective};

pub const SLOTS: usize = 96;
/// The kWh that a watt uses in a slot.
const ENERGY: f64 = 0.25e-3;

type Terms = Vec<(usize, f64)>;
/// A value for each slot, given as steps: the last slot of each, and its value.
pub type Steps = &'static [(usize, f64)];

pub struct Market {
    /// The last slot of each period, and the limits of its price.
    pub periods: Vec<(usize, RangeInclusive<f64>)>,
    /// The limits of the day's average price.
    pub average: RangeInclusive<f64>,
    /// What the retailer pays.
    pub spot: Steps,
    /// The most that the households may draw on average. It binds the retailer, and not them.
    pub grid_limit: Option<f64>,
    /// Each stands for an equal share of the customers.
    pub households: Vec<Household>,
    /// Bills and profit are for this many customers.
    pub customers: f64,
}

pub struct Household {
    pub base_load: Steps,
    pub appliances: Vec<Appliance>,
    pub heater: Option<Heater>,
    pub contract: Contract,
}

/// It must run its cycle a number of times, within a window of slots.
pub struct Appliance {
    pub window: RangeInclusive<usize>,
    pub cycle: Vec<f64>,
    pub runs: usize,
}

impl Appliance {
    pub fn shiftable(window: RangeInclusive<usize>, cycle: &[f64]) -> Self {
        Self { window, cycle: cycle.to_vec(), runs: 1 }
    }

    pub fn interruptible(window: RangeInclusive<usize>, power: f64, slots: usize) -> Self {
        Self { window, cycle: vec![power], runs: slots }
    }

    fn first_slots(&self) -> RangeInclusive<usize> {
        *self.window.start()..=self.window.end() + 1 - self.cycle.len()
    }

    /// What a run that starts in the first slot draws in the second.
    fn power(&self, first: usize, slot: usize) -> f64 {
        slot.checked_sub(first).and_then(|stage| self.cycle.get(stage)).copied().unwrap_or(0.0)
    }
}

/// A thermostat turns it on below a set point, which the household picks, and off above the range.
pub struct Heater {
    pub power: f64,
    /// The temperature outside, from slot 0 on.
    pub outside: &'static [f64; SLOTS],
    /// The temperature inside in slot 0.
    pub start: f64,
    pub set_points: RangeInclusive<f64>,
    pub preferred: f64,
    /// The share of the difference to the outside that a slot takes away.
    pub leak: f64,
    /// The degrees that a slot of heating adds.
    pub warming: f64,
    /// What a degree from the preferred set point is worth, in euros for a slot.
    pub discomfort: f64,
}

pub enum Contract {
    /// The most power.
    Fixed(Steps),
    /// The household picks one of these limits on power, and pays its fee.
    Levels(&'static [(f64, f64)]),
}

/// A market as a bilevel problem. Its first variables are the prices.
pub struct Tariff {
    pub problem: BilevelProblem,
    pub homes: Vec<Home>,
}

/// A household's place in the problem.
#[derive(Default)]
pub struct Home {
    /// For each appliance, a binary variable for each slot in which a run may start.
    pub starts: Vec<Vec<usize>>,
    /// For each slot: whether the heater is on, the temperature, and the set point.
    pub heating: Vec<[usize; 3]>,
    /// A binary variable for each level of the contract.
    pub levels: Vec<usize>,
    /// The power that the variables draw in each slot.
    loads: Vec<Terms>,
    variables: Vec<usize>,
    rows: Vec<usize>,
}

pub fn at(steps: Steps, slot: usize) -> f64 {
    steps[steps.partition_point(|step| step.0 < slot)].1
}

impl Market {
    pub fn period(&self, slot: usize) -> usize {
        self.periods.partition_point(|period| period.0 < slot)
    }

    pub fn tariff(&self) -> Result<Tariff, Box<dyn std::error::Error>> {
        let mut model = Model::new(Sense::Maximize);
        for (index, (_, limits)) in self.periods.iter().enumerate() {
            model.continuous(format!("price{}", index + 1), limits.clone());
        }
        let shares = (1..=SLOTS).map(|slot| (self.period(slot), 1.0 / SLOTS as f64));
        model.row("average", shares, self.average.clone());
        let (homes, followers): (Vec<_>, Vec<_>) =
            self.households.iter().map(|household| self.add(&mut model, household)).unzip();
        if let Some(limit) = self.grid_limit {
            for slot in 1..=SLOTS {
                let base: f64 = self.households.iter().map(|one| at(one.base_load, slot)).sum();
                let loads = homes.iter().flat_map(|home| home.loads[slot - 1].clone());
                model.row(format!("grid{slot}"), loads, ..=limit * homes.len() as f64 - base);
            }
        }
        Ok(Tariff { problem: BilevelProblem::new(model.build()?, followers)?, homes })
    }

    /// Adds a household, and the profit on it.
    fn add(&self, model: &mut Model, household: &Household) -> (Home, Follower) {
        let mut home = Home { loads: vec![Vec::new(); SLOTS], ..Home::default() };
        household.appliances.iter().for_each(|appliance| home.add_appliance(model, appliance));
        let discomfort = household.heater.as_ref().map(|heater| home.add_heater(model, heater));
        let mut bill = home.add_contract(model, household);
        home.add_clashes(model, household);
        let (mut payments, mut purchases) = (Vec::new(), Vec::new());
        let weight = self.customers / self.households.len() as f64;
        for (slot, loads) in (1..).zip(&home.loads) {
            let (price, spot) = (self.period(slot), at(self.spot, slot));
            let base = ENERGY * at(household.base_load, slot);
            bill.push((price, base));
            model.add_constant(-weight * spot * base);
            payments.extend(loads.iter().map(|&(j, power)| (price, j, ENERGY * power)));
            purchases.extend(loads.iter().map(|&(j, power)| (j, -spot * ENERGY * power)));
        }
        model.add_costs(bill.iter().chain(&purchases).map(|&(j, euros)| (j, weight * euros)));
        model.add_products(payments.iter().map(|&(i, j, energy)| (i, j, weight * energy)));

        let costs = bill.into_iter().chain(discomfort.into_iter().flatten());
        let cost = Objective::minimize(costs.map(|(j, euros)| (j, self.customers * euros)))
            .with_products(payments.iter().map(|&(i, j, energy)| (i, j, self.customers * energy)));
        let follower = Follower::new(home.variables.clone(), home.rows.clone(), [cost]);
        (home, follower)
    }
}

impl Home {
    /// What the variables draw in a slot, at a joint point.
    pub fn load(&self, slot: usize, x: &[f64]) -> f64 {
        self.loads[slot - 1].iter().map(|&(j, power)| power * x[j]).sum()
    }

    fn binary(&mut self, model: &mut Model) -> usize {
        self.own(model.integer("", 0.0..=1.0))
    }

    fn own(&mut self, variable: usize) -> usize {
        self.variables.push(variable);
        variable
    }

    /// One variable for each start, where the papers have one for each stage and slot.
    fn add_appliance(&mut self, model: &mut Model, appliance: &Appliance) {
        let mut starts = Vec::new();
        for first in appliance.first_slots() {
            let start = self.binary(model);
            (first..)
                .zip(&appliance.cycle)
                .for_each(|(slot, &power)| self.loads[slot - 1].push((start, power)));
            starts.push(start);
        }
        let runs = appliance.runs as f64;
        self.rows.push(model.row("", starts.iter().map(|&start| (start, 1.0)), runs..=runs));
        self.starts.push(starts);
    }

    /// Rows (26) to (38) of Model SIAC. Returns the cost of discomfort.
    fn add_heater(&mut self, model: &mut Model, heater: &Heater) -> Terms {
        let hottest = *heater.set_points.end();
        // No temperature leaves this range, so its width serves as the big-M.
        let coldest = heater.outside.iter().copied().fold(heater.start, f64::min);
        let range = coldest..=hottest + heater.warming;
        let big = range.end() - range.start();
        let mut was_on = self.own(model.integer("", 0.0..=0.0));
        let mut before = self.own(model.continuous("", heater.start..=heater.start));
        let mut discomfort = Vec::new();
        for (slot, outside) in heater.outside.iter().enumerate() {
            let [on, is_above, is_below] = [(); 3].map(|()| self.binary(model));
            let inside = self.own(model.continuous("", range.clone()));
            let set = self.own(model.integer("", heater.set_points.clone()));
            let [over, under] = [(); 2].map(|()| self.own(model.continuous("", 0.0..)));
            let change = [(inside, 1.0), (before, heater.leak - 1.0), (was_on, -heater.warming)];
            let (inflow, preferred) = (heater.leak * outside, heater.preferred);
            let switch =
                |sign: f64| [(is_above, 1.0), (is_below, 1.0), (was_on, sign), (on, -sign)];
            self.rows.extend([
                model.row("", change, inflow..=inflow),
                model.row("", [(inside, 1.0), (set, -1.0), (on, big)], 0.0..),
                model.row("", [(inside, 1.0), (set, -1.0), (is_above, -big)], ..=0.0),
                model.row("", [(inside, 1.0), (is_below, big)], hottest..),
                model.row("", switch(-1.0), ..=2.0),
                model.row("", switch(1.0), ..=2.0),
                model.row("", [(inside, 1.0), (on, big)], ..=hottest + big),
                model.row("", [(set, 1.0), (over, -1.0), (under, 1.0)], preferred..=preferred),
            ]);
            discomfort.extend([(over, heater.discomfort), (under, heater.discomfort)]);
            self.loads[slot].push((on, heater.power));
            self.heating.push([on, inside, set]);
            (was_on, before) = (on, inside);
        }
        discomfort
    }

    /// Rows that rule out no schedule, but spare the engine most of its branching: of starts that
    /// pairwise would break a fixed contract, only one is taken.
    fn add_clashes(&mut self, model: &mut Model, household: &Household) {
        let Contract::Fixed(limits) = household.contract else { return };
        let mut spare: Vec<_> =
            (1..=SLOTS).map(|slot| at(limits, slot) - at(household.base_load, slot)).collect();
        // For each start, its variable and what it draws beyond the appliance's least.
        let mut appliances = Vec::new();
        for (one, starts) in
            household.appliances.iter().zip(&self.starts).filter(|pair| pair.0.runs == 1)
        {
            let powers = |slot| one.first_slots().map(move |first| one.power(first, slot));
            let least: Vec<_> =
                (1..=SLOTS).map(|slot| powers(slot).fold(f64::MAX, f64::min)).collect();
            spare.iter_mut().zip(&least).for_each(|(spare, least)| *spare -= least);
            let extra = |first| {
                Vec::from_iter(
                    (1..).zip(&least).map(|(slot, least)| one.power(first, slot) - least),
                )
            };
            appliances
                .push(Vec::from_iter(starts.iter().copied().zip(one.first_slots().map(extra))));
        }
        let clash = |a: &[f64], b: &[f64]| (0..SLOTS).any(|slot| a[slot] + b[slot] > spare[slot]);
        let mut cliques = BTreeSet::new();
        for (place, own) in appliances.iter().enumerate() {
            for other in appliances[..place].iter().chain(&appliances[place + 1..]) {
                for (_, extra) in own {
                    let rivals: Vec<_> =
                        other.iter().filter(|rival| clash(extra, &rival.1)).collect();
                    let alike =
                        own.iter().filter(|one| rivals.iter().all(|rival| clash(&one.1, &rival.1)));
                    let clique: BTreeSet<_> =
                        alike.chain(rivals.iter().copied()).map(|one| one.0).collect();
                    cliques.extend((!rivals.is_empty()).then_some(clique));
                }
            }
        }
        for clique in cliques {
            self.rows.push(model.row("", clique.into_iter().map(|start| (start, 1.0)), ..=1.0));
        }
    }

    /// Limits the power in each slot in which it could be too much. Returns the fees.
    fn add_contract(&mut self, model: &mut Model, household: &Household) -> Terms {
        let levels = if let Contract::Levels(levels) = household.contract { levels } else { &[] };
        self.levels = levels.iter().map(|_| self.binary(model)).collect();
        if !levels.is_empty() {
            self.rows.push(model.row("", self.levels.iter().map(|&level| (level, 1.0)), 1.0..=1.0));
        }
        for (slot, loads) in (1..).zip(&self.loads) {
            let base = at(household.base_load, slot);
            let peak = |own: &[usize]| {
                loads
                    .iter()
                    .filter(|load| own.contains(&load.0))
                    .fold(0.0, |most, load| load.1.max(most))
            };
            let heating = household.heater.as_ref().map_or(0.0, |heater| heater.power);
            let most = base + heating + self.starts.iter().map(|starts| peak(starts)).sum::<f64>();
            let least_limit = match household.contract {
                Contract::Fixed(limits) => at(limits, slot),
                Contract::Levels(levels) => levels[0].0,
            };
            if most > least_limit {
                let extra =
                    |(&j, level): (&usize, &(f64, f64))| (j, least_limit - level.0.min(most));
                let terms = loads.iter().copied().chain(self.levels.iter().zip(levels).map(extra));
                self.rows.push(model.row("", terms, ..=least_limit - base));
            }
        }
        self.levels.iter().zip(levels).map(|(&j, level)| (j, level.1)).collect()
    }
}
