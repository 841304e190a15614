"""JSON, CSV and iCalendar."""
