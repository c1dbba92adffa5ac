//! Static locals and string literals, which all the calls of their function share.

use std::rc::Rc;

use bwbv_cfg::Span;
use lang_c::ast::{Expression, Initializer, StringLiteral};
use lang_c::span::Node;

use super::writers::key_at;
use crate::Environment;
use crate::error::Result;
use crate::lower::names::Symbol;
use crate::lower::value::Place;
use crate::lower::{Lowerer, Mode, span_of};
use crate::normalise::FUNCTION_NAME;
use crate::types::{Kind, Length, Type};

impl<'a> Lowerer<'a> {
    pub fn declare_static(
        &mut self,
        name: &str,
        ty: &Type,
        initializer: Option<&'a Node<Initializer>>,
        span: Span,
    ) -> Result<()> {
        let place = match self.objects.statics.get(&span) {
            Some(place) => place.clone(),
            None if self.mode == Mode::Silent => self.static_placeholder(&key_at(span), ty),
            None => self.at_startup(|this| {
                let unique = this.unique(name);
                let place = this.static_place(
                    &unique,
                    ty,
                    this.needs_address(&this.frame.survey, name),
                    span,
                )?;
                this.objects.statics.insert(span, place.clone());
                this.bind(name, Symbol::Static(place.clone()));
                this.frame.locals.initialises_static = true;
                this.start_static((&key_at(span), name), &place, initializer, span)?;
                this.frame.locals.initialises_static = false;
                Ok(place)
            })?,
        };
        // The type is this inlining's, whose local records are new.
        self.bind(name, Symbol::Static(Place { ty: ty.clone(), ..place }));
        let is_surveyed = self.objects.writers.is_some()
            || self.objects.notes_addresses && self.mode == Mode::Silent;
        if let (Some(initializer), true) = (initializer, is_surveyed) {
            self.initialize(&self.placeholder(name, ty), initializer)?;
        }
        Ok(())
    }

    pub(super) fn string(
        &mut self,
        expression: &'a Node<Expression>,
        literal: &StringLiteral,
    ) -> Result<Place> {
        let span = span_of(expression);
        let (integer, units) = self.characters(literal);
        let ty = Type::from(Kind::Array(
            Rc::new(self.target.plain(integer).into()),
            Length::Fixed(units.len() as u64 + 1),
        ));
        let names_function = literal.iter().any(|piece| piece.trim_end() == FUNCTION_NAME);
        if names_function && self.target.dialect.is_clang && self.map.text(span).contains("PRETTY")
        {
            return self.unsupported("clang's __PRETTY_FUNCTION__", span);
        }
        // gcc and clang make one object of equal literals. Format 1 has one for each.
        let position = Some(span).filter(|_| self.request.environment == Environment::Bare);
        let key = (position, names_function, integer.rank, units);
        match self.objects.strings.get(&key) {
            Some(place) => Ok(place.clone()),
            None if self.mode == Mode::Silent => Ok(self.placeholder(&format!("{span:?}"), &ty)),
            None => self.at_startup(|this| {
                let name = this.unique("(string)");
                let place = this.static_place(&name, &ty, true, span)?;
                this.store_string(&place, expression)?;
                this.note_read_only(&place);
                this.objects.strings.insert(key, place.clone());
                Ok(place)
            }),
        }
    }
}
