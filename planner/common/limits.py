"""Sets the sizes past which input is refused. docs/inventory.md states them for users."""

FILE_BYTES = 100 * 2**20
UNPACKED_BYTES = 2**30
ROWS = 1_000_000
CELLS = 60_000_000
VISITS_PER_SYSTEM = 100_000
VISITS = 2_000_000
