"""The solver's costs and limits. benchmarks/workshop.py and benchmarks/year.py show what a change does."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    """These are the solver's costs and limits. Costs are in units of the dearest service, which so costs about 1.

    Each rule costs far more than all that the weaker ones can add up to for one task, which keeps their order.
    """

    # What breaking each rule costs, strongest first
    order: float = 1e13
    """For not being on a day that the user ordered, or on that of a larger service."""
    limit: float = 1e9
    """For a limit that is passed. Each day beyond it adds a hundredth."""
    minimum: float = 5e8
    """For coming before a min_period is over. Where the two limits clash, the max_period wins."""
    dropped: float = 1e8
    """For a service that comes so late that one is lost. Each further day adds a hundredth."""
    highest_price: float = 1e6
    """For work on a day that is over its capacity. The search starts far lower, so that cheap moves come first."""
    backlog: float = 2e4
    """For each day that a task waits that is past its limit already."""
    inadmissible: float = 5e3
    """For a gap that is not admissible. Each tenth of the period by which it is out adds as much again."""
    frozen: float = 200.0
    """For leaving a frozen date, and again for taking another day in the freeze."""
    missed: float = 20.0
    """For each period that work waits that was planned and not done."""
    margin: float = 8.0
    """For each day of the margin that is used up."""
    steady: float = 0.3
    """For leaving a date of the previous plan beyond the freeze, as a share of a visit. It never splits one."""
    apart: float = 0.3
    """For coming on a day when no other task of its asset does, as a share of that service's effort."""
    on_grid: float = 0.02
    """For leaving a date of the first calendar, as a share of that service's effort. It only breaks near ties."""
    counted: float = 0.1
    """For each service in the horizon under a limit, as a share of its effort. Of near ties, fewer services win."""
    undated: float = 0.1
    """The share of the usual waste that counts for a first service whose due date is made up."""

    # The search
    first_price: float = 0.05
    """Of overload in the first round. Only a move that costs next to nothing is cheaper."""
    settled_price: float = 20.0
    """The price at which a day that fits starts when planning again, so that new work does not push settled work."""
    rise: float = 2.5
    """The factor by which a day's price rises in each round that it stays over."""
    general_rise: float = 1.15
    """The same for all other days, so that overload cannot be handed round for ever."""
    patience: int = 30
    """The rounds without less overload after which the search gives up."""
    work: int = 30_000
    """The services that it may date, beyond ``work_per_service`` for each that there is. Unlike a time limit, a count
    gives the same plan on any machine."""
    work_per_service: int = 6
    """This lets the limit on work grow with the plan, so that a large fleet is searched too."""
    work_per_path: int = 2
    """What finding a path counts for, beyond its services."""
    asked_on_a_day: int = 40
    """The most assets that are dated anew for one day in one round."""
    worth_polishing: float = 0.05
    """A task that gave up less than this is left where it is."""
    polishing_rounds: int = 2
    """The rounds in which tasks that gave way may return to better days."""

    # The careful attempts that follow a near miss. Without them, small fleets near 90% load often do not fit.
    near_miss: float = 0.15
    """The share of the days that may still be over for more attempts to be worth their time."""
    careful_attempts: int = 8
    """Every other one has stiff gaps, so that the next may dodge round what that one left."""
    attempts_per_packing: int = 4
    """After so many, the workshop is filled again, the heaviest asset first."""
    packing_price: float = 5.0
    """Of overload while the workshop is filled again: above any shift of a year, and below any breach."""
    careful_work: int = 150_000
    careful_work_per_service: int = 120
    """They stop at the lesser of the two."""
    careful_pace: float = 0.4
    """The power of both rises."""
    stiffness: float = 40.0
    stiff_visits: float = 3.0
    """The factors on uneven gaps and on visits. A vehicle then shifts its whole year, and does not dodge or split."""
    toll: float = 0.02
    """What each round that a day is over adds to the cost of a typical service on it, even of one that fits."""

    # The first calendar
    origin_trials: int = 2_000_000
    """The pairs of an origin and a task that are priced, to find where each grid lies."""
    least_origins: int = 12
    """The origins that are tried however many tasks there are."""
    widest_gap: float = 1.5
    """In periods. A calendar that was pulled forward returns to its grid no faster."""
    spread_above_mean: float = 1.15
    """Without a capacity, systems are moved apart on days above this times the busiest weeks' mean."""
    longest_stagger: int = 45
    """The days by which a system's grid may be moved to a freer place."""

    # Planning again
    followed_days: int = 7
    """If a limit pulls one task of an asset forward by so many days at most, the others of that day go with it."""
    worth_a_fresh_start: float = 0.02
    """The share of its effort that a system must save to give up its dates beyond the freeze. With no threshold a
    plan would not be steady from week to week, and with no fresh start it would decay."""

    def __post_init__(self) -> None:
        costs = [self.order, self.limit, self.minimum, self.dropped, self.highest_price, self.backlog]
        costs += [self.inadmissible, self.frozen, self.missed, self.margin, self.steady, self.on_grid]
        if sorted(costs, reverse=True) != costs:
            raise ValueError("the costs must keep the order of the rules")


TUNING = Tuning()
