//! Calls. Arguments are evaluated from right to left by gcc on x86, and else from left to right.

mod function;
mod variadic;

use std::rc::Rc;
use std::sync::Arc;

use bwbv_cfg::memory::{ADDRESS, Pointer};
use bwbv_cfg::{Action, Operation, Point, Span, Term};
use itertools::Itertools;
use lang_c::ast::{CallExpression, Expression, FunctionDefinition, MemberOperator};
use lang_c::span::Node;
use rustc_hash::FxHashMap;

pub use self::function::{Arguments, Items};
use super::flow::Jumps;
use super::memory::Locals;
use super::names::{Linked, Scopes, Symbol, bare};
use super::value::{Data, Value};
use super::{Lowerer, Mode, span_of};
use crate::Environment;
use crate::error::Result;
use crate::libc::catalogue::format_position;
use crate::survey::{Survey, identifier};
use crate::types::{Kind, Signature};

#[derive(Default)]
pub struct Calls<'a> {
    /// The functions that are being inlined, outermost first.
    stack: Vec<Arc<str>>,
    surveys: FxHashMap<Arc<str>, Rc<Survey<'a>>>,
    assertion: Option<Span>,
    /// A call through a pointer has been lowered, for the functions that were declared by then.
    pub has_listed_targets: bool,
}

impl Calls<'_> {
    /// The call of the function such as `__VERIFIER_assert` that is being inlined.
    pub fn assertion(&self) -> Option<Span> {
        self.assertion
    }

    pub fn was_inlined(&self, key: &str) -> bool {
        self.surveys.contains_key(key)
    }
}

/// The lowering of one call, with what each part keeps for it.
#[derive(Default)]
pub struct Frame<'a> {
    pub function: Arc<str>,
    pub survey: Rc<Survey<'a>>,
    pub scopes: Scopes,
    pub jumps: Jumps,
    pub locals: Locals,
    /// Where `return` goes, and the variables that take its value.
    exit: Option<(Point, Value)>,
}

impl Frame<'_> {
    pub fn of(function: &str) -> Self {
        Self { function: function.into(), ..Self::default() }
    }
}

impl<'a> Lowerer<'a> {
    pub fn in_frame<T>(&mut self, frame: Frame<'a>, body: impl FnOnce(&mut Self) -> T) -> T {
        self.with(|this| &mut this.frame, frame, body)
    }

    pub fn call(&mut self, call: &'a Node<CallExpression>) -> Result<Value> {
        let span = span_of(call);
        if let Some(chosen) = self.chosen_expression(&call.node)? {
            return self.rvalue(chosen);
        }
        let CallExpression { callee, arguments } = &call.node;
        let named = identifier(callee).and_then(|name| match self.lookup(name) {
            Some(Symbol::Global(Linked { key, ty }))
                if self.names.functions().contains_key(&**key) =>
            {
                Some((self.resolved(key), ty.clone()))
            }
            Some(Symbol::Nested(key)) => Some((key.to_string(), None)),
            symbol => symbol.is_none().then(|| (name.into(), None)),
        });
        if let Some((name, declared)) = named {
            if let Some(value) = self.syntactic_builtin(&name, arguments, span)? {
                return Ok(value);
            }
            if self.mode == Mode::Run {
                self.check_linkage(&name, true, span)?;
            }
            let values = self.arguments(arguments, self.ignores_strings(&name))?;
            self.follow_format(&name, arguments, &values)?;
            let value = self.call_named(&name, &values, span)?;
            return match declared.map(|ty| ty.kind) {
                Some(Kind::Function(own)) if value.ty.kind != Kind::Void => {
                    self.convert(value, &own.result, span)
                }
                _ => Ok(value),
            };
        }
        let pointer = self.rvalue(callee)?;
        let pointer = self.saved(pointer, span);
        let Some((Kind::Function(signature), pointer)) =
            pointer.as_pointer().map(|(ty, pointer)| (&ty.kind, pointer))
        else {
            return self.invalid("this is not a function", span_of(callee));
        };
        let arguments = self.arguments(arguments, false)?;
        if self.is_modular() {
            return self.call_address(&pointer.offset, signature, &arguments, span);
        }
        self.call_pointer(pointer, signature, &arguments, &self.map.text(span_of(callee)), span)
    }

    fn arguments(
        &mut self,
        arguments: &'a [Node<Expression>],
        ignore_strings: bool,
    ) -> Result<Vec<Value>> {
        let mut values = Vec::new();
        let is_backward = self.target.dialect.is_x86 && !self.target.dialect.is_clang;
        for index in 0..arguments.len() {
            let argument =
                &arguments[if is_backward { arguments.len() - 1 - index } else { index }];
            if ignore_strings && matches!(argument.node, Expression::StringLiteral(_)) {
                values.push(Value::void());
                continue;
            }
            if Survey::of_expression(argument).has_effects {
                values = values
                    .into_iter()
                    .map(|earlier| self.saved(earlier, span_of(argument)))
                    .collect();
            }
            let value = self.rvalue(argument)?;
            let has_effects = |other: &Node<Expression>| {
                !std::ptr::eq(other, argument) && Survey::of_expression(other).has_effects
            };
            let is_at_risk = value.ty.is_aggregate() && arguments.iter().any(has_effects);
            values.push(if is_at_risk { self.early_copy(argument, value)? } else { value });
        }
        if is_backward {
            values.reverse();
        }
        Ok(values)
    }

    /// Compilers read a struct that is an lvalue at the call, and any other at once.
    fn early_copy(&mut self, argument: &'a Node<Expression>, value: Value) -> Result<Value> {
        let mut whole = argument;
        while let Expression::Member(member) = &whole.node
            && member.node.operator.node == MemberOperator::Direct
        {
            whole = &member.node.expression;
        }
        let is_a_copy = matches!(&whole.node, Expression::Call(call)
            if identifier(&call.node.callee) != Some("__builtin_choose_expr"));
        if self.mode != Mode::Run || is_a_copy || self.silently(|this| this.place(whole))?.is_some()
        {
            return Ok(value);
        }
        let copy = self.automatic("(argument)", &value.ty, false, span_of(argument))?;
        self.write(&copy, value, span_of(argument))
    }

    pub fn call_named(&mut self, name: &str, arguments: &[Value], span: Span) -> Result<Value> {
        if self.is_modular() {
            return self.call_symbol(name, arguments, span);
        }
        let definition = self.names.definition(name);
        if self.is_error_function(name) {
            return self.fail(name, span);
        }
        if let Some(result) = self.call_masking(name, arguments, span)? {
            return Ok(result);
        }
        let Some(definition) = definition.filter(|_| !self.overrides_body(name)) else {
            return self.call_library(name, arguments, span);
        };
        let function = &self.names.functions()[name];
        let (signature, is_nested) = (function.signature.clone(), function.is_nested());
        let is_recursive =
            function.procedure.is_some() || self.calls.stack.iter().any(|f| **f == *name);
        let stays_a_call = self.request.environment == Environment::Execution && !is_nested;
        let result = signature.result.clone();
        let arguments = &self.packed(&signature, arguments, span)?;
        match self.mode {
            Mode::Atom => self.invalid("an atom cannot call a function", span),
            Mode::Silent => Ok(self.temporary(&result)),
            Mode::Run if is_recursive && is_nested => {
                self.unsupported("a nested function that calls itself", span)
            }
            Mode::Run if is_recursive || stays_a_call => {
                self.call_recursive(name, definition, arguments, span)
            }
            Mode::Run => {
                let assertion =
                    self.calls.assertion.or(name.to_lowercase().contains("assert").then_some(span));
                let inline = |this: &mut Self| {
                    this.inline(name, definition, Arguments::Given(arguments), Self::lower_items)
                };
                self.with(|this| &mut this.calls.assertion, assertion, inline)
            }
        }
    }

    fn call_recursive(
        &mut self,
        name: &str,
        definition: &'a Node<FunctionDefinition>,
        given: &[Value],
        span: Span,
    ) -> Result<Value> {
        let procedure = self.procedure_for(name, definition)?;
        let mut arguments = Vec::new();
        for (position, ty) in self.parameter_types(name, definition)?.iter().enumerate() {
            let value = match given.get(position) {
                Some(value) => self.convert(value.clone(), ty, span)?,
                None => self.arbitrary(ty, "a missing argument", false, span)?,
            };
            arguments.extend(value.data.terms());
        }
        let unique = self.unique(&format!("{name}()"));
        let result =
            self.variables(&unique, &self.names.functions()[name].signature.result.clone());
        self.operation(
            Operation::Call { procedure, arguments, results: result.data.terms() },
            span,
        );
        Ok(result)
    }

    /// Branches on the functions whose address the program takes. Any other is one without a body.
    fn call_pointer(
        &mut self,
        pointer: &Pointer,
        signature: &Rc<Signature>,
        arguments: &[Value],
        text: &str,
        span: Span,
    ) -> Result<Value> {
        let result = self.temporary(&signature.result);
        match self.mode {
            Mode::Atom => return self.invalid("an atom cannot call a function", span),
            Mode::Silent => return Ok(result),
            Mode::Run => self.calls.has_listed_targets = true,
        }
        let arguments: Vec<Value> =
            arguments.iter().map(|argument| self.saved(argument.clone(), span)).collect();
        let names = self.names.functions().iter().filter(|(key, function)| {
            self.names.survey().mentioned.contains(bare(key)) && !function.is_nested()
        });
        let names: Vec<String> = names.map(|(key, _)| self.resolved(key)).unique().collect();
        let end = self.point();
        // An address that has been an integer, or bytes, may be that of any of them.
        let is_computed =
            pointer.object.is(ADDRESS).and(&Term::bool(pointer.offset.as_int().is_none()));
        let mut known = Vec::new();
        for name in names {
            let is_target = pointer.object.is(self.function_object(&name));
            known.push(is_target.clone());
            let may_be_it = self.undefined_bit("a call at a computed address", span).is(1);
            let is_target = is_target.or(&is_computed.and(&may_be_it));
            if is_target.is_false()
                || !is_callable_as(&self.names.functions()[&name].signature, signature, &arguments)
            {
                continue;
            }
            let (chosen, other) = self.branch(&is_target, span);
            self.resume(chosen);
            self.check_linkage(&name, true, span)?;
            if format_position(&name).is_some() && !self.names.has_body(&name) {
                self.write_counts(&name, &arguments, span);
            }
            let value = self.call_named(&name, &arguments, span)?;
            self.finish_call(&result, value, span)?;
            self.enter(end, span);
            self.resume(other);
        }
        // A call of null, or of a function of another type, is an invalid access.
        self.assume(crate::Assumption::ValidMemory);
        self.emit(Action::Assume(!&Term::any(known).or(&pointer.is_null())), span);
        let value =
            self.call_unknown(&format!("(*{text})"), &signature.result, &arguments, span)?;
        self.finish_call(&result, value, span)?;
        self.enter(end, span);
        Ok(result)
    }

    fn finish_call(&mut self, result: &Value, mut value: Value, span: Span) -> Result<()> {
        if matches!(value.data, Data::Nothing) && !value.is_float() {
            value = self.arbitrary(&result.ty, "the missing result of a call", false, span)?;
        }
        let value = self.convert(value, &result.ty, span)?;
        self.set(&result.data, &value.data, span);
        Ok(())
    }
}

/// Whether the call can work at all. Programs do call functions through pointers of a near type.
fn is_callable_as(function: &Signature, pointer: &Signature, arguments: &[Value]) -> bool {
    let class = |kind: &Kind| (matches!(kind, Kind::Record(_)), matches!(kind, Kind::Float { .. }));
    let takes = |parameters: &Vec<crate::types::Type>| {
        parameters.len() <= arguments.len()
            && parameters.iter().zip(arguments).all(|(parameter, argument)| {
                match (&parameter.kind, &argument.ty.kind) {
                    (Kind::Float { .. }, Kind::Int(_)) | (Kind::Int(_), Kind::Float { .. }) => true,
                    (parameter, argument) => class(parameter) == class(argument),
                }
            })
    };
    function.parameters.as_ref().is_none_or(takes)
        && (pointer.result.kind == Kind::Void
            || class(&function.result.kind) == class(&pointer.result.kind))
}
