//! The life of a program: logging, signals, the node, and the exit status.

use crate::{Ros, security};
use anyhow::{Context, Result, anyhow};
use signal_hook::consts::{SIGINT, SIGTERM};
use std::{panic, process::ExitCode, sync::Arc, sync::atomic::AtomicBool};
use tracing_subscriber::{filter::Targets, fmt, prelude::*};

/// Runs `program` as the node `name`, and gives `main` its exit status: 0, or 2 after an error,
/// which it logs. Logs go to standard error, filtered by `RUST_LOG` (`info` by default).
pub fn run(name: &str, program: impl FnOnce(&mut Ros) -> Result<()>) -> ExitCode {
    if matches!(std::env::args().nth(1).as_deref(), Some("-h" | "--help")) {
        println!(
            "Usage: {name} [--ros-args [-r __ns:=/ROBOT] [-p NAME:=VALUE]... [--params-file FILE]]\n\n\
             A ROS 2 node of LINAR. `ros2 param list` and `ros2 param describe` show its parameters."
        );
        return ExitCode::SUCCESS;
    }
    start_logging();
    // The node is dropped before the process ends: Fast DDS crashes otherwise.
    match start(name).and_then(|mut ros| program(&mut ros)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            tracing::error!("{error:#}");
            ExitCode::from(2)
        }
    }
}

fn start_logging() {
    let wanted = std::env::var("RUST_LOG").ok().filter(|text| !text.is_empty());
    let filter = wanted.and_then(|text| text.parse().ok());
    let format =
        fmt::layer().with_writer(std::io::stderr).with_target(false).log_internal_errors(false);
    tracing_subscriber::registry()
        .with(format)
        .with(filter.unwrap_or_else(|| Targets::new().with_default(tracing::Level::INFO)))
        .init();
}

fn start(name: &str) -> Result<Ros> {
    // A second signal does not kill: under `ros2 launch`, one Ctrl-C arrives twice.
    let stop = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, Arc::clone(&stop))?;
    }
    security::check_environment()?;
    let node = create_context()
        .and_then(|context| r2r::Node::create(context, name, "").context("cannot create the node"));
    Ros::new(node.map_err(security::explain)?, stop)
}

/// r2r panics on a bad `--ros-args` or an unreadable parameter file, which is only bad input.
fn create_context() -> Result<r2r::Context> {
    let usual_hook = panic::take_hook();
    panic::set_hook(Box::new(|_| {}));
    let created = panic::catch_unwind(r2r::Context::create);
    panic::set_hook(usual_hook);
    match created {
        Ok(context) => context.context("cannot start ROS"),
        Err(cause) => {
            let cause = cause.downcast_ref::<String>().map_or("", String::as_str);
            Err(anyhow!("cannot start ROS: {cause}"))
        }
    }
}
