"""Holds the one table of inventory fields. It drives the reader, the blank workbook and docs/fields.md."""

from dataclasses import replace

from planner.history.fields import IN_SERVICE, TYPE
from planner.reliability.laws import LAWS
from planner.reliability.models import MODEL_NAMES
from planner.sheets.dates import parse_season
from planner.sheets.headers import Vocabulary
from planner.sheets.named_days import parse_days
from planner.sheets.schema import (
    CHOICE,
    DATE,
    DURATION,
    LIFE,
    METER,
    MONEY,
    MONEY_RATE,
    NUMBER,
    PERIOD,
    POSITIVE,
    PROBABILITY,
    RATE,
    SHARE,
    TEXT,
    USAGE,
    WHOLE,
    YES_NO,
    Field,
    Range,
    by_name,
)
from planner.sheets.voting import parse_voting

LIFE_FIELDS = ("mtbf", "failure_rate", "scale")
PERIOD_FIELDS = ("max_period", "current_period")

_LAW_SPELLINGS = {
    "exponential": "exp, expon, constant, експоненційний, експоненціальний, экспоненциальный",
    "weibull": "вейбулла, вейбулл, вейбула",
    "gamma": "гамма, гама",
    "erlang": "ерланга, эрланга",
    "lognormal": "lognorm, логнормальний, логнормальный",
    "dm": "birnbaum-saunders, diffusion monotonic",
    "dn": "inverse gaussian, wald, diffusion non-monotonic",
}
_HOURS_ON = (
    "hours", "hrs", "h", "operating hours", "running hours", "run hours",
    "годин", "годин роботи", "часов", "часов работы",
)  # fmt: skip

# fmt: off
FIELDS = by_name("inventory", (
    Field("id", TEXT, "The asset's code. With the task, it is unique within a system.", common=True,
          english="asset id, equipment id, uid, gen uid, asset tag, tag, tag no, tag number, tag id, asset no, "
                  "asset number, asset code, equipment no, equipment number, equipment code, equipment tag, "
                  "identifier, asset #",
          loose="unit id, vehicle id, machine id, component id, item id, fleet no, code, код, позначення, обозначение, "
                "serial number, serial no, equipment, asset, item",
          added="equnr, assetnum, machine no, machine number, vehicle no, vehicle number, unit no, unit number, "
                "fleet number, bus no, plant no, registration, reg no, license plate, licence plate, vehicle name, "
                "vehicle, bus, machine"),
    Field("name", TEXT, "What people call the asset. It stands in for a missing id.", common=True,
          english="asset name, equipment name",
          loose="component name, item name, description, asset description, equipment description, equipment, asset, "
                "item, component, machine, vehicle, device, обладнання, оборудование, опис, описание",
          added="machine name, vehicle name, device name, plant item, eqktx, assets, bus, functional location, "
                "location"),
    Field("system", TEXT, "Assets of one system share one calendar.", common=True,
          english="system name", loose="система, system id"),
    Field("task", TEXT, "One of several jobs on the same asset, each in a row of its own.",
          english="task name, maintenance task, pm task",
          loose="job, activity, task description, операція, операция",
          added="check, service task, pm name, pm description, maintenance activity, job plan, maintenance item text, "
                "work description, operation, action, service, title"),
    Field("quantity", NUMBER, "The number of identical units in the row. Blank is 1.", WHOLE, common=True,
          english="qty, number of units, no of units",
          loose="count"),
    Field("needed", TEXT, "How many of those units must work: a number, or 1oo2, 2 of 3 or N+1. Blank is all.",
          later=True, parse=parse_voting,
          english="units needed, number needed, units required",
          loose="voting, voting logic, voting architecture, redundancy, moon, koon, резервування, резервирование"),
    Field("common_cause", SHARE, "The share of a unit's failures that take all units at once. Blank is 0.", PROBABILITY,
          later=True, english="common cause factor, common cause beta, ccf, ccf beta, beta factor, β factor"),
    Field("target", SHARE, "The most unavailability allowed for the row, such as 1e-3, or an availability such as "
          "99.9%.",
          Range("between 0 and 1 (or 0% and 100%)", high=1.0, low_included=False, high_included=False), later=True,
          english="target pfd, pfd target, pfdavg target, target pfdavg, max pfd, required pfd, target unavailability, "
                  "unavailability target, target availability, availability target, required availability"),
    Field("mtbf", LIFE, "Mean life, in operating hours. Give this, failure_rate or scale.", POSITIVE, common=True,
          rivals=LIFE_FIELDS,
          english="mttf, mean time between failures, mean time between failure, mean time to failure, mean life, mdbf, "
                  "mcbf, mean distance between failures"),
    Field("failure_rate", RATE, "Failures per operating hour: 1 / mtbf.", POSITIVE, rivals=LIFE_FIELDS,
          english="λ, λ1, lambda, fail rate, hazard rate, operating failure rate", added="λdu, lambda du",
          stems={"fit": "fit", "fit rate": "fit", "fpmh": "fpmh", "failures": "", "annual failure rate": "1/year",
                 "afr": "1/year"}),
    Field("repair_time", DURATION, "Mean time to repair.", common=True,
          english="mttr, mean time to repair, mean repair time, time to repair, repair duration, cm duration, "
                  "restoration time, corrective maintenance time",
          stems={"repair hours": "h"}),
    Field("check_time", DURATION, "The time that a scheduled check takes. With service_time it is the planned stop.",
          common=True, english="check duration, inspection time, inspection duration, test time, test duration"),
    Field("service_time", DURATION, "The time that the service work takes, beyond the check.", common=True,
          english="service duration, pm duration, pm time, maintenance time, maintenance duration, planned stop, "
                  "preventive maintenance time",
          added="estimated duration, task duration, duration"),
    Field("hidden_failures", CHOICE, "Yes if a failure stays unnoticed until a service; no if it shows at once.",
          choices=YES_NO, common=True, english="hidden failure, failures hidden", loose="hidden"),
    Field("law", CHOICE, "The life law. Blank is exponential, or weibull if there is a shape.", common=True,
          choices={name: _LAW_SPELLINGS.get(name, "") for name in LAWS},
          english="life law, distribution, life distribution, failure distribution", loose="закон"),
    Field("shape", NUMBER, "The law's shape. A Weibull shape above 1 means wear.", POSITIVE, common=True,
          english="weibull shape, shape parameter, shape factor, weibull beta, shape β, shape beta", loose="beta, β"),
    Field("scale", LIFE, "The law's scale, in operating hours.", POSITIVE, rivals=LIFE_FIELDS,
          english="weibull scale, scale parameter, characteristic life, weibull eta, scale η, scale eta",
          loose="eta, η"),
    Field("model", CHOICE, "The maintenance model. Blank lets the other fields decide.",
          choices=dict.fromkeys(MODEL_NAMES, ""), english="maintenance model", loose="модель"),
    Field("duty", SHARE, "The share of time that the asset is switched on. Blank is 1.",
          Range("more than 0 and at most 1 (or 100%)", high=1.0, low_included=False), common=True,
          english="duty cycle, duty factor, duty ratio", loose="utilisation, utilization",
          stems=dict.fromkeys(_HOURS_ON, "h")),
    Field("usage_per_day", USAGE, "Kilometres, cycles or operating hours a day, where periods count those.", POSITIVE,
          english="daily usage, daily distance, daily mileage, distance per day, mileage per day",
          stems={"km": "km", "км": "km", "miles": "miles", "cycles": "cycles", "daily km": "km/day", "usage": "",
                 "daily cycles": "cycles/day", "annual km": "km/year", "annual mileage": "1/year"}),
    Field("min_period", PERIOD, "The shortest period allowed.",
          english="min interval, minimum period, minimum interval"),
    Field("max_period", PERIOD, "The longest period allowed, by law or by the maker. It is never exceeded.", POSITIVE,
          common=True, whichever_first=True,
          english="max interval, maximum period, maximum interval, statutory interval, statutory period, "
                  "max service interval, max pm interval, maximum service interval"),
    Field("current_period", PERIOD,
          "Today's service period. With no life data the task is a routine, unless its max_period is no longer.",
          POSITIVE, common=True, whichever_first=True,
          added="frequency, interval, maintenance frequency, inspection frequency, inspection interval, task "
          "frequency, "
                "check frequency, test interval, proof test interval, time interval, meter interval, freq, "
                "periodicity, "
                "recurrence, repeat every, every, how often, zykl1",
          english="current interval, pm interval, pm period, pm frequency, service interval, service period, "
                  "service frequency, maintenance interval, current pm interval, current service interval"),
    Field("last_service", DATE, "The date of the last service. --undated says what a blank means.", common=True,
          english="last serviced, last service date, date of last service, last pm, last pm date, last maintenance, "
                  "last maintenance date, last maintained",
          loose="last done, last inspection, last inspection date",
          added="last completed, last completion date, last completed date, date last done, last done date, "
                "last performed, last checked, last inspected, last tested, last test date, lastcompdate, lrmdt"),
    Field("next_due", DATE, "When the first service is due. It wins over last_service, but never over a limit.",
          common=True, later=True,
          loose="next due date, next service, next service date, next service due, next pm, next pm date, "
                "next maintenance, next maintenance date, maintenance due date, next inspection, next inspection date, "
                "due date, date due, due on, due, nplda"),
    replace(IN_SERVICE, help="The date since which it has been in service. It stands in for a blank last_service.",
            loose="", later=True),
    Field("tolerance", SHARE, "How far a routine may be from its period, either way. Blank is --tolerance.",
          Range("between 0 and 50%", high=0.5), later=True),
    Field("season", TEXT, "The months in which a task without life data is needed, such as Apr-Sep or Jan, Jul.",
          later=True, parse=parse_season, loose="сезон, active months, in season"),
    Field("on_days", TEXT, "The days on which it is done, such as Tue, Thu or 1st or last day or first Wednesday.",
          later=True, parse=parse_days, english="days of week, day of week, days of the week, weekdays, weekday",
          loose="day of month, days of month, day of the month, service day, service days"),
    Field("starts_on", DATE, "No service comes before this date.", later=True,
          english="start on, not before", loose="schedule start, schedule start date, pm start date, effective from"),
    Field("ends_on", DATE, "No service comes after this date.", later=True,
          english="end on, not after", loose="schedule end, schedule end date, pm end date, effective until"),
    Field("counts_from", CHOICE, "Whether the next date follows from when the work was done, or from when it was due.",
          choices={"done": "completion, completed, completion date, last done, actual, floating",
                   "due": "due date, schedule, scheduled, scheduled date, planned, fixed"},
          later=True, english="count from", loose="schedule from, reschedule from"),
    Field("needs_shutdown", CHOICE, "Yes if it is done in a shutdown of its system.", choices=YES_NO, later=True,
          english="shutdown required, requires shutdown, shutdown needed", loose="shutdown, outage required"),
    Field("asset_status", TEXT, "Sold, Scrapped, Retired, Inactive and the like take the row off the calendar.",
          later=True, english="equipment status, vehicle status, machine status", loose="status, state, статус, стан"),
    Field("includes", TEXT, "The tasks of the same asset that this one replaces, such as A service.", later=True,
          english="included tasks, includes tasks", loose="include, replaces, supersedes, suppresses, covers"),
    Field("meter", METER, "The latest reading of its odometer, counter or hour meter.", later=True,
          english="current odometer, current meter, current mileage, current reading, current meter reading",
          loose="odometer, odometer reading, meter reading, hour meter, mileage, одометр, пробіг, пробег",
          stems={"current km": "km", "current miles": "miles", "current hours": "h", "engine hours": "h"}),
    Field("meter_date", DATE, "The date of that reading. Blank is the start.", later=True,
          loose="odometer date, reading date, meter reading date, date of reading, read on"),
    Field("last_service_meter", METER, "The reading at the last service.", later=True,
          english="last service odometer, odometer at last service, meter at last service, last service mileage, "
                  "mileage at last service, last service reading, last done odometer, last completed meter",
          stems={"last service km": "km", "km at last service": "km", "last service miles": "miles",
                 "last service hours": "h", "hours at last service": "h"}),
    Field("next_service_meter", METER, "The reading at which the next service is due.", later=True),
    Field("operating_time", LIFE, "With failures, in place of mtbf: the time run by all the row's units.", later=True,
          loose="production time, running time, run time, uptime, total operating time, час роботи, время работы",
          stems={"operating hours": "h", "running hours": "h", "run hours": "h", "production hours": "h"}),
    Field("failures", NUMBER, "The number of failures in that time.", Range("a whole number, 0 or more", whole=True),
          later=True, english="number of failures, no of failures, failure count",
          loose="breakdowns, number of breakdowns, no of breakdowns, number of stops, no of stops"),
    Field("labour_hours", DURATION, "Crew hours for one service of one unit. Blank is the planned stop.",
          english="labor hours, man hours, person hours, crew hours", stems={"labour": "", "labor": ""},
          added="estimated hours, est hours, standard hours, dbltimeestimatedhours"),
    Field("crew", TEXT, "The trade or depot that does the task.", later=True,
          english="trade, craft, work center, work centre, main work center",
          loose="team, team name, depot"),
    Field("standby_failure_rate", RATE, "duty-cycle: failures per hour while switched off.",
          english="λ2, standby rate, dormant failure rate, idle failure rate"),
    Field("retest_time", DURATION, "duty-cycle: the test after a repair.",
          english="retest duration"),
    Field("task_interval", DURATION, "time-reserve: the mean time between the tasks that the asset performs.", POSITIVE,
          english="time between tasks, demand interval"),
    Field("switch_time", DURATION, "time-reserve: the time to switch from an interrupted service back to work.",
          english="switchover time, switching time"),
    Field("repair_reserve", DURATION, "time-reserve: how long a task can wait during a repair."),
    Field("switch_reserve", DURATION, "time-reserve: how long a task can wait during a switch."),
    Field("reserve_law", CHOICE, "time-reserve: whether the reserves are random (the default) or fixed.",
          choices={"random": "exponential, випадковий, случайный", "fixed": "constant, фіксований, фиксированный"}),
    Field("self_detection", SHARE, "inspection: the chance that monitoring signals a failure at once.", PROBABILITY,
          english="diagnostic coverage, detection coverage, bit coverage"),
    Field("false_alarm_rate", RATE, "inspection: false alarms per hour.", stems={"false alarms": ""}),
    Field("alarm_check_time", DURATION, "inspection: the time to check an alarm."),
    Field("false_reject", SHARE, "inspection: the chance that a check sends a sound asset to repair.", PROBABILITY,
          english="type i error, type 1 error"),
    Field("missed_failure", SHARE, "inspection: the chance that a check passes a failed asset.",
          Range("at least 0 and less than 1 (or 100%)", high=1.0, high_included=False),
          english="type ii error, type 2 error"),
    Field("service_cost", MONEY, "Money for one service.",
          english="pm cost, cost per service, preventive cost, preventive maintenance cost, cost of service"),
    Field("repair_cost", MONEY, "Money for one repair.",
          english="cm cost, cost per repair, failure cost, corrective cost, corrective maintenance cost, "
                  "cost of repair"),
    Field("service_cost_rate", MONEY_RATE, "Money for each hour of service.", stems={"service cost": ""}),
    Field("repair_cost_rate", MONEY_RATE, "Money for each hour of repair.", stems={"repair cost": ""}),
    Field("switch_cost_rate", MONEY_RATE, "time-reserve: money for each hour of switching."),
    Field("downtime_cost_rate", MONEY_RATE, "Money lost for each hour down.",
          stems={"downtime cost": "", "cost of downtime": "", "вартість простою": "", "стоимость простоя": ""}),
    TYPE,
))
# fmt: on

VOCABULARY = Vocabulary(FIELDS)
OF_THE_ASSET = (
    "id",
    "name",
    "system",
    "type",
    "quantity",
    "duty",
    "usage_per_day",
    "meter",
    "meter_date",
    "in_service",
    "asset_status",
)
"""These fields hold for all tasks of an asset."""
COST_FIELDS = tuple(name for name, field in FIELDS.items() if field.kind in (MONEY, MONEY_RATE))
STOP_COSTS = ("service_cost", "service_cost_rate", "downtime_cost_rate")


OF_THE_LIFE = (
    *LIFE_FIELDS, "law", "shape", "model", "hidden_failures", "operating_time", "failures", "repair_time", "check_time",
    "needed", "common_cause", "target",
)  # fmt: skip
"""These fields say how an asset fails, and how its failures are found and mended."""
