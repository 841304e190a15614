"""Runs a command, and follows the one that it proposes, as a user would."""

import json
import shlex

from tests.support import run

START = "2027-01-04"


def proposed(result):
    """The one command that a refusal ends in, as its words."""
    commands = [line for line in result.stderr.splitlines() if line.startswith("  planner ")]
    assert (result.exit_code, len(commands), result.stderr.splitlines()[-1]) == (2, 1, *commands), result.stderr
    return shlex.split(commands[0])[1:]


def answered(words, answers):
    """The command with each blank filled in. Every answer must have been asked for."""
    for blank, answer in answers.items():
        assert any(blank in word for word in words), (blank, words)
        words = [word.replace(blank, answer) for word in words]
    return words


def result_of(command, path, *options, answers=None):
    """The JSON of a run. With ``answers``, which may be empty, that is the run which the first one proposes."""
    start = ["--start", START] * (command == "plan")
    result = run(command, path, *start, *options, "--format", "json", "-o", "-")
    if answers is not None:
        result = run(*answered(proposed(result), answers))
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def dates_by_job(document):
    """Each job's dates, under its asset and its task."""
    visits = {system["name"]: system["visits"] for system in document["systems"]}

    def dates(asset):
        if asset["status"] != "scheduled":
            return []
        return asset["dates"] or [v["date"] for v in visits[asset["system"]][asset["first_visit"] :: asset["multiple"]]]

    return {(asset["id"], asset["task"]): [day[:10] for day in dates(asset)] for asset in document["assets"]}


def days_by_job(document):
    """Each job's own period in days, under its asset and its task."""
    hours = {(asset["id"], asset["task"]): asset["optimal_period_h"] for asset in document["assets"]}
    return {job: length and round(length / 24) for job, length in hours.items()}


def said(document):
    return " ".join(problem["message"] for problem in document["problems"])


def rows_of(text):
    """The rows of a table that is written with a | between its cells."""
    return [line.strip().split("|") for line in text.strip().splitlines()]


def last_by_job(document):
    return {(asset["id"], asset["task"]): asset["last_service"] for asset in document["assets"]}
