"""Processes by their ids, which the system hands out again."""

from pathlib import Path


def identity(pid: int) -> str | None:
    """Tells a living process from any other that had, or will have, its id."""
    try:
        fields = Path(f"/proc/{pid}/stat").read_bytes().rpartition(b")")[2].split()
        boot = Path("/proc/sys/kernel/random/boot_id").read_text().strip()
    except OSError:
        return None
    state, start_time = fields[0], int(fields[19])
    return None if state == b"Z" else f"{boot} {start_time}"
