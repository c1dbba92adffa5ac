//! What the caller of a hang gives: arguments, and the objects that they lead to.

use bwbv_cfg::Set;
use bwbv_cfg::project::{FunctionId, Parameter, Shape};
use bwbv_model::Model;
use bwbv_model::machine::Stop;
use serde::{Deserialize, Serialize};

use super::Hang;

const MOST_OBJECTS: usize = 256;
const MOST_CALLS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub enum Datum {
    /// It is converted to the type that takes it. A null pointer is 0.
    Integer(i64),
    /// By the object's number in [`Hang::objects`].
    Pointer { object: usize, offset: u64 },
    /// What the numbered call has returned.
    Result(usize),
    /// The standard input.
    Stream,
    /// A function of the caller's, on whose result nothing depends.
    Callback,
}

/// A cell that has a name or holds a pointer.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Field {
    /// For the reader only.
    pub name: String,
    pub offset: u64,
    pub size: u64,
    pub value: Datum,
}

/// An object that the caller makes. It holds the bytes, then `fill`, and last a zero; and over all
/// these the fields.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Input {
    pub size: u64,
    pub bytes: Vec<u8>,
    pub fill: u8,
    pub fields: Vec<Field>,
}

impl Input {
    /// The size of the largest object that is not mostly zeros, which cost no memory.
    pub const LARGEST_FILLED: u64 = 1 << 20;

    /// What lies under the fields.
    pub fn byte(&self, offset: u64) -> u8 {
        let given = usize::try_from(offset).ok().and_then(|at| self.bytes.get(at));
        given.copied().unwrap_or(if offset + 1 < self.size { self.fill } else { 0 })
    }

    fn is_sane(&self, pointer_bytes: u64) -> bool {
        let fits = |field: &Field| {
            let is_whole = matches!(field.value, Datum::Integer(_)) || field.size == pointer_bytes;
            is_whole && field.size <= 8 && field.offset.saturating_add(field.size) <= self.size
        };
        self.bytes.len() as u64 <= self.size
            && (self.fill == 0 || self.size <= Self::LARGEST_FILLED)
            && self
                .fields
                .iter()
                .all(|field| fits(field) && !matches!(field.value, Datum::Result(_)))
            && self.fields.is_sorted_by(|a, b| a.offset + a.size <= b.offset)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Call {
    pub function: String,
    pub unit: usize,
    /// One for each parameter. A struct is a pointer to its bytes, and a floating-point number is 0.
    pub arguments: Vec<Datum>,
}

impl Hang {
    /// The function of each call, if the calls are well formed.
    pub(super) fn entries(&self, model: &Model) -> Result<Vec<FunctionId>, Stop> {
        let most = if model.calls.is_program { 1 } else { MOST_CALLS };
        if !(1..=most).contains(&self.calls.len()) {
            return Err(Stop::Fault("there are no calls, or too many"));
        }
        let mut entries: Vec<FunctionId> = Vec::new();
        for call in &self.calls {
            let entry = model.calls.entries.iter().find(|id| {
                let own = &model.project.functions[**id];
                // Any other entry of a program runs in a state that `main` has made.
                (&*own.name, own.unit) == (&call.function, call.unit)
                    && (!model.calls.is_program || call.function == "main")
            });
            let (entry, body) = entry
                .and_then(|id| Some((*id, model.body(*id)?)))
                .ok_or(Stop::Fault("a call is of no entry"))?;
            let fits = |(own, datum): (&Parameter, &Datum)| match (own.shape, *datum) {
                (Shape::Integer, Datum::Integer(_)) | (Shape::Record(_), Datum::Pointer { .. }) => {
                    true
                }
                (Shape::Float | Shape::Pointer(_) | Shape::FunctionPointer, Datum::Integer(0)) => {
                    true
                }
                (Shape::FunctionPointer, Datum::Callback)
                | (Shape::Pointer(_), Datum::Pointer { .. } | Datum::Stream) => true,
                (Shape::Pointer(_), Datum::Result(call)) => {
                    let returns =
                        entries.get(call).and_then(|id| model.body(*id)?.returns.as_ref());
                    returns.is_some_and(|(_, class)| *class == own.class)
                }
                _ => false,
            };
            if body.parameters.len() != call.arguments.len()
                || !body.parameters.iter().zip(&call.arguments).all(fits)
            {
                return Err(Stop::Fault("the arguments do not fit the entry"));
            }
            if call.function == "main"
                && !self.is_command_line(&call.arguments, model.project.pointer_bytes)
            {
                return Err(Stop::Fault("the arguments of `main` are no command line"));
            }
            entries.push(entry);
        }
        Ok(entries)
    }

    fn is_command_line(&self, arguments: &[Datum], pointer_bytes: u64) -> bool {
        let [Datum::Integer(count), Datum::Pointer { object, offset: 0 }, ..] = *arguments else {
            return arguments.is_empty();
        };
        let is_word = |(field, at): (&Field, u64)| {
            field.offset == at * pointer_bytes && matches!(field.value, Datum::Pointer { .. })
        };
        let words = self.objects.get(object).map_or(&[][..], |own| &own.fields);
        count > 0 && words.len() as i64 == count && words.iter().zip(0..).all(is_word)
    }

    /// The objects that several pointers of one call lead into, not counting a pointer to the end.
    /// Those that hold pointers must form a forest, so that no list is cyclic.
    pub(super) fn shared_objects(&self, pointer_bytes: u64) -> Result<Set<usize>, Stop> {
        if self.objects.len() > MOST_OBJECTS
            || !self.objects.iter().all(|own| own.is_sane(pointer_bytes))
        {
            return Err(Stop::Fault("an object of the input is malformed or too large"));
        }
        let mut shared = Set::default();
        for call in &self.calls {
            let mut seen = Set::default();
            let inner = self.objects.iter().enumerate().flat_map(|(from, own)| {
                own.fields.iter().map(move |field| (Some(from), &field.value))
            });
            for (from, datum) in call.arguments.iter().map(|datum| (None, datum)).chain(inner) {
                let Datum::Pointer { object, offset } = *datum else { continue };
                let target = self.objects.get(object).filter(|own| offset <= own.size);
                let target =
                    target.ok_or(Stop::Fault("a pointer of the input leads to no object"))?;
                let is_shared = offset < target.size && !seen.insert(object);
                if (is_shared || from >= Some(object))
                    && target
                        .fields
                        .iter()
                        .any(|field| matches!(field.value, Datum::Pointer { .. }))
                {
                    return Err(Stop::Fault("the objects of the input are cyclic or shared"));
                }
                shared.extend(is_shared.then_some(object));
            }
        }
        Ok(shared)
    }
}
