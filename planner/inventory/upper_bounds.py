"""Gives a row whose target rests on records the law at the upper 90% bound of its failure rate."""

from dataclasses import replace

import numpy as np

from planner.common.arrays import Floats
from planner.inventory.evidence import Evidence
from planner.inventory.scenarios import Scenarios, Trial
from planner.reliability.fleet import Equipment
from planner.reliability.posterior import HIGH, LOW

_SHARES_OF_REACH = np.geomspace(1e-3, 1, 31)  # the periods that are tried, as shares of the longest
_LIVES = 3  # with no limit, periods of up to so many scales are tried


def _deciding_law(trial: Trial, target: Floats, reach: Floats) -> Floats:
    """Return the number of the law that nine in ten do better than, at the longest period where it meets the target.

    Where it meets the target nowhere, that is at the period where it comes nearest.
    """
    rows = np.arange(len(trial.rows))
    shares = np.array([trial.unavailability(share * reach[trial.rows]) for share in _SHARES_OF_REACH])
    bound = np.nan_to_num(np.sort(shares, axis=2)[..., HIGH], nan=1.0)
    meets = bound <= target[trial.rows]
    period = np.where(meets.any(axis=0), len(meets) - 1 - meets[::-1].argmax(axis=0), bound.argmin(axis=0))
    return np.argsort(shares[period, rows], axis=1)[:, HIGH].astype(float)


def at_upper_bound(equipment: Equipment, evidence: Evidence, cap: Floats) -> Equipment:
    """Return the equipment with those laws. A best fit to a few failures would miss half the targets that it met."""
    usable = evidence.given & ~np.isnan(equipment.target) & (equipment.scale > 0) & (equipment.shape > 0)
    if not len(rows := np.flatnonzero(usable)):
        return equipment
    laws, chosen = evidence.cautious_laws[rows], np.full(len(rows), LOW)
    if (open_shape := np.array([not own.known_shape for own in laws])).any():
        reach = np.fmin(np.fmin(equipment.max_period, cap), _LIVES * equipment.scale / equipment.duty)
        cautious = replace(evidence, laws=evidence.cautious_laws, repairs=evidence.repairs * np.nan)
        scenarios = Scenarios(equipment, cautious, rows[open_shape], (reach,))
        chosen[open_shape] = scenarios.map(lambda trial: _deciding_law(trial, equipment.target, reach))
    shape, scale, early = equipment.shape.copy(), equipment.scale.copy(), evidence.early.copy()
    early[rows] = [own.early[draw] for own, draw in zip(laws, chosen, strict=True)]
    shape[rows] = [own.shapes[draw] for own, draw in zip(laws, chosen, strict=True)]
    scale[rows] *= [own.stretches[draw] for own, draw in zip(laws, chosen, strict=True)]
    return replace(equipment, shape=shape, scale=scale, parameters=equipment.parameters | {"early_failures": early})
