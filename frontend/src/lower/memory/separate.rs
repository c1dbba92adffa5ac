//! Arguments of the entry function that lead to separate objects of their types, as do the pointers in
//! those: lazy initialisation (Khurshid, Păsăreanu and Visser, TACAS 2003), done in advance.
//!
//! These are only some of the arguments, so they serve counterexamples alone. There a pointer that is
//! read from an argument's memory has one known target, and the cells keep their types.

use bwbv_cfg::memory::{NULL, Operation, Pointer, Storage};
use bwbv_cfg::{Action, Interval, Role, Span, Term};

use crate::Environment;
use crate::error::Result;
use crate::lower::value::{Place, Value};
use crate::lower::{Lowerer, Mode};
use crate::types::{Kind, Type};

/// How many objects one argument may lead to. The pointers beyond them stay arbitrary.
const MOST_OBJECTS: usize = 64;
/// Each level of pointers has at most this share of the objects of the one before.
const LEAST_FAN: usize = 4;
const MOST_LEAVES: usize = 4096;
/// So many pointers of an array such as `argv` are set.
const POINTERS_IN_ARRAY: u64 = 3;

impl Lowerer<'_> {
    /// None if the argument is simply arbitrary.
    pub fn separate_argument(
        &mut self,
        name: &str,
        ty: &Type,
        span: Span,
    ) -> Result<Option<Value>> {
        let Some(pointee) = ty.pointee() else { return Ok(None) };
        self.dependence.has_pointer_arguments |= self.frame.survey.mentioned.contains(name);
        if self.mode != Mode::Run || self.request.environment != Environment::SeparateArguments {
            return Ok(None);
        }
        let pointer = self.lead_to(pointee, name, MOST_OBJECTS, span)?;
        Ok(pointer.map(|pointer| self.saved(Value::pointer_to(pointee.clone(), pointer), span)))
    }

    fn lead_to(
        &mut self,
        pointee: &Type,
        name: &str,
        most_objects: usize,
        span: Span,
    ) -> Result<Option<Pointer>> {
        match pointee.kind {
            Kind::Void | Kind::Int(_) => Ok(Some(self.place_in_buffer(pointee, name, span))),
            Kind::Record(_) | Kind::Pointer(_) | Kind::Array(..) if most_objects > 0 => {
                self.linked_object(pointee, name, most_objects, span).map(Some)
            }
            _ => Ok(None),
        }
    }

    fn place_in_buffer(&mut self, element: &Type, name: &str, span: Span) -> Pointer {
        let size = self.target.size(element).unwrap_or(1).max(1);
        if !self.objects.buffers.contains_key(&size) {
            let name = if size == 1 { "bytes".into() } else { format!("words{}", 8 * size) };
            let name = self.unique(&name);
            let object = self.object(&name, None, Storage::Foreign);
            self.dependence.argument_objects.insert(object);
            self.objects.buffers.insert(size, object);
        }
        let position =
            self.choice(self.unit.largest_offset / size, format!("the position of {name}"), span);
        Pointer::to(self.objects.buffers[&size]).advanced(&position.scale(size))
    }

    fn linked_object(
        &mut self,
        ty: &Type,
        name: &str,
        most_objects: usize,
        span: Span,
    ) -> Result<Pointer> {
        let size = self.target.size(ty).unwrap_or(0);
        let count = if ty.pointee().is_some() { POINTERS_IN_ARRAY } else { 1 };
        let mut leaves = self.target.leaves(ty, MOST_LEAVES).unwrap_or_default();
        leaves.retain(|leaf| leaf.ty.pointee().is_some());
        let share = most_objects / LEAST_FAN.max(leaves.len());
        let mut links = Vec::new();
        for (index, leaf) in itertools::iproduct!(0..count, &leaves) {
            let name = format!("{name}[{index}]{}", leaf.path);
            let Some(pointee) = leaf.ty.pointee() else { continue };
            let Some(target) = self.lead_to(pointee, &name, share, span)? else { continue };
            let is_set = self.choice(1, format!("whether {name} is null"), span).is_zero();
            let link = Pointer {
                object: is_set.ite(&target.object, &Term::int(NULL)),
                offset: is_set.ite(&target.offset, &Term::int(0)),
            };
            let link = self.saved(Value::pointer_to(pointee.clone(), link), span);
            links.push((index * size + leaf.offset, link));
        }

        let room = self.unit.largest_offset.saturating_sub(count * size);
        let more = self.choice(room, format!("the bytes to spare at {name}"), span);
        let name = self.unique(&if count == 1 { format!("{name}[0]") } else { name.into() });
        let object = self.object(&name, (count == 1).then_some(ty), Storage::Heap);
        self.dependence.argument_objects.insert(object);
        let number = self.variable(&format!("&{name}"), Interval::NATURAL);
        let size = more.offset(count * size);
        let start = Pointer { object: number.clone(), offset: Term::int(0) };
        self.memory(Operation::Allocate { object, size, zeroed: false, number }, span);
        for (offset, link) in links {
            self.write(
                &Place::at(link.ty.clone(), start.advanced(&Term::int(offset))),
                link,
                span,
            )?;
        }
        Ok(start)
    }

    /// A variable that holds any number up to `most`.
    fn choice(&mut self, most: u64, what: String, span: Span) -> Term {
        let (range, name) = (Interval::between(0, most), self.unique("(temporary)"));
        let input = self.unit.inputs.scalar(Role::Input, range.clone(), &what, span);
        let variable = self.variable(&name, range);
        self.emit(Action::Assign(variable.clone(), input), span);
        variable
    }
}
