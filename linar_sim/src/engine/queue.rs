//! Events in the order of their times and, at one time, of their scheduling.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::time::Duration;

#[derive(Debug)]
pub(super) struct Queue<T> {
    /// Nanoseconds, order of scheduling, and slot. The events themselves need no order.
    heap: BinaryHeap<Reverse<(u64, u64, usize)>>,
    slots: Vec<Option<T>>,
    free_slots: Vec<usize>,
    scheduled: u64,
}

impl<T> Default for Queue<T> {
    fn default() -> Self {
        Self { heap: BinaryHeap::new(), slots: Vec::new(), free_slots: Vec::new(), scheduled: 0 }
    }
}

impl<T> Queue<T> {
    pub(super) fn len(&self) -> usize {
        self.heap.len()
    }

    pub(super) fn push(&mut self, time: Duration, event: T) {
        let slot = self.free_slots.pop().unwrap_or_else(|| {
            self.slots.push(None);
            self.slots.len() - 1
        });
        self.slots[slot] = Some(event);
        self.scheduled += 1;
        self.heap.push(Reverse((time.as_nanos() as u64, self.scheduled, slot)));
    }

    /// The next event, unless it comes after `end`.
    pub(super) fn pop_until(&mut self, end: Duration) -> Option<(Duration, T)> {
        let &Reverse((nanos, _, slot)) = self.heap.peek()?;
        let time = Some(Duration::from_nanos(nanos)).filter(|&time| time <= end)?;
        self.heap.pop();
        self.free_slots.push(slot);
        Some((time, self.slots[slot].take()?))
    }
}
