//! The systems that the searches are given.

use std::sync::Arc;

use bwbv_task::{Control, Result};
use bwbv_verdict::{Model, Variant, View};

const USUAL: [Variant; 4] =
    [Variant::Exact, Variant::Summaries, Variant::NoMishap, Variant::SeparateArguments];

/// Those for the model's property.
pub fn usual(model: &Model, control: &Control) -> Result<Vec<Arc<View>>> {
    USUAL.into_iter().filter_map(|variant| model.view(variant, control).transpose()).collect()
}

/// The view in which every run that no assumption discards is a violation.
pub fn of_any_run(model: &Model, variant: Variant, control: &Control) -> Result<Option<Arc<View>>> {
    let view = model.view_with(variant, control, |mut steps| {
        steps.transitions.iter_mut().for_each(|step| step.accepting = true);
        Ok(steps)
    });
    Ok(view?.map(Arc::new))
}

pub fn all_of_any_run(model: &Model, control: &Control) -> Result<Vec<Arc<View>>> {
    USUAL
        .into_iter()
        .filter_map(|variant| of_any_run(model, variant, control).transpose())
        .collect()
}
