//! The particle swarm of section 4.2.

use karush_core::status::Status;

use super::space::Choice;
use super::{Member, Search, best};

struct Particle {
    position: Choice,
    velocity: Vec<f64>,
    best: Member,
}

/// Particles start at rest, and all move before any is evaluated, so that they can be in parallel.
pub fn fly(search: &mut Search, members: Vec<Member>) -> Result<(), Status> {
    let settings = search.settings;
    let at_rest = |best: Member| Particle {
        position: best.choice.clone(),
        velocity: vec![0.0; best.choice.len()],
        best,
    };
    let mut swarm: Vec<_> = members.into_iter().map(at_rest).collect();
    for _ in 0..settings.generations {
        if !search.is_open() {
            break;
        }
        let leading = swarm[best(swarm.iter().map(|particle| &particle.best))].best.choice.clone();
        let mut moves = Vec::new();
        for Particle { position, velocity, best } in &mut swarm {
            let mut moved = position.clone();
            for (j, (x, v)) in moved.iter_mut().zip(velocity).enumerate() {
                *v = settings.inertia * *v
                    + search.random.f64() * settings.own_pull * (best.choice[j] - *x)
                    + search.random.f64() * settings.swarm_pull * (leading[j] - *x);
                *x += *v;
            }
            search.mutate(&mut moved, 0.0);
            moves.push(moved);
        }
        // A particle whose move is not open stays where it was, and keeps its new velocity.
        for (particle, member) in swarm.iter_mut().zip(search.next_generation(moves)?) {
            let Some(member) = member else { continue };
            particle.position.clone_from(&member.choice);
            if member.cost < particle.best.cost {
                particle.best = member;
            }
        }
    }
    Ok(())
}
