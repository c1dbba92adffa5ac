//! The variables that hold one object, and reads and writes of them.

use super::layout::Layout;
use super::points_to::Access;
use super::{ADDRESS, Cell, Datum, NULL, Object, Pointer};
use crate::{Action, Congruence, Int, IntType, Interval, Role, Set, Term, Unit, power_of_two};

/// A lane with more cells than this is an array.
const MOST_SCALARS: usize = 16;
/// No object is larger, and the instances of one allocation lie this far apart in its arrays.
pub const LARGEST_OBJECT: u64 = 1 << 47;

/// The values, or the object numbers, in one lane.
enum Column {
    Scalars(Vec<(Int, Term)>),
    /// Indexed by byte offset.
    Array(Term),
}

impl Column {
    fn read(&self, index: &Term) -> Term {
        match self {
            Self::Array(array) => array.select(index),
            Self::Scalars(cells) => match cells.split_last() {
                Some(((_, last), others)) => (others.iter().rev())
                    .fold(last.clone(), |rest, (at, cell)| index.is(at.clone()).ite(cell, &rest)),
                None => Term::int(0),
            },
        }
    }

    fn write(&self, when: &Term, index: &Term, value: &Term) -> Vec<Action> {
        let assign = |variable: &Term, when: &Term, value: &Term| {
            (!when.is_false()).then(|| Action::Assign(variable.clone(), when.ite(value, variable)))
        };
        match self {
            Self::Array(array) => {
                assign(array, when, &array.store(index, value)).into_iter().collect()
            }
            Self::Scalars(cells) if let [(_, only)] = &cells[..] => {
                assign(only, when, value).into_iter().collect()
            }
            Self::Scalars(cells) => (cells.iter())
                .filter_map(|(at, cell)| assign(cell, &when.and(&index.is(at.clone())), value))
                .collect(),
        }
    }

    fn variables(&self) -> Vec<&Term> {
        match self {
            Self::Scalars(cells) => cells.iter().map(|(_, cell)| cell).collect(),
            Self::Array(array) => vec![array],
        }
    }
}

/// How many instances an object has, and how large they are. A dead instance has size -1.
pub enum Extent {
    /// A constant, or a variable.
    Single(Term),
    /// An array of sizes, indexed by the number of the instance.
    Many { sizes: Term, first_number: usize },
}

/// A variable of a region, and the values that it starts with.
pub struct Slot<'a> {
    pub variable: &'a Term,
    pub zero: Term,
    pub arbitrary: Interval,
}

pub struct Region {
    number: usize,
    pub extent: Extent,
    layout: Layout,
    is_big_endian: bool,
    /// For each lane, its values and, if it can hold pointers, their objects.
    columns: Vec<(Column, Option<Column>)>,
}

impl Region {
    /// `size` is the object's size, if that is a constant.
    pub fn new(
        number: usize,
        object: &Object,
        accesses: &Set<Access>,
        extent: Extent,
        size: Option<&Int>,
        is_big_endian: bool,
    ) -> Self {
        let layout = Layout::of(accesses);
        let (base, suffix) = object.name.split_once('#').unwrap_or((&object.name, ""));
        let columns = layout.lanes.iter().map(|lane| {
            let offsets: Option<Vec<Int>> = match (&extent, size) {
                (Extent::Many { .. }, _) => None,
                _ if layout.period.is_zero() => Some(vec![lane.start.clone()]),
                (_, None) => None,
                (_, Some(size)) => {
                    let all = std::iter::successors(Some(lane.start.clone()), |at| {
                        Some(at + &layout.period)
                    });
                    let inside = all.take_while(|at| at + lane.cell.bytes() <= *size);
                    Some(inside.take(MOST_SCALARS + 1).collect())
                        .filter(|all: &Vec<_>| all.len() <= MOST_SCALARS)
                }
            };
            let column = |kind: &str, range: Interval| match &offsets {
                None => {
                    let name = format!("{base}{kind}#{suffix}@{}", lane.start);
                    Column::Array(Term::array(&name, Role::State, range))
                }
                Some(offsets) => {
                    let cell = |at: &Int| {
                        let named = object.parts.iter().find(|(start, _)| Int::from(*start) == *at);
                        let part = named.map_or_else(|| format!("@{at}"), |(_, part)| part.clone());
                        let name = format!("{base}{part}{kind}#{suffix}@{at}");
                        (at.clone(), Term::scalar(&name, Role::State, range.clone()))
                    };
                    Column::Scalars(offsets.iter().map(cell).collect())
                }
            };
            let values = match lane.cell {
                Cell::Int(ty) => column("", ty.range()),
                Cell::Pointer { .. } => column(".offset", Interval::ALL),
            };
            (values, lane.holds_pointers.then(|| column(".object", Interval::NATURAL)))
        });
        let columns = columns.collect();
        Self { number, extent, layout, is_big_endian, columns }
    }

    /// The weight in a cell's value of the piece that lies in a lane, so far from the cell's start.
    fn weight(&self, cell: Cell, lane: usize, distance: u64) -> Int {
        let after = cell.bytes().saturating_sub(distance + self.layout.lanes[lane].cell.bytes());
        power_of_two(8 * if self.is_big_endian { after } else { distance } as u32)
    }

    /// None for an object with many instances.
    pub fn cells(&self) -> Vec<super::Cells> {
        let lanes = self.layout.lanes.iter().zip(&self.columns);
        let lanes = lanes.filter(|_| matches!(self.extent, Extent::Single(_)));
        let cells = lanes.flat_map(|(lane, (values, numbers))| {
            values.variables().into_iter().enumerate().map(move |(index, value)| {
                let offsets = match values {
                    Column::Scalars(cells) => Congruence::exactly(cells[index].0.clone()),
                    Column::Array(_) => {
                        Congruence::new(lane.start.clone(), self.layout.period.clone())
                    }
                };
                let object = numbers.as_ref().map(|numbers| numbers.variables()[index].clone());
                let datum = Datum { value: value.clone(), object };
                super::Cells { object: self.number, offsets, bytes: lane.cell.bytes(), datum }
            })
        });
        cells.collect()
    }

    pub fn size(&self, pointer: &Pointer) -> Term {
        match &self.extent {
            Extent::Single(size) => size.clone(),
            Extent::Many { sizes, .. } => sizes.select(&pointer.object),
        }
    }

    /// Whether the pointer carries the number of this object, or of a live instance of it.
    pub fn owns(&self, pointer: &Pointer) -> Term {
        match &self.extent {
            Extent::Single(_) => pointer.object.is(self.number),
            Extent::Many { first_number, .. } => pointer
                .object
                .at_least(&Term::int(*first_number))
                .and(&self.size(pointer).non_negative()),
        }
    }

    pub fn fits(&self, pointer: &Pointer, bytes: u64) -> Term {
        pointer
            .offset
            .non_negative()
            .and(&pointer.offset.offset(bytes).at_most(&self.size(pointer)))
    }

    fn index(&self, pointer: &Pointer, distance: u64) -> Term {
        let offset = pointer.offset.offset(distance);
        match self.extent {
            Extent::Single(_) => offset,
            Extent::Many { .. } => &offset + &pointer.object.scale(LARGEST_OBJECT),
        }
    }

    /// Reads a valid address. `address_bytes` stands for an integer made of a pointer's bytes.
    /// Without `follows_bytes`, a pointer's first byte alone gives its object.
    pub fn read(
        &self,
        from: &Pointer,
        offsets: &Congruence,
        cell: Cell,
        follows_bytes: bool,
        address_bytes: impl FnOnce() -> Term,
    ) -> Datum {
        let pieces = self.layout.pieces(offsets, cell);
        let (mut value, mut objects) = (Term::int(0), Vec::new());
        let mut agreed = false;
        for &(lane, distance) in &pieces {
            let (values, numbers) = &self.columns[lane];
            let index = self.index(from, distance);
            agreed = self.layout.lanes[lane].cell == cell;
            value = &value + &values.read(&index).scale(self.weight(cell, lane, distance));
            objects.extend(numbers.as_ref().map(|numbers| numbers.read(&index)));
        }
        let Cell::Int(ty) = cell else {
            let object = objects.first().cloned();
            let bytes = value.clone();
            if let Some(object) = object.as_ref().filter(|_| !agreed) {
                // Its bytes are unsigned, but an offset may be negative.
                let offset = value.wrap(IntType::signed(8 * cell.bytes() as u32));
                value = object.is(ADDRESS).ite(&value, &offset);
            }
            let Some(first) = object.as_ref().filter(|_| follows_bytes && objects.len() > 1) else {
                return Datum { value, object };
            };
            // A pointer that was overwritten in part is only a number.
            let is_whole = Term::all(objects.iter().map(|own| own.equals(first)));
            let number = are_numeric(&objects).ite(&bytes, &address_bytes());
            let object = is_whole.ite(first, &Term::int(ADDRESS));
            return Datum { value: is_whole.ite(&value, &number), object: Some(object) };
        };
        if !agreed {
            value = value.wrap(ty);
        }
        if !objects.is_empty() {
            value = are_numeric(&objects).ite(&value, &address_bytes());
        }
        Datum { value, object: None }
    }

    /// Writes a valid address, where `when` holds. No operand may read this region.
    pub fn write(
        &self,
        when: &Term,
        to: &Pointer,
        offsets: &Congruence,
        cell: Cell,
        datum: &Datum,
    ) -> Vec<Action> {
        let mut actions = Vec::new();
        for (lane, distance) in self.layout.pieces(offsets, cell) {
            let (values, numbers) = &self.columns[lane];
            let index = self.index(to, distance);
            let own = self.layout.lanes[lane].cell;
            let piece = if own == cell {
                datum.value.clone()
            } else {
                let shifted = datum.value.div_by(&self.weight(cell, lane, distance));
                shifted.wrap(IntType::unsigned(8 * own.bytes() as u32))
            };
            actions.extend(values.write(when, &index, &piece));
            if let Some(numbers) = numbers {
                let object = datum.object.clone().unwrap_or_else(|| Term::int(ADDRESS));
                actions.extend(numbers.write(when, &index, &object));
            }
        }
        actions
    }

    pub fn slots(&self, unit: &Unit) -> Vec<Slot<'_>> {
        let mut slots = Vec::new();
        for (lane, (values, numbers)) in self.layout.lanes.iter().zip(&self.columns) {
            let arbitrary = match lane.cell {
                Cell::Int(ty) => ty.input_range(unit.unbounded_inputs),
                Cell::Pointer { .. } => Interval::between(0, unit.largest_offset),
            };
            let any_object = Interval { low: Some(NULL.into()), high: None };
            for (column, zero, arbitrary) in
                [(Some(values), 0, arbitrary), (numbers.as_ref(), NULL, any_object)]
            {
                for variable in column.into_iter().flat_map(Column::variables) {
                    let zero = crate::Value::uniform(variable, zero.into()).to_term();
                    slots.push(Slot { variable, zero, arbitrary: arbitrary.clone() });
                }
            }
        }
        slots
    }
}

fn are_numeric(objects: &[Term]) -> Term {
    Term::all(objects.iter().map(|object| object.at_most(&Term::int(NULL))))
}
