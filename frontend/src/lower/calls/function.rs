//! The body of one call: parameters, locals and the result.

use std::rc::Rc;
use std::sync::Arc;

use bwbv_cfg::{Procedure, Span, Term};
use lang_c::ast::{
    BlockItem, DerivedDeclarator, Ellipsis, Expression, FunctionDefinition, Statement,
};
use lang_c::span::Node;
use lang_c::visit::Visit;

use super::Frame;
use super::variadic::REST;
use crate::error::Result;
use crate::lower::names::Specifiers;
use crate::lower::value::{Data, Value};
use crate::lower::{Lowerer, Mode, span_of};
use crate::survey::Survey;
use crate::types::{Integer, Kind, Type};

/// Where the parameters of a call get their values.
#[derive(Clone, Copy)]
pub enum Arguments<'v> {
    Given(&'v [Value]),
    /// The function is the program's entry.
    Arbitrary,
}

pub type Items<'a> = &'a [Node<BlockItem>];

const DEEPEST_INLINING: usize = 1000;

impl<'a> Lowerer<'a> {
    /// Lowers a function in place. `body` lowers its outermost block.
    pub fn inline(
        &mut self,
        name: &str,
        definition: &'a Node<FunctionDefinition>,
        arguments: Arguments,
        body: impl FnOnce(&mut Self, Items<'a>) -> Result<()>,
    ) -> Result<Value> {
        let span = span_of(&definition.node.declarator);
        if self.calls.stack.len() > DEEPEST_INLINING {
            return self
                .unsupported(&format!("a chain of more than {DEEPEST_INLINING} calls"), span);
        }
        let function: Arc<str> = name.into();
        let survey = self
            .calls
            .surveys
            .entry(function.clone())
            .or_insert_with(|| Rc::new(Survey::of_statement(&definition.node.statement)));
        let frame = Frame {
            function: function.clone(),
            survey: survey.clone(),
            scopes: self.names.functions()[name].scopes(),
            ..Frame::default()
        };
        self.calls.stack.push(function);
        let result = self.in_frame(frame, |this| {
            this.in_file_of(span, |this| this.one_call(name, definition, arguments, body))
        });
        self.calls.stack.pop();
        result
    }

    fn one_call(
        &mut self,
        name: &str,
        definition: &'a Node<FunctionDefinition>,
        arguments: Arguments,
        body: impl FnOnce(&mut Self, Items<'a>) -> Result<()>,
    ) -> Result<Value> {
        let span = span_of(&definition.node.declarator);
        let (before, start, exit) = (self.flow.at(), self.point(), self.point());
        self.resume(start);
        let unique = self.unique(&format!("{name}()"));
        let result =
            self.variables(&unique, &self.names.functions()[name].signature.result.clone());
        self.frame.exit = Some((exit, result.clone()));
        self.bind_parameters(definition, arguments)?;
        if let Statement::Compound(items) = &definition.node.statement.node {
            body(self, items)?;
        }
        // Only a caller in the program sees the 0 that `main` returns at its end.
        if name == "main"
            && result.ty.kind == Kind::Int(Integer::INT)
            && matches!(arguments, Arguments::Given(_))
            && self.has_current_meaning()
        {
            self.set(&result.data, &Data::Int(Term::int(0)), span);
            self.jump(exit, span);
        } else {
            self.return_statement(None, span)?;
        }
        self.connect_computed_gotos();
        self.connect_gotos()?;
        self.resume(before);
        self.run_prologue();
        self.enter(start, span);
        self.resume(exit);
        self.release_locals(span);
        Ok(result)
    }

    pub fn lower_items(&mut self, items: Items<'a>) -> Result<()> {
        items.iter().try_for_each(|item| self.item(item))
    }

    fn bind_parameters(
        &mut self,
        definition: &'a Node<FunctionDefinition>,
        arguments: Arguments,
    ) -> Result<()> {
        let span = span_of(&definition.node.declarator);
        let mut position = 0;
        self.for_each_parameter(definition, |this, name, ty| {
            let given = match arguments {
                Arguments::Given(values) => values.get(position).cloned(),
                Arguments::Arbitrary => this.separate_argument(name, ty, span)?,
            };
            position += 1;
            let value = match given {
                Some(value) => value,
                None => this.arbitrary(
                    ty,
                    &format!("the argument {name}"),
                    matches!(arguments, Arguments::Arbitrary),
                    span,
                )?,
            };
            if matches!(arguments, Arguments::Arbitrary) && this.mode == Mode::Run {
                let start = this.start_of(name, ty, value.data.terms(), span);
                this.dependence.parameters.push(start);
            }
            let place = this.local(name, ty, false, span)?;
            this.write(&place, value, span).map(drop)
        })
    }

    /// Visits each parameter before it works out the type of the next, which may mention it.
    fn for_each_parameter(
        &mut self,
        definition: &'a Node<FunctionDefinition>,
        visit: impl FnMut(&mut Self, &str, &Type) -> Result<()>,
    ) -> Result<()> {
        self.in_file_of(span_of(definition), |this| this.visit_parameters(definition, visit))
    }

    fn visit_parameters(
        &mut self,
        definition: &'a Node<FunctionDefinition>,
        mut visit: impl FnMut(&mut Self, &str, &Type) -> Result<()>,
    ) -> Result<()> {
        let header =
            self.silently(|this| this.in_scope(|this| this.function_header(definition)))?.1;
        match header.parameters {
            Some(DerivedDeclarator::Function(function)) => {
                for parameter in &function.node.parameters {
                    let declared = self.parameter(parameter)?;
                    if declared.ty.kind != Kind::Void {
                        visit(self, declared.name.unwrap_or("(unnamed)"), &declared.ty)?;
                    }
                }
                if function.node.ellipsis == Ellipsis::Some && self.packs_arguments() {
                    visit(self, REST, &Type::from(Kind::Void).pointer())?;
                }
            }
            Some(DerivedDeclarator::KRFunction(names)) => {
                let mut types = Vec::new();
                for declaration in &definition.node.declarations {
                    let mut survey = Survey::default();
                    survey.visit_declaration(&declaration.node, &declaration.span);
                    if names.iter().any(|own| survey.mentioned.contains(&*own.node.name)) {
                        let what = "a K&R parameter whose type mentions another";
                        return self.unsupported(what, span_of(declaration));
                    }
                    let specifiers = Specifiers::of_declaration(&declaration.node.specifiers);
                    let base = self.base_type(&specifiers)?;
                    for item in &declaration.node.declarators {
                        types.push(self.declared(
                            base.clone(),
                            &specifiers,
                            Some(&item.node.declarator),
                        )?);
                    }
                }
                for name in names {
                    let declared =
                        types.iter().find(|declared| declared.name == Some(&name.node.name));
                    visit(
                        self,
                        &name.node.name,
                        &declared.map_or(Integer::INT.into(), |d| d.ty.clone().decayed()),
                    )?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// The names and types of the parameters.
    pub fn parameters(
        &mut self,
        definition: &'a Node<FunctionDefinition>,
    ) -> Result<Vec<(String, Type)>> {
        let (span, mut declared) = (span_of(&definition.node.declarator), Vec::new());
        self.silently(|this| {
            this.in_scope(|this| {
                this.for_each_parameter(definition, |this, name, ty| {
                    declared.push((name.to_owned(), ty.unqualified()));
                    this.local(name, ty, false, span).map(drop)
                })
            })
        })?;
        Ok(declared)
    }

    pub fn parameter_types(
        &mut self,
        name: &str,
        definition: &'a Node<FunctionDefinition>,
    ) -> Result<Vec<Type>> {
        let signature = &self.names.functions()[name].signature;
        if let Some(types) = &signature.parameters {
            let has_rest = signature.variadic && self.packs_arguments();
            let rest = has_rest.then(|| Type::from(Kind::Void).pointer());
            return Ok(types.iter().cloned().chain(rest).collect());
        }
        let mut types = Vec::new();
        self.in_frame(Frame::default(), |this| {
            this.silently(|this| {
                this.in_scope(|this| {
                    this.for_each_parameter(definition, |_, _, ty| {
                        types.push(ty.unqualified());
                        Ok(())
                    })
                })
            })
        })?;
        Ok(types)
    }

    pub fn return_statement(
        &mut self,
        value: Option<&'a Node<Expression>>,
        span: Span,
    ) -> Result<()> {
        let Some((exit, result)) = self.frame.exit.clone() else {
            return self.invalid("`return` outside a function", span);
        };
        let mut value = match value.map(|value| self.rvalue(value)).transpose()? {
            Some(value) if value.ty.kind != Kind::Void => self.convert(value, &result.ty, span)?,
            _ => self.arbitrary(
                &result.ty,
                &format!("the missing result of {}()", self.frame.function),
                false,
                span,
            )?,
        };
        if result.ty.is_aggregate() {
            // The bytes must outlive the function's locals.
            let copy = self.automatic("(result)", &result.ty, false, span)?;
            value = self.write(&copy, value, span)?;
        }
        self.set(&result.data, &value.data, span);
        self.jump(exit, span);
        Ok(())
    }

    /// The number of the procedure for a recursive function, which is lowered on first use.
    pub(super) fn procedure_for(
        &mut self,
        name: &str,
        definition: &'a Node<FunctionDefinition>,
    ) -> Result<usize> {
        if let Some(procedure) = self.names.functions()[name].procedure {
            return Ok(procedure);
        }
        let span = span_of(&definition.node.declarator);
        let (number, entry, exit) = (self.unit.procedures.len(), self.point(), self.point());
        self.unit.procedures.push(Procedure {
            entry,
            exit,
            parameters: Vec::new(),
            results: Vec::new(),
            locals: Vec::new(),
            span,
        });
        self.names.set_procedure(name, number);
        let stack = std::mem::take(&mut self.calls.stack);
        let result = self.in_procedure(number, |this| {
            this.in_frame(Frame::of(name), |this| this.procedure_body(number, name, definition))
        });
        self.calls.stack = stack;
        result.map(|()| number)
    }

    fn procedure_body(
        &mut self,
        number: usize,
        name: &str,
        definition: &'a Node<FunctionDefinition>,
    ) -> Result<()> {
        let Procedure { entry, exit, span, .. } = self.unit.procedures[number];
        let (names, mut parameters) = (self.parameters(definition)?, Vec::new());
        for ((parameter, _), ty) in names.iter().zip(self.parameter_types(name, definition)?) {
            let unique = self.unique(parameter);
            parameters.push(self.variables(&unique, &ty));
        }
        let results = self
            .variables(
                &format!("{name}()#(procedure)"),
                &self.names.functions()[name].signature.result.clone(),
            )
            .data;
        self.unit.procedures[number].parameters =
            parameters.iter().flat_map(|parameter| parameter.data.terms()).collect();
        self.unit.procedures[number].results = results.terms();
        self.mark_head(entry, span);
        let result: Data =
            self.inline(name, definition, Arguments::Given(&parameters), Self::lower_items)?.data;
        self.set(&results, &result, span);
        self.enter(exit, span);
        Ok(())
    }
}
