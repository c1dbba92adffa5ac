//! How large the caller's objects are.

use bwbv_certificate::hang::Input;
use bwbv_cfg::project::Shape;
use bwbv_cfg::{Interval, Term};
use bwbv_model::Model;
use bwbv_model::machine::Value;
use bwbv_search::table::limits::scan_hang::NEAR_BYTES;
use bwbv_solver::{Exhausted, Solver};

use super::facts::Facts;
use super::inputs::{Object, stream_length};
use super::path::Path;
use super::plan::Plan;

/// Nothing says how long a buffer is. So it is made as long as each number beside its pointer
/// says, for a hang must not need a length that lies.
pub struct Sizing<'p, 'a> {
    pub model: &'p Model,
    pub plan: &'p Plan,
    pub path: &'p Path<'a>,
    /// The width of a counter that is to find room in the buffers.
    pub bits: Option<u32>,
}

impl Sizing<'_, '_> {
    fn used(&self, object: &Object) -> u64 {
        self.path.extents.get(&object.base).map_or(0, |own| own.used)
    }

    pub fn is_array(&self, object: &Object) -> bool {
        let is_read_as_record = || {
            self.path
                .inputs
                .cells
                .range(object.base..object.base + NEAR_BYTES)
                .any(|(_, own)| own.name.is_some())
        };
        let is_plain = object.is_bytes && !is_read_as_record();
        self.used(object) > if is_plain { 0 } else { object.element }
            && (is_plain || object.element > 1)
    }

    /// The numbers that may be the count of an array's elements.
    fn lengths(&self, object: &Object) -> Vec<Term> {
        let inputs = &self.path.inputs;
        let beside: Vec<&Value> = match object.origin[..] {
            _ if !self.is_array(object) || !object.ends.is_empty() => Vec::new(),
            [function, position] => {
                let call = self
                    .plan
                    .functions()
                    .iter()
                    .position(|own| *own as u64 == function)
                    .unwrap_or(0);
                let parameters =
                    self.model.body(function as usize).map_or(&[][..], |body| &body.parameters);
                let shape = |at: Option<usize>| Some(parameters.get(at?)?.shape);
                let (after, before) =
                    (Some(position as usize + 1), (position as usize).checked_sub(1));
                let is_claimed =
                    matches!(shape((position as usize).checked_sub(2)), Some(Shape::Pointer(_)));
                let position = [after, before.filter(|_| !is_claimed)]
                    .into_iter()
                    .find(|at| shape(*at) == Some(Shape::Integer))
                    .flatten();
                position.and_then(|at| inputs.arguments[call].get(at)).into_iter().collect()
            }
            [ref parent @ .., _] => {
                let parent = inputs.objects.values().find(|own| own.origin == parent);
                let fields = parent
                    .into_iter()
                    .flat_map(|own| inputs.cells.range(own.base..own.base + NEAR_BYTES));
                fields
                    .filter(|(_, own)| own.name.is_some() && !own.is_pointer)
                    .map(|(_, own)| &own.value)
                    .collect()
            }
            [] => Vec::new(),
        };
        beside
            .into_iter()
            .filter(|own| matches!(own, Value::Open(_)))
            .filter_map(Value::term)
            .collect()
    }

    /// Picks values that keep the objects small, and the run within their lengths, if there are any.
    pub fn prefer(&self, facts: &mut Facts, solver: &mut Solver) -> Result<bool, Exhausted> {
        for object in self.path.inputs.objects.values() {
            let used = Term::int(self.used(object));
            if let Some(end) = object.ends.last()
                && !facts.assume(&end.at_least(&used), solver)?
            {
                return Ok(false);
            }
            for length in self.lengths(object) {
                let is_index = self.path.pinned.contains(&length);
                let covers = is_index
                    || facts.assume(&length.scale(object.element).at_least(&used), solver)?;
                // Only a `size_t` is sure to be meant as a size.
                if !covers && object.origin.len() == 2 && length.range().width() > Some(64) {
                    return Ok(false);
                }
                let mut is_small = false;
                for most in [64, NEAR_BYTES, Input::LARGEST_FILLED / 2, 1 << 32] {
                    is_small = is_small
                        || facts
                            .assume(&length.within(&Interval::between(0, most + 64)), solver)?;
                }
                if !is_small {
                    return Ok(false);
                }
            }
        }
        let length = self.path.stream_length.unwrap_or(self.path.inputs.stream.len() as u64);
        facts.assume(&stream_length().is(length), solver).map(|_| true)
    }

    /// If `is_roomy`, an object whose length nothing states has room for later rounds to use.
    pub fn size(&self, object: &Object, facts: &Facts, is_roomy: bool) -> u64 {
        let value = |term: &Term| u64::try_from(facts.value(term)).unwrap_or(0);
        if let Some(end) = object.ends.iter().map(value).max() {
            return end;
        }
        let (used, stated) = (self.used(object), self.lengths(object).iter().map(value).max());
        let is_unread = self.path.extents.get(&object.base).is_none_or(|own| own.read == 0);
        let wanted = match (stated, self.bits) {
            (Some(length), _) if !(is_roomy && is_unread) || length > NEAR_BYTES => {
                length.saturating_mul(object.element)
            }
            (_, Some(bits @ ..=16)) if self.is_array(object) || is_roomy && is_unread => {
                object.element << bits
            }
            _ if is_roomy && (is_unread || self.path.is_loose) && (object.is_bytes || used > 0) => {
                used + NEAR_BYTES
            }
            _ => 0,
        };
        // The zero after the last element ends a string.
        (wanted.max(used) + if object.is_record { 0 } else { object.element }).max(object.element)
    }
}
