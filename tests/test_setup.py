"""scripts/setup names all that a machine lacks, and how to get it."""

import shutil
import subprocess

from harness import ROOT


def complaints_of_a_bare_machine(tools, *options, **environment):
    for tool in ("bash", "cut", "dirname", "sed"):
        (tools / tool).symlink_to(shutil.which(tool))
    setup = subprocess.run(
        [ROOT / "scripts/setup", *options],
        env={"PATH": str(tools), **environment},
        capture_output=True,
        text=True,
        timeout=60,
    )
    assert setup.returncode == 1
    return setup.stderr


def test_missing_compilers_are_named(tmp_path):
    complaints = complaints_of_a_bare_machine(tmp_path)
    assert "https://rustup.rs" in complaints
    assert "sudo apt install g++" in complaints


def test_only_gazebo_needs_micromamba(tmp_path_factory):
    for options in ([], ["--gazebo"]):
        complaints = complaints_of_a_bare_machine(tmp_path_factory.mktemp("tools"), *options)
        assert ("missing micromamba" in complaints) == bool(options)


def test_a_sourced_ros_that_cannot_serve_is_named(tmp_path):
    sourced = {"ROS_DISTRO": "kilted", "AMENT_PREFIX_PATH": str(tmp_path)}
    complaints = complaints_of_a_bare_machine(tmp_path, **sourced)
    assert "r2r supports, which kilted is not" in complaints
    assert "missing colcon" in complaints
