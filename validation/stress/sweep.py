from swapfill.validation.sweep import Sweep, sweep

__all__ = ["Sweep", "sweep"]
