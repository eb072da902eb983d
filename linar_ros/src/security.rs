//! ROS reads its security settings from the environment, and runs open on any slip in them.

use anyhow::{Result, bail, ensure};
use std::path::Path;

fn variable(name: &str) -> String {
    std::env::var_os(name).unwrap_or_default().to_string_lossy().into_owned()
}

fn is_enabled() -> bool {
    variable("ROS_SECURITY_ENABLE") == "true"
}

/// Refuses settings that ask for security and would not get it.
pub(crate) fn check_environment() -> Result<()> {
    let enable = variable("ROS_SECURITY_ENABLE");
    match variable("ROS_SECURITY_STRATEGY").as_str() {
        "Enforce" => {
            ensure!(
                is_enabled(),
                "ROS_SECURITY_STRATEGY is Enforce, but ROS_SECURITY_ENABLE is {enable:?} and not \
                 \"true\", so ROS would run without security"
            );
            let keystore = variable("ROS_SECURITY_KEYSTORE");
            ensure!(
                Path::new(&keystore).is_dir(),
                "ROS_SECURITY_KEYSTORE must be a keystore's folder, not {keystore:?}"
            );
        }
        "" | "Permissive" if is_enabled() => tracing::warn!(
            "ROS_SECURITY_STRATEGY is not Enforce: if a key is missing, this node runs without \
             security"
        ),
        "" | "Permissive" => ensure!(
            matches!(enable.to_lowercase().as_str(), "" | "false" | "0"),
            "ROS_SECURITY_ENABLE must be \"true\" or \"false\", not {enable:?}, which ROS takes \
             for \"false\""
        ),
        other => bail!(
            "ROS_SECURITY_STRATEGY must be \"Enforce\" or \"Permissive\", not {other:?}, which ROS \
             takes for \"Permissive\""
        ),
    }
    Ok(())
}

/// Adds the likely causes to a failed start, as r2r drops the one that the middleware gave.
pub(crate) fn explain(error: anyhow::Error) -> anyhow::Error {
    if !is_enabled() {
        return error;
    }
    error.context(
        "cannot start under DDS security: check the enclave's keys and permissions, and that the \
         middleware was built with security, which Fast DDS from PyPI is not",
    )
}
