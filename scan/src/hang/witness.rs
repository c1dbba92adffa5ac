//! The calls that a path stands for, with values for its symbols.

use bwbv_certificate::hang::{Call, Datum, Field, Hang, Input};
use bwbv_cfg::project::Shape;
use bwbv_cfg::{Interval, Term};
use bwbv_model::Model;
use bwbv_model::machine::{Byte, Value, World};
use bwbv_solver::{Exhausted, Solver};

use super::explore::Path;
use super::facts::Facts;
use super::inputs::{NEAR, Object, stream_length};
use super::plan::{Link, Plan};

/// Nothing says how long a buffer is. So it is made as long as each number beside its pointer
/// says, for a hang must not need a length that lies.
struct Sizing<'p, 'a> {
    model: &'p Model,
    plan: &'p Plan,
    path: &'p Path<'a>,
}

impl Sizing<'_, '_> {
    fn used(&self, object: &Object) -> u64 {
        self.path.extents.get(&object.base).map_or(0, |own| own.used)
    }

    fn is_array(&self, object: &Object) -> bool {
        let is_read_as_record = || {
            self.path
                .inputs
                .cells
                .range(object.base..object.base + NEAR)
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
                let is_number =
                    |at: &usize| parameters.get(*at).is_some_and(|own| own.shape == Shape::Integer);
                let position = [position as usize + 1, (position as usize).wrapping_sub(1)]
                    .into_iter()
                    .find(is_number);
                position.and_then(|at| inputs.arguments[call].get(at)).into_iter().collect()
            }
            [ref parent @ .., _] => {
                let parent = inputs.objects.values().find(|own| own.origin == parent);
                let fields = parent
                    .into_iter()
                    .flat_map(|own| inputs.cells.range(own.base..own.base + NEAR));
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

    /// Picks values that keep the objects small, and the run within their lengths.
    fn prefer(&self, facts: &mut Facts, solver: &mut Solver) -> Result<bool, Exhausted> {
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
                for most in [64, NEAR, Input::LARGEST_FILLED / 2, 1 << 32] {
                    is_small = is_small
                        || facts
                            .assume(&length.within(&Interval::between(0, most + 64)), solver)?;
                }
                if !is_small {
                    return Ok(false);
                }
            }
        }
        let read = self.path.inputs.stream.len();
        facts.assume(&stream_length().is(read), solver).map(|_| true)
    }

    fn size(&self, object: &Object, facts: &Facts, bits: Option<u32>) -> u64 {
        let value = |term: &Term| u64::try_from(facts.value(term)).unwrap_or(0);
        if let Some(end) = object.ends.iter().map(value).max() {
            return end;
        }
        let lengths = self.lengths(object);
        let stated =
            lengths.iter().map(|own| value(own).saturating_mul(object.element)).max().unwrap_or(0);
        let counted = bits.filter(|bits| {
            *bits <= 16
                && self.is_array(object)
                && stated <= self.used(object) + 64
                && lengths.is_empty()
        });
        let slack =
            if self.path.is_loose && object.is_bytes && lengths.is_empty() { NEAR } else { 0 };
        let size =
            [stated, self.used(object) + slack, counted.map_or(0, |bits| object.element << bits)]
                .into_iter()
                .max()
                .unwrap_or(0);
        // The zero after the last element ends a string.
        (size + if object.is_record { 0 } else { object.element }).max(object.element)
    }
}

/// None if no honest call meets the facts. A counter of so many `bits` finds room in the buffers.
pub fn witness(
    model: &Model,
    plan: &Plan,
    path: &Path,
    mut facts: Facts,
    bits: Option<u32>,
    solver: &mut Solver,
) -> Result<Option<Hang>, Exhausted> {
    let (sizing, inputs, world) = (Sizing { model, plan, path }, &path.inputs, path.machine.world);
    if !sizing.prefer(&mut facts, solver)? {
        return Ok(None);
    }
    solver
        .budget
        .spend(20 + (inputs.cells.len() + inputs.values.len() + inputs.stream.len()) as u64)?;
    let number = |value: &Value| value.term().map_or(0, |own| facts.value(&own));
    let pointer = |value: &Value| match number(value) as u64 {
        World::STANDARD_INPUT => Datum::Stream,
        World::CALLBACK => Datum::Callback,
        address => {
            let offset = world.split(address).map_or(0, |(_, offset)| offset);
            inputs
                .objects
                .get_index_of(&(address - offset))
                .map_or(Datum::Integer(0), |object| Datum::Pointer { object, offset })
        }
    };
    let mut hang = Hang::default();
    for object in inputs.objects.values() {
        let mut input = Input { size: sizing.size(object, &facts, bits), ..Input::default() };
        for (address, given) in
            inputs.cells.range(object.base..object.base + input.size.min(Input::LARGEST_FILLED))
        {
            let (offset, size) = (address - object.base, given.size);
            if given.is_pointer
                || given.name.is_some()
                || size > 1 && size == object.element && !sizing.is_array(object)
            {
                let value = if given.is_pointer {
                    pointer(&given.value)
                } else {
                    Datum::Integer(number(&given.value) as i64)
                };
                input.fields.push(Field {
                    name: given.name.as_deref().unwrap_or("").into(),
                    offset,
                    size,
                    value,
                });
            } else {
                input.bytes.resize(offset as usize, 0);
                let bytes = Byte::split(&Value::int(number(&given.value)), size);
                input.bytes.extend(
                    bytes.iter().map(|byte| if let Byte::Known(byte) = byte { *byte } else { 0 }),
                );
            }
        }
        if bits.is_some() && input.size <= Input::LARGEST_FILLED && input.fields.is_empty() {
            // What has kept the last round in the loop may keep the next.
            input.fill = input.bytes.last().copied().unwrap_or(0);
        }
        hang.objects.push(input);
    }
    for (call, (function, arguments)) in
        plan.functions().into_iter().zip(&inputs.arguments).enumerate()
    {
        let (own, parameters) = (
            &model.project.functions[function],
            model.body(function).map_or(&[][..], |body| &body.parameters),
        );
        let datum = |(parameter, value): (&bwbv_cfg::project::Parameter, &Value)| {
            let made =
                plan.setups.iter().zip(&path.results).take(call).position(|((_, link), result)| {
                    matches!(link, Link::Result { .. }) && result == value
                });
            match parameter.shape {
                Shape::Integer | Shape::Float => Datum::Integer(number(value) as i64),
                _ => made.map_or_else(|| pointer(value), Datum::Result),
            }
        };
        hang.calls.push(Call {
            function: own.name.to_string(),
            unit: own.unit,
            arguments: parameters.iter().zip(arguments).map(datum).collect(),
        });
    }
    if let Some(count) = plan.words {
        complete_command_line(&mut hang, count, model.project.pointer_bytes);
    }
    hang.stream = inputs.stream.iter().map(|own| facts.value(own) as u8).collect();
    hang.stream.resize(hang.stream.len().max(facts.value(&stream_length()) as usize), 0);
    hang.values = inputs.values.iter().map(|own| facts.value(own) as i64).collect();
    hang.values.truncate(hang.values.iter().rposition(|own| *own != 0).map_or(0, |last| last + 1));
    Ok(Some(hang))
}

/// Gives `argv`, which is the first object, the words that the run has not looked at.
fn complete_command_line(hang: &mut Hang, count: u64, size: u64) {
    let Some(given) = hang.objects.first_mut().map(|own| std::mem::take(&mut own.fields)) else {
        return;
    };
    for offset in (0..count).map(|word| word * size) {
        let field = given.iter().find(|own| own.offset == offset).cloned().unwrap_or_else(|| {
            hang.objects.push(Input { size: 1, ..Input::default() });
            Field {
                name: String::new(),
                offset,
                size,
                value: Datum::Pointer { object: hang.objects.len() - 1, offset: 0 },
            }
        });
        hang.objects[0].fields.push(field);
    }
    hang.objects[0].size = (count + 1) * size;
}
