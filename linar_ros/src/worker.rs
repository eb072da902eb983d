//! Long computations, kept off the program's thread so that they delay no beacon and no stop.

use std::collections::VecDeque;

use anyhow::{Context, Result};
use tokio::task::{JoinHandle, spawn_blocking};

/// Runs jobs by `spawn_blocking`, one at a time and in order. A job must touch nothing of ROS, as
/// the process may end in the middle of it.
pub struct Worker<T> {
    running: Option<JoinHandle<T>>,
    is_wanted: bool,
    waiting: VecDeque<Box<dyn FnOnce() -> T + Send>>,
}

impl<T> Default for Worker<T> {
    fn default() -> Self {
        Self { running: None, is_wanted: true, waiting: VecDeque::new() }
    }
}

impl<T: Send + 'static> Worker<T> {
    /// Starts `job`, or queues it behind those that have not finished.
    pub fn start(&mut self, job: impl FnOnce() -> T + Send + 'static) {
        match self.running {
            Some(_) => self.waiting.push_back(Box::new(job)),
            None => self.running = Some(spawn_blocking(job)),
        }
    }

    /// Drops every job that has been started, and its result.
    pub fn forget(&mut self) {
        self.waiting.clear();
        self.is_wanted = self.running.is_none();
    }

    /// The next result, or an error if its job has panicked. It is cancel-safe, and never ends
    /// while there is no job.
    pub async fn finished(&mut self) -> Result<T> {
        while let Some(running) = &mut self.running {
            let result = running.await;
            self.running = self.waiting.pop_front().map(spawn_blocking);
            if std::mem::replace(&mut self.is_wanted, true) {
                return result.context("a search has died");
            }
        }
        std::future::pending().await
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use futures::FutureExt;

    #[tokio::test]
    async fn results_come_in_order_but_for_the_forgotten() {
        let mut worker = Worker::default();
        (1..=2).for_each(|number| worker.start(move || number));
        worker.forget();
        (3..=4).for_each(|number| worker.start(move || number));
        assert_eq!(worker.finished().await.unwrap(), 3);
        assert_eq!(worker.finished().await.unwrap(), 4);
        assert!(worker.finished().now_or_never().is_none());
    }

    #[tokio::test]
    async fn a_job_that_panics_is_an_error() {
        let mut worker = Worker::<()>::default();
        worker.start(|| panic!("on purpose"));
        assert!(worker.finished().await.is_err());
    }
}
