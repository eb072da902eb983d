//! The area that a swarm covers, in square metres. Both measures are exact but for rounding.

mod discs;
mod enclosure;

use linar_core::Point;

use crate::run::{Run, Scenario};

/// The paper's two measures of area. The sensing radius is the range.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Coverage {
    /// The union of the sensing discs.
    pub general: f64,
    /// The area that the links enclose, drawn as straight lines.
    pub primary: f64,
}

impl Coverage {
    /// The coverage of robots at `places`.
    pub fn of(places: &[Point], range: f64) -> Self {
        Self { general: discs::union_area(places, range), primary: enclosure::area(places, range) }
    }
}

/// What a run did to the coverage.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Account {
    /// Before the first failure.
    pub before: Coverage,
    /// At the end.
    pub after: Coverage,
    /// At the end, had nobody moved.
    pub without_repair: Coverage,
}

impl Account {
    /// Measures a `run` of `scenario`.
    pub fn of(scenario: &Scenario, run: &Run) -> Self {
        let mut unmoved: Vec<_> = scenario.positions.iter().copied().map(Some).collect();
        scenario.failures.iter().flatten().for_each(|&robot| unmoved[robot] = None);
        let unmoved: Vec<_> = unmoved.into_iter().flatten().collect();
        let measure = |places| Coverage::of(places, scenario.config.range);
        let before = measure(&scenario.positions);
        let without_repair = if unmoved == scenario.positions { before } else { measure(&unmoved) };
        let after = if run.survivors == unmoved { without_repair } else { measure(&run.survivors) };
        Self { before, after, without_repair }
    }
}
