//! The paper's source-to-source transformation: each bitwise operator becomes a call of a function
//! that branches on the rules.

use bwbv_bwb::{Application, Conclusion, Mode, interpret};
use bwbv_cfg::{BitOp, IntType, Interval, Map, Role, Set, Term};
use bwbv_frontend::{Declared, Hoisted, OperatorUse};
use bwbv_task::{Error, Limits, Property, Result, Rules, Task, supervise};
use bwbv_verdict::{Reading, formula_of};
use itertools::Itertools;

use crate::c_text::{self, commented};

const ASSUME: &str = "__VERIFIER_assume";

/// The task's program as C in which the rules are written out, for any verifier to read.
///
/// The result has every behaviour of the original that is free of signed overflow, and may have
/// more. It keeps the task's formula as an `//@ ltl` comment, in Ultimate's syntax and over globals.
pub fn transform(task: &Task, limits: &Limits) -> Result<String> {
    let task = task.clone();
    supervise(limits, move |control| {
        if task.rules == Rules::Off {
            return Err(Error::Input(
                "there is nothing to transform without rules; use --bwb paper or full".into(),
            ));
        }
        if formula_of(&task)?.is_some_and(|property| property.formula.has_next()) {
            return Err(Error::Input("a formula with X cannot be kept, since the transformation's temporaries add states".into()));
        }
        if !task.interrupts.is_empty() {
            return Err(Error::Input(
                "the C that transform writes cannot express interrupts".into(),
            ));
        }
        if task.sources.len() > 1 {
            return Err(Error::Input("transform takes one file".into()));
        }
        let reading = Reading::with(task, false, control)?;
        let (task, parsed) = (&reading.task, &reading.parsed);
        let operators =
            parsed.operators(&reading.options(control)).map_err(Error::from_frontend)?;
        let hoisted = parsed.hoisted(&task.entry).map_err(Error::from_frontend)?;
        let mut writer = Writer {
            task,
            declared: &operators.functions,
            functions: Map::default(),
            externals: Set::default(),
        };
        let spliced =
            parsed.map.spliced_with(&hoisted, &operators.uses, |one| writer.function_for(one));

        let mut parts = vec![format!(
            "/* {}, with bitwise branching written out by bwbv transform --bwb {} --data-model {}.\n   \
             It has every behaviour of the original that is free of signed overflow, and more: a proof\n   \
             carries over to the original, but a counterexample may be spurious. */\n",
            commented(&task.source().name()),
            task.rules,
            task.data_model,
        )];
        if let Property::Ltl(formula) = &task.property {
            parts[0] +=
                &format!("//@ ltl invariant property: {};\n", for_ultimate(formula, &hoisted)?);
        }
        let functions = writer.functions.values().flatten();
        parts.push(functions.clone().map(|(header, _)| format!("{header};\n")).collect());
        parts.push(spliced.code.trim_end().to_owned() + "\n");
        parts.push(writer.externals.iter().join(""));
        parts.extend(functions.map(|(header, body)| format!("{header} {{\n{body}}}\n")));
        Ok(parts.into_iter().filter(|part| !part.is_empty()).join("\n"))
    })
}

/// A run that never gets to the start of the trace is not judged, so the formula waits weakly.
fn for_ultimate(formula: &str, Hoisted { atoms, flag, .. }: &Hoisted) -> Result<String> {
    let atom = |number: usize| format!("AP({})", c_text::spaced(&atoms[number]));
    let text = formula.parse::<bwbv_ltl::Syntax>().ok().and_then(|syntax| syntax.written(&atom));
    let text = text.ok_or(Error::Input(
        "the formula is too long once its equivalences are written out".into(),
    ))?;
    Ok(match flag {
        Some(flag) => format!("AP({flag} == 0) WU (AP({flag} == 1) && ({text}))"),
        None => text,
    })
}

struct Writer<'a> {
    task: &'a Task,
    declared: &'a Map<String, Declared>,
    /// For each name, the header and body; none where no rule is of use.
    functions: Map<String, Option<(String, String)>>,
    /// The declarations that the bodies need.
    externals: Set<String>,
}

impl Writer<'_> {
    /// There is one function for each operator, type and constant operand.
    fn function_for(&mut self, one: &OperatorUse) -> Option<String> {
        let operands =
            one.operands.iter().zip(["a", "b"]).enumerate().map(|(index, (operand, name))| {
                let is_count = index == 1 && one.kind.is_shift();
                let ty = if is_count {
                    IntType::signed(64)
                } else {
                    IntType { mathematical: false, ..one.ty }
                };
                let term = operand.constant.as_ref().map_or_else(
                    || Term::scalar(name, Role::State, ty.machine_range()),
                    |value| Term::int(ty.wrap(value)),
                );
                (term, if is_count { "long long" } else { one.type_name.as_str() })
            });
        let operands = operands.collect_vec();
        let words = operands
            .iter()
            .map(|(term, _)| term.to_string().replace('-', "minus"))
            .filter(|_| operands.iter().any(|(term, _)| term.as_int().is_some()));
        let kind = format!("{:?}", one.kind).to_lowercase();
        let name = ["bwb".into(), kind, one.type_name.replace(' ', "_")]
            .into_iter()
            .chain(words)
            .join("_");
        if !self.functions.contains_key(&name) {
            let parameters = operands
                .iter()
                .filter(|(term, _)| term.as_var().is_some())
                .map(|(term, ty)| format!("{ty} {term}"))
                .join(", ");
            let header = format!("static {} {name}({parameters})", one.type_name);
            let is_usable = one.ty.bits <= 64 && !self.declared.contains_key(&name);
            let body = is_usable
                .then(|| self.body(one, &operands.into_iter().map(|(term, _)| term).collect_vec()))
                .flatten();
            self.functions.insert(name.clone(), body.map(|body| (header, body)));
        }
        self.functions[&name].is_some().then_some(name)
    }

    fn body(&mut self, one: &OperatorUse, operands: &[Term]) -> Option<String> {
        let mode = self.task.rules.mode();
        let application =
            Term::bitwise(BitOp { kind: one.kind, ty: one.ty, opaque: true }, operands);
        let result = Term::scalar("r", Role::State, one.ty.machine_range());
        let in_c = |term: &Term| {
            let term = bwbv_cfg::Rewriter::new(|part: &Term| {
                (*part == application).then(|| result.clone())
            })
            .rewrite(term);
            let term = if mode == Mode::Full { interpret(&term) } else { term };
            c_text::expression(&term, self.task.data_model, |variable| Some(variable.to_string()))
        };
        let suffix = if one.ty.signed { "" } else { "u" };
        let texts = operands.iter().map(|term| {
            if term.as_int().is_some() {
                format!("({}){term}{suffix}", one.type_name)
            } else {
                term.to_string()
            }
        });
        let original = if operands.len() == 1 {
            format!("~{}", operands[0])
        } else {
            texts.format(&format!(" {} ", one.kind.symbol())).to_string()
        };

        let mut body = String::new();
        if let (true, [_, count]) = (one.kind.is_shift(), operands) {
            let is_undefined = !&count.within(&Interval::between(0, one.ty.bits - 1));
            if !is_undefined.is_false() {
                body += &format!(
                    "  if ({}) return {original};\n",
                    in_c(&is_undefined).filter(|_| !is_undefined.is_true())?
                );
            }
        }
        let (mut cases, mut bounds) = (Map::default(), Map::default());
        for (rule, application) in mode.rules().cartesian_product(Application::of(&application)) {
            let Some((condition, conclusion)) = rule.instance(&application) else { continue };
            let Some(test) = in_c(&condition) else { continue };
            match &conclusion {
                Conclusion::Is(value) | Conclusion::Equals(value)
                    if let Some(value) = in_c(value) =>
                {
                    if condition.is_true() {
                        return Some(format!("{body}  return {value}; /* {} */\n", rule.name));
                    }
                    cases
                        .entry(condition)
                        .or_insert(format!("  if ({test}) return {value}; /* {} */\n", rule.name));
                }
                Conclusion::Holds(fact) if let Some(text) = in_c(fact) => {
                    let conjuncts =
                        |term: &Term| term.conjuncts().into_iter().sorted().collect_vec();
                    bounds.entry((conjuncts(&condition), conjuncts(fact))).or_insert((
                        condition,
                        format!("  if ({test}) {ASSUME}({text}); /* {} */\n", rule.name),
                    ));
                }
                _ => {}
            }
        }
        body.extend(cases.into_values());
        let covered = Term::any(bounds.values().map(|(condition, _)| condition.clone()));
        let uncovered = in_c(&!&covered).filter(|_| !covered.is_true());
        let Some(nondet) =
            (!bounds.is_empty()).then(|| self.declare_externals(&one.type_name)).flatten()
        else {
            return body.contains("/*").then(|| format!("{body}  return {original};\n"));
        };
        body.extend(uncovered.map(|test| format!("  if ({test}) return {original};\n")));
        body += &format!("  {} r = {nondet}();\n", one.type_name);
        body.extend(bounds.into_values().map(|(_, line)| line));
        Some(body + "  return r;\n")
    }

    /// The function that gives any value of a type; none if the program has given its name another meaning.
    fn declare_externals(&mut self, type_name: &str) -> Option<String> {
        let nondet =
            format!("__VERIFIER_nondet_{}", type_name.replace("unsigned ", "u").replace(' ', ""));
        match self.declared.get(&nondet) {
            Some(declared)
                if declared.has_body || declared.result.as_deref() != Some(type_name) =>
            {
                return None;
            }
            Some(_) => {}
            None => drop(self.externals.insert(format!("extern {type_name} {nondet}(void);\n"))),
        }
        if !self.declared.contains_key(ASSUME) {
            self.externals.insert(format!("extern void {ASSUME}(int);\n"));
        }
        Some(nondet)
    }
}
