"""How large a request may be. The limits on time keep every sum in the solver far inside 64 bits."""

from dueline.calendars import YEAR

MAX_BODY_BYTES = 32 * 1024 * 1024
MAX_JOBS = 20_000
MAX_STAGES = 1000
MAX_MACHINES = 200
"""In one stage."""
MAX_OPERATIONS = 200_000
MAX_STEPS = 1000
"""In one route."""
MAX_PARTS = 200_000
"""Entries of `after`, added up over the jobs."""
MAX_RESOURCES = 10_000
MAX_CAPACITY = 10_000
MAX_USES = 20
"""Resources in one `uses`."""
MAX_HOLDINGS = 1_000_000
"""Resources held and materials consumed, added up over the operations."""
MAX_SKILLS = 200
"""Of one resource."""
MAX_CREW = 100
"""Units of skills that one operation needs. A result lists each."""
MAX_LOTS = 1_000_000
MAX_SIZE = 10**9
"""For a batch capacity too."""
MAX_MATERIALS = 10_000
MAX_RECEIPTS = 10_000
"""Of one material."""
MAX_CONSUMED = 200
"""Materials in one `consumes`."""
MAX_QUANTITY = 10**12
"""For one quantity, and for each of these sums: all sizes, a material's supply, and what is consumed of it.

In millionths that is below 2**60, so a few such sums can still be added within 62 bits.
"""

MAX_DEPTH = 32
MAX_CONTAINERS = 1_000_000
"""JSON objects and lists. Two bytes of them take some 70 bytes of memory, so the body's size is no bound."""
MAX_VALUES = 5_000_000

MAX_YEARS = 100
MAX_MILLISECONDS = MAX_YEARS * YEAR
"""For any moment, either side of time 0, and for all work added up."""
FIRST_START_YEAR = 1900
LAST_START_YEAR = 2200

MAX_TIME_LIMIT_SECONDS = 3600
MAX_WEIGHT = 1_000_000
MIN_SPEED = 0.001
MAX_SPEED = 1000
MAX_NAME_LENGTH = 256
"""For ids and the names of stages, machines and families, which a result repeats for every operation."""
MAX_TITLE_LENGTH = 1000
MAX_SHIFTS = 100
"""In one list."""
MAX_DOWNTIME = 10_000
"""In one list; overtime too."""
MAX_CALENDAR_ENTRIES = 1_000_000
"""Weekly stretches, downtime and overtime, added up over the machines whose hours differ."""
MAX_MATRIX_ENTRIES = 1_000_000

MAX_ERRORS = 20
