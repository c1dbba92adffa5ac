//! Runs once more a program whose only run ends in an error, to tell that run.

use std::collections::VecDeque;

use bwbv_cfg::Note;
use bwbv_cfg::execution::{Execution, Seen};
use bwbv_verdict::Model;

use super::{Effect, Event, Overflow, Replay};

/// Of a longer run, so many events are kept at each end.
const KEPT: usize = 1_000;

impl Replay {
    pub fn of_execution(model: &Model) -> Self {
        let mut replay = Self::default();
        let (mut last, mut left_out) = (VecDeque::new(), 0u64);
        let mut watch = |Seen { span, note, value }| {
            let effect = match note {
                None => Effect::Error,
                Some(Note::Assigned { target, .. }) => {
                    Effect::Assigned { target: target.clone(), value }
                }
                Some(Note::Tested(holds)) => Effect::Tested(*holds),
                Some(&Note::Arithmetic { ty, .. }) => {
                    if replay.overflow.is_none()
                        && value.as_ref().is_some_and(|own| !ty.machine_range().contains(own))
                    {
                        replay.overflow = Some(Overflow { span, ty, result: value });
                    }
                    return;
                }
                // The run does not depend on what a call returns.
                Some(_) => return,
            };
            if replay.stem.len() < KEPT {
                return replay.stem.push(Event { span, effect });
            }
            last.push_back(Event { span, effect });
            left_out += u64::from(last.len() > KEPT && last.pop_front().is_some());
        };
        let unit = &model.translation.unit;
        Execution::new(unit, &model.dependence.precision, true).advance(u64::MAX, &mut watch);
        let gap = Event { span: Default::default(), effect: Effect::LeftOut(left_out) };
        replay.stem.extend((left_out > 0).then_some(gap).into_iter().chain(last));
        Self { calls_repeat: true, ..replay }
    }
}
