"""Names the one-off jobs that the planner could not put on their due dates."""

from collections.abc import Iterator

from planner.audit.tables.services import stamp_of
from planner.audit.wording import date_words
from planner.calendar.moments import DAY, seconds_of
from planner.calendar.record import Calendar
from planner.common.phrases import count, quoted
from planner.common.problems import Problem
from planner.periods.optima import Optima

ONE_OFF = "one-off job"


def one_off_warnings(optima: Optima, calendar: Calendar, off_their_day: set[int]) -> Iterator[Problem]:
    """Warn once of each job that is late, or whose row is among those ``off_their_day``.

    A job that is overdue at the start, or that the user has moved, has a warning of another kind or needs none.
    """
    problem, who, ordered = calendar.problem, optima.assets.who, {one.task for one in calendar.obeyed}
    for task in (task for task, terms in problem.terms.items() if terms.once and task not in ordered):
        row, date = int(calendar.tasks.row[task]), calendar.first_date[task]
        due = float(seconds_of(optima.assets.due_basis.next_due[row]))
        if not (problem.working_days.first <= due < date or row in off_their_day):
            continue
        days = count(int(abs(date - due) // DAY), "day")
        if date < due:
            words = f"{days} before it is due, as the workshop has no room on its due date."
        else:
            cause = "it waits for a shutdown" if problem.terms[task].shutdowns else "no earlier day is open or has room"
            words = f"{days} after it is due, as {cause}. If it cannot wait, move it."
        message = f"{quoted(who.label(row))} is planned for {date_words(stamp_of(date))}, {words}"
        yield who.problem(row, "warning", message, "next_due", ONE_OFF)
