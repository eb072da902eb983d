//! The paths between places, each found once. The baselines drive round walls but through robots,
//! as they end on a failed robot's very place.

use std::cell::RefCell;
use std::collections::HashMap;

use linar_core::geometry::distance;
use linar_core::world::path_length;
use linar_core::{Config, Point};

type Ends = [[u64; 2]; 2];

pub(super) struct Roads<'a> {
    config: &'a Config,
    known: RefCell<HashMap<Ends, Option<Vec<Point>>>>,
}

impl<'a> Roads<'a> {
    pub(super) fn new(config: &'a Config) -> Self {
        Self { config, known: RefCell::default() }
    }

    pub(super) fn path(&self, from: Point, to: Point) -> Option<Vec<Point>> {
        let find = || self.config.floor.path(from, to, self.config.radius, &[]);
        if self.config.floor.is_open() {
            return find();
        }
        let ends = [from, to].map(|end| [end.x, end.y].map(f64::to_bits));
        self.known.borrow_mut().entry(ends).or_insert_with(find).clone()
    }

    pub(super) fn length(&self, from: Point, to: Point) -> Option<f64> {
        if self.config.floor.is_open() {
            return Some(distance(from, to));
        }
        self.path(from, to).map(|path| path_length(&path))
    }
}
