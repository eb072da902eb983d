//! An r2r node that does nothing, against which benchmarks/node.py weighs `linar_node`.

use std::time::Duration;

fn main() -> r2r::Result<()> {
    let mut node = r2r::Node::create(r2r::Context::create()?, "empty_node", "")?;
    // With nothing to wait on, the spin would return at once and use a whole core.
    let _timer = node.create_wall_timer(Duration::from_secs(3600))?;
    loop {
        node.spin_once(Duration::from_secs(3600));
    }
}
