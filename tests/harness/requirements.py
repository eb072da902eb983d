"""What a test needs from the machine. In CI a lack is a failure; elsewhere it is a loud skip."""

import os
import shutil

import pytest


def require(present, what):
    if present:
        return
    if os.environ.get("CI") == "true":
        pytest.fail(f"CI must run every test, and this one needs {what}")
    pytest.skip(f"NOT TESTED: needs {what}")


def require_tool(command, package):
    """Gives the path of `command`, which the Debian package `package` installs."""
    path = shutil.which(command)
    require(path, f"`{command}` (sudo apt install {package})")
    return path


def require_root():
    require(os.geteuid() == 0, "root")
