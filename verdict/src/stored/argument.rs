//! A proof or counterexample in a certificate. It names locations, steps and inputs, so that it
//! does not depend on how a system numbers them.

use std::collections::BTreeMap;

use bwbv_certificate::enumeration::{Partition, Range};
use bwbv_certificate::terms::{Table, get};
use bwbv_certificate::{
    Certificate, Claim, Counterexample, Enumeration, Move, Proof, Region, Step,
};
use bwbv_cfg::{Int, Interval, LocationId, Map, System, Term};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Argument {
    /// A location that is not listed claims nothing.
    Proof(Vec<NamedClaim>),
    Bound(u32),
    Enumeration {
        partitions: Vec<NamedPartition>,
        measures: Vec<usize>,
        states: usize,
    },
    Counterexample(Vec<NamedRegion>),
}

/// Its numbers are in decimal, since JSON's are too narrow.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NamedPartition {
    variable: usize,
    low: Option<String>,
    high: Option<String>,
    cuts: Vec<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NamedClaim {
    location: String,
    invariant: usize,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    universal: Vec<usize>,
    rank: Vec<usize>,
    stride: u32,
    rounds: Option<u32>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NamedRegion {
    location: String,
    states: usize,
    measure: Option<usize>,
    moves: Vec<NamedMove>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct NamedMove {
    steps: Vec<NamedStep>,
    region: usize,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct NamedStep {
    to: String,
    accepting: bool,
    inputs: BTreeMap<String, usize>,
}

impl Argument {
    pub fn of(certificate: &Certificate, system: &System, table: &mut Table) -> Self {
        let name = |location: LocationId| system.locations[location].name.clone();
        let step = |step: &Step, table: &mut Table| {
            let transition = &system.transitions[step.transition];
            let read = transition.inputs();
            let inputs = step
                .inputs
                .iter()
                .filter(|(input, _)| read.contains(*input))
                .map(|(input, value)| (input.name().into(), table.number(value)));
            NamedStep {
                to: name(transition.target),
                accepting: transition.accepting,
                inputs: inputs.collect(),
            }
        };
        match certificate {
            Certificate::Bound(steps) => Self::Bound(*steps),
            Certificate::Enumeration(Enumeration { partitions, measures, states }) => {
                let partitions = partitions.iter().map(|(variable, Partition { bounds, cuts })| {
                    let Interval { low, high } = bounds.interval();
                    NamedPartition {
                        variable: table.number(variable),
                        low: low.as_ref().map(Int::to_string),
                        high: high.as_ref().map(Int::to_string),
                        cuts: cuts.iter().map(i128::to_string).collect(),
                    }
                });
                Self::Enumeration {
                    partitions: partitions.collect(),
                    measures: measures.iter().map(|measure| table.number(measure)).collect(),
                    states: *states,
                }
            }
            Certificate::Proof(proof) => {
                let claims = proof
                    .claims
                    .iter()
                    .enumerate()
                    .filter(|(_, claim)| **claim != Claim::default())
                    .map(|(location, claim)| {
                        let rank = claim.rank.iter().map(|term| table.number(term)).collect();
                        NamedClaim {
                            location: name(location),
                            invariant: table.number(&claim.invariant),
                            universal: claim
                                .universal
                                .iter()
                                .map(|fact| table.number(fact))
                                .collect(),
                            rank,
                            stride: claim.stride,
                            rounds: claim.rounds,
                        }
                    });
                Self::Proof(claims.collect())
            }
            Certificate::Counterexample(counterexample) => {
                let regions = counterexample.regions.iter().map(|region| {
                    let (states, measure) = (
                        table.number(&region.states),
                        region.measure.as_ref().map(|measure| table.number(measure)),
                    );
                    let moves = region.moves.iter().map(|next| NamedMove {
                        steps: next.steps.iter().map(|one| step(one, table)).collect(),
                        region: next.target,
                    });
                    NamedRegion {
                        location: name(region.location),
                        states,
                        measure,
                        moves: moves.collect(),
                    }
                });
                Self::Counterexample(regions.collect())
            }
        }
    }

    pub fn resolve(&self, system: &System, terms: &[Term]) -> Result<Certificate, String> {
        let numbers: Map<&str, LocationId> =
            system.locations.iter().map(|location| location.name.as_str()).zip(0..).collect();
        let locate = |name: &str| {
            numbers
                .get(name)
                .copied()
                .ok_or_else(|| format!("the program has no location {name:?} that matters"))
        };
        match self {
            Self::Bound(steps) => Ok(Certificate::Bound(*steps)),
            Self::Enumeration { partitions, measures, states } => {
                Ok(Certificate::Enumeration(Enumeration {
                    partitions: partitions
                        .iter()
                        .map(|one| one.resolve(terms))
                        .collect::<Result<_, _>>()?,
                    measures: measures
                        .iter()
                        .map(|number| get(terms, *number))
                        .collect::<Result<_, _>>()?,
                    states: *states,
                }))
            }
            Self::Proof(named) => {
                let mut claims = vec![Claim::default(); system.locations.len()];
                for claim in named {
                    let all = |numbers: &[usize]| {
                        numbers.iter().map(|number| get(terms, *number)).collect::<Result<_, _>>()
                    };
                    claims[locate(&claim.location)?] = Claim {
                        invariant: get(terms, claim.invariant)?,
                        universal: all(&claim.universal)?,
                        rank: all(&claim.rank)?,
                        stride: claim.stride,
                        rounds: claim.rounds,
                    };
                }
                Ok(Certificate::Proof(Proof { claims }))
            }
            Self::Counterexample(named) => {
                let regions = named.iter().map(|region| {
                    let location = locate(&region.location)?;
                    let moves = region
                        .moves
                        .iter()
                        .map(|next| next.resolve(location, system, terms))
                        .collect::<Result<_, _>>()?;
                    let measure = region.measure.map(|number| get(terms, number)).transpose()?;
                    Ok(Region { location, states: get(terms, region.states)?, measure, moves })
                });
                Ok(Certificate::Counterexample(Counterexample {
                    regions: regions.collect::<Result<_, String>>()?,
                }))
            }
        }
    }
}

impl NamedPartition {
    fn resolve(&self, terms: &[Term]) -> Result<(Term, Partition), String> {
        let number =
            |text: &String| text.parse::<i128>().map_err(|_| "a bound or a cut is malformed");
        let bounds = Range::new(
            self.low.as_ref().map_or(Ok(i128::MIN), number)?,
            self.high.as_ref().map_or(Ok(i128::MAX), number)?,
        );
        let cuts = self.cuts.iter().map(number).collect::<Result<_, _>>()?;
        Ok((get(terms, self.variable)?, Partition { bounds, cuts }))
    }
}

impl NamedMove {
    fn resolve(
        &self,
        mut location: LocationId,
        system: &System,
        terms: &[Term],
    ) -> Result<Move, String> {
        let steps = self.steps.iter().map(|step| {
            let found = system.outgoing(location).find(|(_, one)| {
                system.locations[one.target].name == step.to && one.accepting == step.accepting
            });
            let (index, transition) = found.ok_or_else(|| {
                format!(
                    "the program has no such step from {} to {:?}",
                    system.locations[location].name, step.to
                )
            })?;
            location = transition.target;
            let read = transition.inputs();
            let inputs = step.inputs.iter().map(|(name, number)| {
                let input = read
                    .iter()
                    .find(|input| input.name() == name)
                    .ok_or_else(|| format!("the step to {} reads no input {name:?}", step.to))?;
                Ok((input.clone(), get(terms, *number)?))
            });
            Ok(Step { transition: index, inputs: inputs.collect::<Result<_, String>>()? })
        });
        Ok(Move { steps: steps.collect::<Result<_, String>>()?, target: self.region })
    }
}
