//! Judges a swarm by its true graph, which no robot ever sees. It shares no planning code with the
//! robots: only the graph kernel, and the floor's and the link model's answers to yes or no.

mod drives;
mod health;
mod news;
mod scene;
mod search;
#[cfg(test)]
mod tests;
mod truth;
mod verdict;
mod watch;

pub(crate) use self::scene::Interference;
pub(crate) use self::truth::Truth;
pub use self::truth::{outcome, wrong_statuses};
pub use self::verdict::Verdict;
pub(crate) use self::watch::Watch;
