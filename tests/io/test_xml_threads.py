"""Reading QuakeML in several threads at once, as the window does."""

import subprocess
import sys

# A failure corrupts memory, so the threads run in a process of their own.
SCRIPT = """
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier
from phaselens.io import xml
from phaselens.io.quakeml.elements import parse_event

def count_children(prefix):
    parse_event(b"<event/>")
    texts = ["".join(f"<{prefix}_{part}_{n}/>" for n in range(3000)) for part in range(8)]
    barrier.wait()
    return sum(len(xml.parse(f"<event>{text}</event>".encode())) for text in texts)

barrier = Barrier(3)
for letter in "abcde":
    with ThreadPoolExecutor(3) as pool:
        print(*pool.map(count_children, [letter, 2 * letter, 3 * letter]))
"""


def test_threads_that_have_parsed_an_event_can_parse_at_the_same_time():
    run = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True, timeout=60, check=True)
    assert run.stdout.split() == ["24000"] * 15
