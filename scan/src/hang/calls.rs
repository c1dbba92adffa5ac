//! The arguments of a plan's calls, and what a path shows of how they belong together.

use std::cmp::Reverse;
use std::rc::Rc;

use bwbv_cfg::project::{Instruction, Shape, is_pointer};
use bwbv_cfg::{Op, Term};
use bwbv_model::machine::{Memory, Stop, Value, World};
use bwbv_solver::{Exhausted, Solver};

use super::explore::Explorer;
use super::inputs::{Inputs, Object, symbol};
use super::path::Path;
use super::plan::{Link, means_success};

impl<'a> Explorer<'a> {
    /// The arguments of the call after those with these results, and the condition on them.
    pub fn arguments(
        &self,
        memory: &mut Memory,
        world: &World,
        inputs: &mut Inputs,
        results: &[Value],
    ) -> Result<(Vec<Value>, Term), Stop> {
        let (plan, call) = (&self.plan, results.len());
        let (function, link) = plan.setups.get(call).copied().unwrap_or((plan.entry, Link::None));
        let parameters = self.target.model.body(function).map_or(&[][..], |body| &body.parameters);
        let (mut arguments, mut conditions) = (Vec::new(), Vec::new());
        for (position, parameter) in parameters.iter().enumerate() {
            let last = match link {
                Link::Parameter { own, last } if own == position => Some(last),
                _ => (call == plan.setups.len()).then_some(position),
            };
            let origin = last
                .map_or([function, position], |last| [plan.entry, last])
                .map(|own| own as u64)
                .into();
            let made = plan
                .setups
                .iter()
                .zip(results)
                .find(|((_, link), _)| last.is_some_and(|last| *link == Link::Result { last }));
            arguments.push(match (parameter.shape, &parameter.variable) {
                _ if let Some((_, result)) = made => result.clone(),
                (Shape::Integer, _) if let Some(words) = plan.words => Value::int(words),
                (Shape::Integer, Some(variable)) => {
                    let (own, (constants, others)) = (
                        symbol(&format!("argument#{call}#{position}"), variable.range().clone()),
                        self.rules[call].argument(position),
                    );
                    conditions.push(Term::any(
                        constants
                            .into_iter()
                            .map(|value| own.is(value))
                            .chain(others.map(|range| own.within(&range))),
                    ));
                    Value::Open(own)
                }
                (Shape::FunctionPointer, _) if !plan.lacks_callbacks => Value::int(World::CALLBACK),
                (Shape::Pointer(size), _) => {
                    inputs.pointer(plan, memory, world, &origin, &parameter.class, size)?
                }
                (Shape::Record(size), _) => {
                    inputs.pointer(plan, memory, world, &origin, &parameter.class, Some(size))?
                }
                _ => Value::int(0),
            });
        }
        inputs.arguments.push(arguments.clone());
        Ok((arguments, Term::all(conditions)))
    }

    /// Goes on from a call that has made state.
    pub fn call_next(
        &mut self,
        mut path: Path<'a>,
        mut result: Value,
        solver: &mut Solver,
    ) -> Result<(), Exhausted> {
        let (frame, world) = (path.machine.frame(), path.machine.world);
        if let (Some((Shape::Integer, _)), Some(term)) = (&frame.body.returns, result.term()) {
            let value = path.facts.value(&term);
            if !means_success(self.target.model, frame.function, value)
                || !path.facts.assume(&term.is(value), solver)?
            {
                return Ok(());
            }
            result = Value::int(value);
        }
        path.results.push(result);
        let next = self.plan.functions()[path.results.len()];
        if let Ok((arguments, condition)) = self.arguments(
            &mut path.machine.memory,
            world,
            Rc::make_mut(&mut path.inputs),
            &path.results,
        ) && path.machine.call_next(next, arguments).is_ok()
        {
            let point = path.machine.frame().point;
            self.offer(path, condition, point, 0);
        }
        Ok(())
    }

    /// Whether an instruction orders pointers into two buffers of the caller's. One is then meant
    /// to be the other's end, which another plan tries.
    pub fn compares_strangers(&mut self, path: &Path<'a>, instruction: &Instruction) -> bool {
        let (Instruction::Branch(test, _) | Instruction::Assume(test)) = instruction else {
            return false;
        };
        if path.inputs.objects.len() < 2 {
            return false;
        }
        let object = |variable: &Term| {
            let address = match path
                .machine
                .frame()
                .variables
                .get(variable)
                .filter(|_| is_pointer(variable))?
            {
                Value::Known(address) => u64::try_from(address).ok()?,
                open => u64::try_from(path.facts.value(&open.term()?)).ok()?,
            };
            path.inputs.object_at(&path.machine.memory, address)
        };
        for comparison in Term::subterms([test]) {
            let Some((op @ (Op::NonNegative | Op::Zero), [difference])) = comparison.as_app()
            else {
                continue;
            };
            let objects: Vec<_> = difference.children().filter_map(object).collect();
            let [a, b] = objects[..] else { continue };
            if a.base == b.base || op == Op::Zero && (a.is_record || b.is_record) {
                continue;
            }
            let rank = |own: &&Object| {
                (
                    !path.extents.contains_key(&own.base),
                    Reverse(own.origin.len()),
                    own.origin.clone(),
                )
            };
            let (start, end) = if rank(&a) <= rank(&b) { (a, b) } else { (b, a) };
            let mut plan = self.plan.clone();
            plan.ties.push((end.origin.clone(), start.origin.clone()));
            self.proposals.push(plan);
            return op != Op::Zero || path.rounds.is_inside();
        }
        false
    }
}
