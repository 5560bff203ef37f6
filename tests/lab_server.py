"""`swapfill lab` in a process of its own."""

import re
import subprocess
import sys
from contextlib import contextmanager


@contextmanager
def running_lab(*arguments, **options):
    """The process, and the address that it announces."""
    command = [sys.executable, "-m", "swapfill", "lab", "--port", "0", *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options) as process:
        try:
            yield process, re.search(r"http://\S+", process.stdout.readline())[0]
        finally:
            process.kill()
