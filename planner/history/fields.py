"""The one table of the fields of a failure history."""

from planner.sheets.schema import CHOICE, DATE, LIFE, NUMBER, TEXT, WHOLE, Field

_EVENTS = {
    "running": "0, no, n, false, suspended, suspension, s, c, censored, right censored, survived, working, ok, "
    "in service, ні, нет, працює, работает, справний, исправен",
    "failed": "1, yes, y, true, f, fail, failure, так, да, відмова, відмовив, отказ, отказал",
}

# fmt: off
TYPE = Field(
    "type", TEXT, "The kind of equipment. It links a row to the failure history.",
    english="equipment type, asset type", ukrainian="тип обладнання", russian="тип оборудования",
    loose="тип, unit type, component type, equipment class, asset class, class, category, вид",
)

HISTORY_FIELDS: dict[str, Field] = {field.name: field for field in (
    TYPE,
    Field("time", LIFE, "The unit's age when it failed or was last seen running.",
          english="time to failure, ttf, lifetime, failure time, age at failure",
          ukrainian="наробіток, напрацювання", russian="наработка", loose="age, life, час, вік, время, возраст",
          stems={"hours": "h", "operating hours": "h", "running hours": "h", "days": "days", "years": "years",
                 "km": "km", "cycles": "cycles"}),
    Field("event", CHOICE, "Whether the unit failed at that age: 1 or 0, yes or no, failed or running or suspended.",
          choices=_EVENTS, english="failed", ukrainian="подія", russian="событие",
          loose="failure, status, state, outcome, відмова, стан, отказ, состояние, статус"),
    Field("entry", LIFE, "The unit's age when observation began. Blank is 0.",
          english="entry age, entry time, age at entry", ukrainian="вік на початку спостереження",
          russian="возраст в начале наблюдения"),
    Field("count", NUMBER, "The number of units that the row stands for. Blank is 1.", WHOLE,
          english="quantity, qty, number of units", ukrainian="кількість", russian="количество"),
    Field("in_service", DATE, "In place of time: the date since which the unit has been in service.",
          english="in service since, in service date, in service from, installed, installed on, install date, "
                  "installation date, commissioned, commissioning date",
          ukrainian="в експлуатації з, дата введення в експлуатацію, дата встановлення",
          russian="в эксплуатации с, дата ввода в эксплуатацию, дата установки", loose="start date, start, since"),
    Field("failed_on", DATE, "The date of the failure. A filled cell means a failure, unless event says not.",
          english="failure date, date of failure, date failed", ukrainian="дата відмови", russian="дата отказа"),
    Field("last_seen", DATE, "The date on which the unit was last seen running or, with event, failed.",
          english="last seen on, last seen date, failed or last seen on, failed or last seen, observed until",
          ukrainian="дата останнього спостереження", russian="дата последнего наблюдения",
          loose="end date, end, until"),
    Field("observed_since", DATE, "In place of entry: the date on which records began.",
          english="observed from, records start", ukrainian="початок спостереження", russian="начало наблюдения"),
)}
# fmt: on

CORE_FIELDS = ("time", "in_service")
