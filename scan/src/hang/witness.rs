//! The calls that a path stands for, with values for its symbols.

use bwbv_certificate::hang::{Call, Datum, Field, Hang, Input};
use bwbv_cfg::project::{Parameter, Shape};
use bwbv_model::machine::{Byte, Value, World};

use super::facts::Facts;
use super::inputs::stream_length;
use super::plan::Link;
use super::sizing::Sizing;

pub fn witness(sizing: &Sizing, facts: &Facts, is_roomy: bool) -> Hang {
    let Sizing { model, plan, path, bits } = *sizing;
    let (inputs, world) = (&path.inputs, path.machine.world);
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
        let mut input = Input { size: sizing.size(object, facts, is_roomy), ..Input::default() };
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
        let datum = |(parameter, value): (&Parameter, &Value)| {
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
    hang.stream.resize(
        path.stream_length
            .map_or(hang.stream.len().max(facts.value(&stream_length()) as usize), |own| {
                own as usize
            }),
        0,
    );
    hang.values = inputs.values.iter().map(|own| facts.value(own) as i64).collect();
    hang.values.truncate(hang.values.iter().rposition(|own| *own != 0).map_or(0, |last| last + 1));
    hang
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
