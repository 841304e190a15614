"""Holds the one table of the fields of a failure history."""

from planner.sheets.schema import (
    CHOICE,
    DATE,
    DURATION,
    LIFE,
    METER,
    MONEY,
    NUMBER,
    TEXT,
    WHOLE,
    YES_NO,
    Field,
    by_name,
)

_EVENTS = {
    "running": "0, no, n, false, suspended, suspension, s, c, censored, right censored, survived, working, ok, "
    "in service, ні, нет, працює, работает, справний, исправен, reading, meter reading",
    "failure": "1, yes, y, true, f, fail, failed, так, да, відмова, відмовив, отказ, отказал, corrective, cm, "
    "corrective maintenance, breakdown, break down, fault, repair, reactive, emergency, unplanned, unscheduled, "
    "аварійний, аварийный",
    "service": "preventive, preventative, pm, preventive maintenance, preventative maintenance, planned, scheduled, "
    "planned maintenance, routine, serviced, overhaul, то, плановий, плановый",
    "ignore": "",
}
RUNNING, FAILURE, SERVICE, IGNORED = range(len(_EVENTS))
_STATUSES = {
    "done": "complete, completed, comp, close, closed, finished, finalised, finalized, resolved, fixed, repaired, "
    "performed, executed, carried out, confirmed, verified, signed off, invoiced, work complete, work completed, "
    "work done, technically complete, technically completed, closed completed, closed complete, completed late, "
    "completed on time, done late, done on time, pass, passed, histedit",
    "open": "new, to do, due, overdue, missed, requested, draft, created, planned, scheduled, assigned, approved, "
    "released, ready, started, in progress, paused, hold, backlog, incomplete, closed incomplete, rejected, declined, "
    "void, deleted, duplicate, skipped, appr, wappr, wsch, wmatl, wpcond, inprg, can",
}

# fmt: off
TYPE = Field(
    "type", TEXT, "The kind of equipment. It links a row to tasks by type and to the history.",
    english="equipment type, asset type",
    loose="тип, unit type, component type, equipment class, asset class, class, category, вид",
    added="vehicle type, machine type, vehicle class, object type, eqart",
)
IN_SERVICE = Field(
    "in_service", DATE, "In place of time: the date since which the unit has been in service.",
    english="in service since, in service date, in service from, installed, installed on, install date, "
            "installation date, commissioned, commissioning date", loose="start date, start, since",
)

HISTORY_FIELDS = by_name("history", (
    TYPE,
    Field("time", LIFE, "The unit's age when it failed or was last seen running.",
          english="time to failure, ttf, lifetime, failure time, age at failure",
          loose="age, life, час, вік, время, возраст",
          stems={"hours": "h", "operating hours": "h", "running hours": "h", "days": "days", "years": "years",
                 "km": "km", "cycles": "cycles"}),
    Field("event", CHOICE, "What happened. 1 or 0, yes or no, and words such as corrective, PM or suspended will do.",
          choices=_EVENTS, english="failed",
          loose="failure, status, state, outcome, відмова, стан, отказ, состояние, статус",
          added="order type, work order type, wo type, work type, maintenance type, pm type, event type, job type, "
                "type of work, repair priority class, kind, auart"),
    Field("entry", LIFE, "The unit's age when observation began. Blank is 0.",
          english="entry age, entry time, age at entry"),
    Field("count", NUMBER, "The number of units that the row stands for. Blank is 1.", WHOLE,
          english="quantity, qty, number of units", added="n"),
    IN_SERVICE,
    Field("failed_on", DATE, "The date of the failure. A filled cell means a failure, unless event says not.",
          english="failure date, date of failure, date failed"),
    Field("last_seen", DATE, "When the unit was last seen running or, with event, failed. In a log: the end of the "
          "stop.",
          english="last seen on, last seen date, failed or last seen on, failed or last seen, observed until",
          loose="end date, end, until"),
    Field("observed_since", DATE, "In place of entry: the date on which records began.",
          english="observed from, records start"),
    Field("time_from", LIFE, "For a failure that nobody saw: the last age at which the unit was sound.", later=True,
          loose="lower, lower bound, left, interval start, l"),
    Field("time_to", LIFE, "The age at which it was found failed. Blank or inf is still running.", later=True,
          loose="upper, upper bound, right, interval end, u, r"),
    Field("censored", CHOICE, "The opposite of event: yes if the unit was still running.", later=True,
          choices={"no": YES_NO["no"] + ", failed, failure", "yes": YES_NO["yes"] + ", censored, suspended, s, c"},
          english="suspended", loose="is censored, right censored, suspension"),
    Field("id", TEXT, "In a log: the asset, as the inventory calls it.", later=True,
          loose="asset id, equipment id, asset no, asset number, asset code, asset tag, equipment no, equipment "
          "number, "
                "tag, equnr, assetnum, unit id, vehicle id, machine id, fleet no, asset, equipment, vehicle, "
                "machine, bus, "
                "asset name, equipment name, vehicle name, machine name, assets, strassets, serial number, unit, "
                "обладнання, оборудование"),
    Field("task", TEXT, "In a log: the component or job.", later=True,
          loose="task name, service task, component, comp, part, subsystem, job, activity, вузол, узел"),
    Field("date", DATE, "In a log: the date of the event.", later=True,
          loose="completed on, date completed, completion date, completed date, completed at, completed, actual "
          "finish, "
                "actfinish, dtmdatecompleted, done on, event date, service date, work date, order date, datetime, "
                "timestamp, actual start, basic start date, bsc start date, bas start date, reported on, report date, "
                "created on, created date, date created, дата"),
    Field("meter", METER, "In a log: the asset's running age or reading at the event.", later=True,
          loose="odometer, meter reading, odometer reading, hour meter, running age, mileage, пробіг, пробег",
          stems={"engine hours": "h"}),
    Field("duration", DURATION, "In a log: how long the asset was stopped.", later=True,
          loose="downtime, down time, stop time, repair time, outage, breakdown duration, actual duration, time spent, "
                "actual hours, dbltimespenthours, тривалість, продолжительность"),
    Field("cost", MONEY, "In a log: what the order cost.", later=True,
          loose="total cost, actual cost, total actual cost, costs, amount, вартість, стоимость"),
    Field("order_status", TEXT, "In a log: only orders that are done count.", choices=_STATUSES, later=True,
          loose="work order status, wo status, system status, status, state"),
    Field("hidden_failures", CHOICE, "In a log: yes if a failure is found only at a check.", choices=YES_NO,
          later=True),
))
# fmt: on

CORE_FIELDS = ("time", "in_service", "date", "time_from")
LOG_FIELDS = ("id", "task", "date", "meter", "duration", "cost", "order_status", "hidden_failures")
