//! The objects that `malloc`, `calloc` and `alloca` make.

use bwbv_cfg::memory::{Operation, Pointer, Storage};
use bwbv_cfg::{Interval, Span, Term};

use crate::Premise;
use crate::error::Result;
use crate::lower::value::Value;
use crate::lower::{Lowerer, Mode};
use crate::types::Kind;

impl Lowerer<'_> {
    pub fn allocate(&mut self, function: &str, factors: &[&Value], span: Span) -> Result<Value> {
        let size = self.requested_size(factors, span)?;
        self.premise(Premise::Allocation);
        let mut line = self.map.line(span).map_or(0, |(_, line)| line);
        if self.mode == Mode::Run {
            let (index, is_new) = self.objects.allocations.insert_full(span);
            line = self.request.allocation_lines.get(index).copied().unwrap_or(line);
            self.dependence.allocation_lines.extend(is_new.then_some(line));
        }
        let name = self.unique(&format!("{function}_line_{line}"));
        let number = self.variable(&format!("&{name}"), Interval::NATURAL);
        if self.mode == Mode::Run {
            let object = self.object(&name, None, Storage::Heap);
            self.memory(
                Operation::Allocate {
                    object,
                    size,
                    zeroed: function == "calloc",
                    number: number.clone(),
                },
                span,
            );
        }
        Ok(Value::pointer_to(Kind::Void.into(), Pointer { object: number, offset: Term::int(0) }))
    }

    /// The size that the arguments of `malloc` or `calloc` ask for.
    pub fn requested_size(&mut self, factors: &[&Value], span: Span) -> Result<Term> {
        factors.iter().try_fold(Term::int(1), |size, factor| {
            Ok(size.times(&self.as_integer(factor, self.target.word(false), span)?))
        })
    }
}
