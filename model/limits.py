"""The largest inputs accepted. Each is far past a real network, and keeps time and memory bounded."""

RATE = 1e6  # customers per hour at one station
MINUTES = 1e6  # a window, swap, recharge time or period
TRACE_MINUTES = 1e9
ON_CHARGE = 1e6  # mean batteries on charge at one station in its busiest hour
NETWORK_ON_CHARGE = 2e7
STATIONS = 100_000
SPARES = 10**15
SERVERS = 10**6  # chargers or bays at one station
SAMPLES = 5_000_000  # empirical recharge times, or trace arrivals at one station
GROUP = 100  # customers in one batch
PHASES = 50  # levels of Markov-modulated arrivals
SLOTS = 10_080  # of a profile: a week of minutes
CHANGES = 1440  # times of day in a timetable
KILOWATTS = 1e12  # also bounds a price
SCV = 100
DAY_CV = 3
CUSTOMERS = 10**12
RECORDS = 5_000_000
