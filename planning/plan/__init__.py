"""From a forecast and what the stations own to what to buy and move, and what could go wrong."""

from swapfill.planning.plan.result import Plan

__all__ = ["Plan"]
