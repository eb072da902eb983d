//! Runs the core's searches on a thread of their own, so that planning never delays a beacon.

use std::sync::mpsc::{Receiver, Sender, TryRecvError, channel};

use anyhow::{Context, Result, bail};
use linar_core::{Job, Planned};

pub(crate) struct Planner {
    jobs: Sender<Box<Job>>,
    results: Receiver<Planned>,
    running: usize,
    /// How many of the next results nobody wants any more.
    unwanted: usize,
}

impl Planner {
    pub(crate) fn new() -> Result<Self> {
        let (jobs, queue) = channel::<Box<Job>>();
        let (finished, results) = channel();
        // The thread touches nothing of ROS, so the process may end in the middle of a search.
        std::thread::Builder::new()
            .name("planner".into())
            .spawn(move || queue.iter().all(|job| finished.send(job.run()).is_ok()))
            .context("cannot start the planning thread")?;
        Ok(Self { jobs, results, running: 0, unwanted: 0 })
    }

    pub(crate) fn start(&mut self, job: Box<Job>) {
        // If the thread has died, the next poll says so.
        self.running += usize::from(self.jobs.send(job).is_ok());
    }

    /// Drops the results of all searches that have been started.
    pub(crate) fn forget(&mut self) {
        self.unwanted = self.running;
    }

    pub(crate) fn is_busy(&self) -> bool {
        self.running > 0
    }

    /// A robot that can no longer plan must exit, so that the others replace it.
    pub(crate) fn poll(&mut self) -> Result<Option<Planned>> {
        match self.results.try_recv() {
            Ok(_) if self.unwanted > 0 => {
                (self.running, self.unwanted) = (self.running - 1, self.unwanted - 1);
                self.poll()
            }
            Ok(planned) => {
                self.running -= 1;
                Ok(Some(planned))
            }
            Err(TryRecvError::Empty) => Ok(None),
            Err(TryRecvError::Disconnected) => bail!("the planning thread has died"),
        }
    }
}
