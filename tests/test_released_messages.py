"""A released message may change in its comments alone: anything else changes its type hash, and
users' bags and built subscribers stop working. tests/released_messages.txt is the release's."""

from harness import ROOT

RELEASED = ROOT / "tests/released_messages.txt"


def declarations(text):
    lines = (" ".join(line.partition("#")[0].split()) for line in text.splitlines())
    return [line for line in lines if line]


def test_the_released_messages_are_unchanged_but_for_comments():
    files = [part.split("\n", 1) for part in RELEASED.read_text().split("==> ")[1:]]
    released = {name: declarations(text) for name, text in files}
    assert len(released) == 20
    present = {name: declarations((ROOT / "linar_msgs" / name).read_text()) for name in released}
    assert present == released
