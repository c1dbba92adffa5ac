//! Each entry into a block makes its locals anew, also where a jump then skips their declarations.

use bwbv_cfg::memory::Operation;
use bwbv_cfg::{Point, Span};

use crate::error::Result;
use crate::lower::value::Place;
use crate::lower::{Lowerer, Mode};

/// A local whose declaration a jump may skip.
#[derive(Clone)]
pub struct Skippable {
    /// The start of its block; none for the function's outermost one.
    block: Option<Point>,
    renewal: Renewal,
    span: Span,
}

/// What gives a local an arbitrary value.
#[derive(Clone)]
pub enum Renewal {
    Variables(Place, String),
    Allocation(Operation),
}

/// A `goto`, which waits until the blocks around its label are known.
pub struct Goto {
    from: Point,
    label: String,
    blocks: Vec<Point>,
    span: Span,
}

impl Lowerer<'_> {
    pub fn may_skip_declarations(&self) -> bool {
        self.mode == Mode::Run
            && (self.frame.survey.has_goto_or_label || self.frame.survey.has_switch)
    }

    /// Has the local renewed when the function starts, and whenever its block is entered.
    pub fn add_skippable(&mut self, renewal: Renewal, span: Span) -> Result<()> {
        let local = Skippable { block: self.frame.jumps.blocks.last().copied(), renewal, span };
        self.in_prologue(|this| this.renew(&local))?;
        self.frame.jumps.skippable.push(local);
        Ok(())
    }

    pub(super) fn renew(&mut self, local: &Skippable) {
        match &local.renewal {
            Renewal::Variables(place, name) => self.uninitialised(place, name, local.span),
            Renewal::Allocation(allocation) => self.memory(allocation.clone(), local.span),
        }
    }

    fn renew_blocks(&mut self, blocks: &[Point]) {
        let is_inside = |local: &&Skippable| local.block.is_some_and(|own| blocks.contains(&own));
        let locals: Vec<_> = self.frame.jumps.skippable.iter().filter(is_inside).cloned().collect();
        locals.iter().for_each(|local| self.renew(local));
    }

    pub(super) fn block<T>(&mut self, body: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if !self.may_skip_declarations() {
            return self.in_scope(body);
        }
        let (before, start) = (self.flow.at, self.point());
        self.resume(start);
        self.frame.jumps.blocks.push(start);
        let result = self.in_scope(body);
        self.frame.jumps.blocks.pop();
        let end = std::mem::replace(&mut self.flow.at, before);
        self.renew_blocks(&[start]);
        self.enter(start, Span::default());
        self.resume(end);
        result
    }

    pub fn goto(&mut self, label: &str, span: Span) {
        let (from, blocks) = (self.point(), self.frame.jumps.blocks.clone());
        self.jump(from, span);
        self.frame.jumps.gotos.push(Goto { from, label: label.into(), blocks, span });
    }

    /// Leads each `goto` of the function to its label.
    pub fn connect_gotos(&mut self) -> Result<()> {
        for Goto { from, label, blocks, span } in std::mem::take(&mut self.frame.jumps.gotos) {
            let Some((point, mut entered)) = self.frame.jumps.labels.get(&label).cloned() else {
                if self
                    .names
                    .functions()
                    .get(&*self.frame.function)
                    .is_some_and(|own| own.is_nested())
                {
                    return self.unsupported("a jump out of a nested function", span);
                }
                return self.invalid(format!("there is no label `{label}`"), span);
            };
            entered.retain(|block| !blocks.contains(block));
            self.resume(from);
            self.renew_blocks(&entered);
            self.enter(point, span);
        }
        Ok(())
    }
}
