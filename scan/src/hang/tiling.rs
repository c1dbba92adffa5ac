//! Input that repeats what one round has read, all the way round a narrow offset.

use bwbv_cfg::{Set, Term, power_of_two};
use bwbv_model::machine::{Byte, Value};
use bwbv_search::table::limits::scan_hang::{MOST_BYTES_PER_TILE, MOST_TILES, WIDEST_TILED_OFFSET};
use bwbv_solver::{Exhausted, Solver};

use super::inputs::Given;
use super::path::Path;
use super::rounds::Round;
use super::trace::{Change, Step};

/// The path with such input, if the round has moved a narrow offset by a step that input decides.
/// The step becomes a power of two, so that the offset wraps to where it has started.
pub fn tiled<'a>(
    path: &Path<'a>,
    round: &Round,
    changed: &[Change],
    solver: &mut Solver,
) -> Result<Option<Path<'a>>, Exhausted> {
    let moved = changed.iter().filter(|own| own.bits <= WIDEST_TILED_OFFSET).find_map(|own| {
        let span = power_of_two(own.bits);
        let step: Term = (&own.after.term()? - &own.before.term()?).mod_by(&span);
        step.as_int().is_none().then_some((step, own.bits))
    });
    let Some((step, bits)) = moved else { return Ok(None) };
    let (mut path, span) = (path.clone(), 1 << bits);
    for stride in (0..bits).rev().map(|own| 1u64 << own).filter(|own| span / own <= MOST_TILES) {
        if path.facts.assume(&step.is(stride), solver)? {
            repeat(&mut path, round, stride, span);
            return Ok(Some(path));
        }
    }
    Ok(None)
}

fn repeat(path: &mut Path, round: &Round, stride: u64, span: u64) {
    let read = round.steps.iter().filter_map(Step::read);
    let addresses: Set<u64> =
        read.flat_map(|(address, size)| address..address + size.min(8)).collect();
    let mut chosen = Vec::new();
    for address in addresses.into_iter().take(MOST_BYTES_PER_TILE) {
        let Some(Byte::Part(symbol, index)) = byte_at(path, address) else { continue };
        let value = (path.facts.value(&symbol) >> (8 * index)) & 255;
        for at in (address..address + span).step_by(stride as usize).skip(1) {
            match byte_at(path, at) {
                Some(Byte::Part(own, 0))
                    if own.as_var().is_some() && own.range().contains(&value.into()) =>
                {
                    chosen.push((own, value))
                }
                Some(Byte::Lazy(origin)) => {
                    let given =
                        Given { size: 1, value: Value::int(value), name: None, is_pointer: false };
                    path.inputs_mut().cells.insert(origin, given);
                    path.touch(origin, 1, true);
                }
                _ => {}
            }
        }
        if let Some(object) =
            path.inputs.object_at(&path.machine.memory, address).filter(|own| own.is_bytes)
        {
            path.touch(object.base, span - 1, true);
        }
    }
    path.facts.choose_free(chosen);
}

fn byte_at(path: &Path, address: u64) -> Option<Byte> {
    Some(match path.machine.memory.read(address, 1).ok()?.remove(0) {
        Byte::Lazy(origin) => path.inputs.byte(origin).unwrap_or(Byte::Lazy(origin)),
        byte => byte,
    })
}
