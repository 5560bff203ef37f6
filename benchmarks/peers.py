"""The fast engine against cimba, on one core and the same M/M/1 queue with its waits."""

import swapfill as sf
from benchmarks.timing import in_turns, ratio

_OURS, _THEIRS = 40_000_000, 4_000_000  # customers; each takes about a second


def main() -> None:
    try:
        from benchmarks import cimba_queue
    except (ImportError, OSError):
        print("  skipped: cimba is not installed (pip install cimba)")
        return
    queue = sf.queue(rate=60 * cimba_queue.LOAD, service=sf.Exponential(mean=1))

    def simulated() -> sf.Simulation:
        return sf.simulate(queue, 10, customers=_OURS, waits=True, workers=1)

    wait = simulated().network.mean_wait
    assert wait is not None
    print(f"Mean wait: exact {wait.exact:.3f}, ours {wait.simulated:.3f}, cimba {cimba_queue.mean_wait(_THEIRS):.3f}")
    ours, theirs = in_turns(simulated, lambda: cimba_queue.mean_wait(_THEIRS))
    print(f"Customers a second: ours {_OURS / ours:,.0f}, cimba {_THEIRS / theirs:,.0f}")
    ratio("fast engine with waits / cimba", _OURS / ours / (_THEIRS / theirs), at_least=18)
