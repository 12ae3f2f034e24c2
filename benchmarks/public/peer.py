"""PyJobShop with OR-Tools CP-SAT, on the instances that `readers.py` makes.

Each function returns the best objective found, or infinity. Building the model is not timed.
"""

from itertools import pairwise, permutations

from pyjobshop import Model, Task
from pyjobshop.solvers.ortools import CPModel

from precast_workers import Instance


def stations(instance: Instance, seconds: float, seed: int, workers: int) -> float:
    """Equal stations are one resource with a capacity, which spares the solver their symmetry.

    The solver may give every stage an order of its own, as the best known plans do.
    """
    model = Model()
    stages = [model.add_renewable(count) for count in instance.plants[0].station_counts(instance)]
    for component, tasks in zip(instance.components, _routes(model, instance), strict=True):
        for task, stage, hours in zip(tasks, stages, component.hours, strict=True):
            model.add_mode(task, stage, int(hours), demands=1)
    model.set_objective(weight_makespan=1)
    return _solve(CPModel(model.data()), seconds, seed, workers)


def changeovers(instance: Instance, seconds: float, seed: int, workers: int) -> float:
    """All machines take the jobs in one order, in the best known plans as in the product's."""
    model, components = Model(), instance.components
    machines = [model.add_machine() for _ in instance.stages]
    tasks_at = list(zip(*_routes(model, instance), strict=True))
    for stage, (machine, tasks) in enumerate(zip(machines, tasks_at, strict=True)):
        table = instance.plants[0].changeover_tables[instance.stages[stage].name]
        for component, task in zip(components, tasks, strict=True):
            model.add_mode(task, machine, int(component.hours[stage]))
        for (old, first), (new, second) in permutations(zip(components, tasks, strict=True), 2):
            model.add_setup_time(machine, first, second, int(table[str(old.family)][str(new.family)]))
    for (machine, tasks), (following, theirs) in pairwise(zip(machines, tasks_at, strict=True)):
        model.add_same_sequence(machine, following, list(tasks), list(theirs))
    model.set_objective(weight_makespan=1)
    return _solve(CPModel(model.data()), seconds, seed, workers)


def common_due_date(instance: Instance, seconds: float, seed: int, workers: int) -> float:
    model, components = Model(), instance.components
    machine, work = model.add_machine(), int(sum(component.hours[0] for component in components))
    for component in components:
        due = int(component.due or 0)
        task = model.add_task(model.add_job(due_date=due), latest_end=due + work)
        model.add_mode(task, machine, int(component.hours[0]))
    model.set_objective(weight_total_earliness=1, weight_total_tardiness=1)
    # A PyJobShop job has one weight for being early and late, so the objective is set on its variables.
    solver = CPModel(model.data())
    jobs = zip(components, solver.variables.earliness_vars, solver.variables.tardiness_vars, strict=True)
    solver.model.minimize(sum(int(c.early_cost) * early + int(c.late_cost) * late for c, early, late in jobs))
    return _solve(solver, seconds, seed, workers)


def _routes(model: Model, instance: Instance) -> list[list[Task]]:
    """A task for each component and stage, one after another."""
    routes = [[model.add_task() for _ in instance.stages] for _ in instance.components]
    for tasks in routes:
        for task, following in pairwise(tasks):
            model.add_end_before_start(task, following)
    return routes


def _solve(solver: CPModel, seconds: float, seed: int, workers: int) -> float:
    return float(solver.solve(time_limit=seconds, num_workers=workers, random_seed=seed).objective)
