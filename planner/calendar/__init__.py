"""On which day: visits and services on real dates. There are no formulas of reliability here."""
