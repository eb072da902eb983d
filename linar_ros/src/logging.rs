//! Log lines: to standard error and towards `/rosout`, at the level that the user has asked for.

use std::ffi::CString;

use tracing::level_filters::LevelFilter;
use tracing_subscriber::{Registry, filter::Targets, fmt, prelude::*, reload};

use crate::{arguments, rosout::Backlog};

pub(crate) struct Logging {
    filter: reload::Handle<Targets, Registry>,
    pub(crate) backlog: Backlog,
}

impl Logging {
    /// The filter is `RUST_LOG`, or `info`.
    pub(crate) fn start() -> Self {
        let wanted = std::env::var("RUST_LOG").ok().filter(|text| !text.is_empty());
        let wanted = wanted.and_then(|text| text.parse().ok());
        let (layer, filter) = reload::Layer::new(wanted.unwrap_or_else(|| only(LevelFilter::INFO)));
        let format =
            fmt::layer().with_writer(std::io::stderr).with_target(false).log_internal_errors(false);
        let backlog = Backlog::default();
        tracing_subscriber::registry().with(layer).with(format).with(backlog.clone()).init();
        Self { filter, backlog }
    }

    /// `--log-level` overrides the filter. rcl has read it, in each of its forms, for `logger`.
    pub(crate) fn obey_ros(&self, logger: &str) {
        let Ok(logger) = CString::new(logger) else { return };
        if !arguments::has_option("--log-level") {
            return;
        }
        // SAFETY: the name is a C string, and no other thread sets levels.
        let level = unsafe { r2r_rcl::rcutils_logging_get_logger_effective_level(logger.as_ptr()) };
        let level = match level {
            ..=10 => LevelFilter::DEBUG,
            11..=20 => LevelFilter::INFO,
            21..=30 => LevelFilter::WARN,
            // FATAL too, as the error that ends a program must show.
            _ => LevelFilter::ERROR,
        };
        let _ = self.filter.reload(only(level));
    }
}

fn only(level: LevelFilter) -> Targets {
    Targets::new().with_default(level)
}
