//! The variables that live no longer than one call.

use bwbv_cfg::Span;
use bwbv_cfg::memory::Operation;
use lang_c::ast::Initializer;
use lang_c::span::Node;

use crate::Environment;
use crate::error::Result;
use crate::lower::Lowerer;
use crate::lower::flow::Renewal;
use crate::lower::names::Symbol;
use crate::lower::value::{Home, Place, Value};
use crate::survey::Survey;
use crate::types::Type;

impl<'a> Lowerer<'a> {
    pub fn declare_local(
        &mut self,
        name: &str,
        ty: &Type,
        initializer: Option<&'a Node<Initializer>>,
        span: Span,
    ) -> Result<()> {
        let place = self.local(name, ty, initializer.is_some() && ty.is_aggregate(), span)?;
        let reads_itself = initializer.is_some_and(|initializer| {
            Survey::of_initializer(initializer).mentioned.contains(name)
        });
        if initializer.is_none() || reads_itself {
            self.uninitialised(&place, name, span);
        }
        if let Some(initializer) = initializer {
            let survey = || Survey::of_initializer(initializer);
            match self.tolerate(survey, span, |this| this.initialize(&place, initializer))? {
                Some(Some(value)) => self.note_assigned(name, &value, span),
                Some(None) => {}
                None => self.spoil(&place, span),
            }
            self.observe(span);
        }
        Ok(())
    }

    /// Declares a local. A scalar that is not in memory has no value yet.
    pub fn local(&mut self, name: &str, ty: &Type, zeroed: bool, span: Span) -> Result<Place> {
        let (may_be_skipped, recursive) =
            (self.may_skip_declarations(), self.flow.is_in_procedure());
        let place = if ty.is_aggregate() || self.needs_address(&self.frame.survey, name) {
            // The instances of a recursive function's local all start alike, skipped or not.
            let is_zeroed_later = zeroed && may_be_skipped && recursive;
            let (place, allocation) =
                self.unallocated(name, ty, zeroed && !is_zeroed_later, span)?;
            // A jump back over the declaration must find the instance that the block's entry made.
            let keeps_instance = recursive
                && self.frame.survey.has_goto_or_label
                && self.target.size(ty).is_some()
                && self.request.environment != Environment::Bare;
            if let Some(allocation) = allocation.clone().filter(|_| !keeps_instance) {
                self.memory(allocation, span);
            }
            if is_zeroed_later {
                self.zero(&place, span)?;
            }
            if let Some(mut early) = allocation.filter(|_| self.target.size(ty).is_some()) {
                if let Operation::Allocate { zeroed, .. } = &mut early {
                    *zeroed &= recursive;
                }
                if may_be_skipped {
                    self.add_skippable(Renewal::Allocation(early), span)?;
                } else if recursive {
                    // A call's instance must exist when it is released, whatever path it took.
                    self.in_prologue(|this| this.memory(early, span))?;
                }
                self.frame.locals.objects.push(place.clone());
            }
            place
        } else {
            let unique = self.unique(name);
            let place = Place::new(ty.clone(), Home::Variables(self.variables(&unique, ty).data));
            if may_be_skipped {
                self.add_skippable(Renewal::Variables(place.clone(), name.into()), span)?;
            }
            place
        };
        self.bind(name, Symbol::Local(place.clone()));
        Ok(place)
    }

    /// Gives a local any value. One in memory has it from its allocation.
    pub fn uninitialised(&mut self, place: &Place, name: &str, span: Span) {
        if let Home::Variables(data) = &place.home {
            let variables = Value { ty: place.ty.clone(), data: data.clone() };
            self.make_arbitrary(&variables, &format!("uninitialised {name}"), false, span);
        }
    }

    /// Ends the lives of the current call's locals.
    pub fn release_locals(&mut self, span: Span) {
        for place in std::mem::take(&mut self.frame.locals.objects) {
            if let Home::Memory { pointer, .. } = place.home {
                self.memory(Operation::Release(pointer), span);
            }
        }
    }
}
