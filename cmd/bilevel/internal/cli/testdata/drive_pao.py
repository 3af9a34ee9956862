"""Solves models through Pyomo PAO's MibS interface, and writes what PAO read back to answers.json."""

import json
from collections.abc import Callable
from pathlib import Path

import pao
import pao.pyomo
import pyomo.environ as pe


def moore_bard(constant: float = 0, least_y: int = 0) -> pe.ConcreteModel:
    m = pe.ConcreteModel()
    m.x = pe.Var(within=pe.Integers, bounds=(0, 10))
    m.y = pe.Var(within=pe.Integers, bounds=(0, 5))
    m.cost = pe.Objective(expr=constant - m.x - 10 * m.y)
    if least_y:
        m.wish = pe.Constraint(expr=m.y >= least_y)
    m.follower = pao.pyomo.SubModel(fixed=m.x)
    m.follower.cost = pe.Objective(expr=m.y)
    m.follower.rows = pe.ConstraintList()
    for row in (-25 * m.x + 20 * m.y <= 30, m.x + 2 * m.y <= 10, 2 * m.x - m.y <= 15, 2 * m.x + 10 * m.y >= 15):
        m.follower.rows.add(row)
    return m


def mixed() -> pe.ConcreteModel:
    """Each level has variables of two kinds, so a wrong numbering would swap their values."""
    m = pe.ConcreteModel()
    m.a = pe.Var(within=pe.Integers, bounds=(0, 4))
    m.b = pe.Var(bounds=(0, 10))
    m.u = pe.Var(within=pe.Integers, bounds=(0, 9))
    m.v = pe.Var(bounds=(0, 10))
    m.cost = pe.Objective(expr=m.b - m.u - m.v)
    m.cap = pe.Constraint(expr=m.a <= 4)  # PAO drops the bounds of integers in a level that has both kinds
    m.floor = pe.Constraint(expr=8 * m.b >= m.a)
    m.follower = pao.pyomo.SubModel(fixed=[m.a, m.b])
    m.follower.profit = pe.Objective(expr=4 * m.u + m.v, sense=pe.maximize)
    m.follower.room = pe.Constraint(expr=3 * m.u + 3 * m.v <= 2 * m.a)
    return m


def solve(build: Callable[[], pe.ConcreteModel]) -> dict[str, object]:
    m = build()
    results = pao.Solver("pao.pyomo.MIBS").solve(m)
    optimal = results.solver.termination_condition == pao.common.TerminationCondition.optimal
    values = {v.name: v.value for v in m.component_data_objects(pe.Var)}
    return {"optimal": optimal, "values": {"cost": pe.value(m.cost), **values} if optimal else None}


MODELS: dict[str, Callable[[], pe.ConcreteModel]] = {
    "moore-bard": moore_bard,
    "constant": lambda: moore_bard(constant=7),
    "infeasible": lambda: moore_bard(least_y=3),
    "mixed": mixed,
}

Path("answers.json").write_text(json.dumps({name: solve(build) for name, build in MODELS.items()}))
