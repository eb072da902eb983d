import os
import signal

import pytest

if "LINAR_BIN" not in os.environ:
    pytest.exit("run scripts/test, or `scripts/setup --tools` and `source scripts/env.sh`", 2)

from harness import Session, isolation

isolation.confine_to_loopback()
# Under nohup the programs would inherit, and respect, an order to ignore a hang-up.
signal.signal(signal.SIGHUP, signal.SIG_DFL)

LOG_LINES_SHOWN = 40


@pytest.fixture
def ros(tmp_path):
    with isolation.free_domain() as domain:
        session = Session(domain, tmp_path)
        try:
            yield session
        finally:
            session.close()
    panicked = [process.log for process in session.processes if "panicked at" in process.log]
    assert not panicked, panicked[0]


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    """Adds the programs' logs to the report of a failed test."""
    report = yield
    session = getattr(item, "funcargs", {}).get("ros")
    if report.failed and session:
        for process in session.processes:
            tail = process.log.splitlines()[-LOG_LINES_SHOWN:]
            title = f"{process.log_path} (exit status {process.exit_status})"
            report.sections.append((title, "\n".join(tail)))
    return report
