//! The genetic algorithm of section 4.1.

use fastrand::Rng;
use karush_core::status::Status;

use super::space::Choice;
use super::{Member, Search, best};

pub fn evolve(search: &mut Search, mut parents: Vec<Member>) -> Result<(), Status> {
    let settings = search.settings;
    for _ in 0..settings.generations {
        if !search.is_open() {
            break;
        }
        let mut choices = Vec::new();
        for _ in 0..settings.size {
            let mut child = cross(&parents, &mut search.random);
            search.mutate(&mut child, settings.mutation_chance);
            choices.push(child);
        }
        let children = search.next_generation(choices)?.into_iter().flatten().collect();
        parents = survivors(parents, children, settings.size, &mut search.random);
    }
    Ok(())
}

/// One-point crossover of a binary tournament's winner and any member, in either order.
fn cross(parents: &[Member], random: &mut Rng) -> Choice {
    let [one, rival, other] = [(); 3].map(|()| &parents[random.usize(..parents.len())]);
    let winner = if rival.cost < one.cost { rival } else { one };
    let (first, second) = if random.bool() { (winner, other) } else { (other, winner) };
    let last = first.choice.len().saturating_sub(1);
    // The paper's cut leaves two variables before it, which would rule out any with so few.
    let cut = random.usize(if last > 2 { 2 } else { last.min(1) }..=last);
    [&first.choice[..cut], &second.choice[cut..]].concat()
}

/// The best of all, and then the winners of tournaments between a parent and a child. Each winner
/// leaves its pool, and once a pool is empty the other's members win unopposed.
fn survivors(
    parents: Vec<Member>,
    children: Vec<Member>,
    size: usize,
    random: &mut Rng,
) -> Vec<Member> {
    let elite = best(parents.iter().chain(&children));
    let (pool, place) = elite.checked_sub(parents.len()).map_or((0, elite), |place| (1, place));
    let mut pools = [parents, children];
    let mut survivors = vec![pools[pool].swap_remove(place)];
    while survivors.len() < size {
        let filled = (0..2).filter(|&pool| !pools[pool].is_empty());
        let drawn = filled.map(|pool| (pool, random.usize(..pools[pool].len())));
        let cost = |&(pool, place): &(usize, usize)| pools[pool][place].cost;
        let Some((pool, place)) = drawn.min_by(|a, b| cost(a).total_cmp(&cost(b))) else { break };
        survivors.push(pools[pool].swap_remove(place));
    }
    survivors
}

#[cfg(test)]
mod tests {
    use super::*;

    fn members(costs: &[f64]) -> Vec<Member> {
        costs.iter().map(|&cost| Member { choice: vec![cost; 7], cost }).collect()
    }

    #[test]
    fn the_best_survives_and_nobody_does_twice() {
        for seed in 0..50 {
            let random = &mut Rng::with_seed(seed);
            let mut kept = |parents: &[f64], children: &[f64]| {
                let found = survivors(members(parents), members(children), 3, random);
                let mut costs: Vec<_> = found.iter().map(|member| member.cost).collect();
                costs.sort_by(f64::total_cmp);
                costs
            };
            assert_eq!(kept(&[4.0, 5.0, 6.0], &[3.0, 1.0, 2.0]), [1.0, 2.0, 3.0]);
            assert_eq!(kept(&[4.0, 5.0, 6.0], &[]), [4.0, 5.0, 6.0]);
            assert_eq!(kept(&[4.0], &[9.0]), [4.0, 9.0]);
            assert_eq!(kept(&[4.0, 5.0, 6.0], &[7.0, 1.0, 8.0])[0], 1.0);
        }
    }

    #[test]
    fn the_cut_falls_after_two_to_all_but_one_of_the_variables() {
        let (parents, random) = (members(&[1.0, 2.0]), &mut Rng::with_seed(0));
        let cut = |child: Choice| child.iter().position(|&value| value != child[0]);
        let mut cuts: Vec<_> = (0..500).filter_map(|_| cut(cross(&parents, random))).collect();
        cuts.sort_unstable();
        cuts.dedup();
        assert_eq!(cuts, [2, 3, 4, 5, 6]);
    }
}
