"""The documentation of the arguments that many studies share, said once."""

import inspect
import re
from collections.abc import Iterable

_SHARED = """
system : Station or Scenario
    A scenario's budget is first spread over its stations, as `allocate` spreads it.
window : float or str, optional
    The tolerable wait, in minutes unless it carries a unit. A station needs one; a scenario has its own.
seed : int, default 0
    The same seed gives the same customers.
engine : {"fast", "simpy", "both"}
    With "both", SimPy checks the fast engine customer for customer.
model : subclass of SwapStation, optional
    Your own rules. It runs in place of any `engine`, and gets no exact value.
customers : int or str, optional
    About how many to count in the whole network. With `precision` it is the cap.
precision : float or str, optional
    Run until the network's interval has this half-width, such as 0.001 or "0.1%".
tolerance : float or str, default 0.005
    How near counts as agreeing; 0.005 is half a point.
workers : int, optional
    Local cores to use; all by default. No result depends on it.
executor : concurrent.futures.Executor or Dask client, optional
    Runs the work in place of the local cores.
scheduler : str, optional
    The address of a Dask scheduler to run on.
progress : callable, optional
    Called as ``progress(label, done, total)`` while the work goes on.
"""
_HEADING = "Parameters\n----------\n"
_NEXT_SECTION = re.compile(r"^\w[\w ]*\n-{3,}$", re.MULTILINE)


def completed(docstring: str, arguments: Iterable[str]) -> str:
    """A NumPy-style docstring with an entry for each shared argument that it lacks, all in the signature's order."""
    intro, own, rest = _sections(inspect.cleandoc(docstring) + "\n")
    entries = _entries(_SHARED) | _entries(own)
    wanted = [entries[name] for name in arguments if name in entries]
    in_order = dict.fromkeys([*wanted, *_entries(own).values()])  # an entry may be for several arguments
    return f"{intro.rstrip()}\n\n{_HEADING}" + "\n".join(in_order) + f"\n\n{rest}"


def _sections(docstring: str) -> tuple[str, str, str]:
    """What comes before the parameters, they, and what follows them."""
    intro, heading, after = docstring.partition(_HEADING)
    searched = after if heading else intro
    section = _NEXT_SECTION.search(searched)
    cut = section.start() if section else len(searched)
    if heading:
        return intro, after[:cut], after[cut:]
    return intro[:cut], "", intro[cut:]


def _entries(text: str) -> dict[str, str]:
    entries = re.split(r"\n(?=\S)", text.strip())
    return {name.strip(): entry for entry in entries if entry for name in re.split("[:\n]", entry)[0].split(",")}
