"""OR-Tools as the benchmark's peer.

peer.py mip MODEL.mps SECONDS      solves with SCIP and prints its log
peer.py flow NETWORK.min SECONDS   prints the least cost and the median seconds of up to
                                   five solves, or is ended by SIGALRM
"""

import signal
import statistics
import sys
import time
from pathlib import Path


def mip(path: str, seconds: float) -> None:
    # Each job imports only what it needs, since the whole process is timed.
    from ortools.linear_solver.python import model_builder_helper as helper

    model = helper.ModelBuilderHelper()
    if not model.import_from_mps_file(path):
        sys.exit(f"{path} is not an MPS file")
    solver = helper.ModelSolverHelper("scip")
    solver.enable_output(True)
    solver.set_time_limit_in_seconds(seconds)
    solver.set_solver_specific_parameters(
        "limits/gap = 0\nlimits/absgap = 0.01\ndisplay/freq = 1"
    )
    solver.solve(model)
    if solver.has_solution():
        print("result", solver.best_objective_bound(), solver.objective_value())


def flow(path: str, seconds: int) -> None:
    import numpy as np
    from ortools.graph.python import min_cost_flow  # type: ignore[import-untyped]

    lines = Path(path).read_text().splitlines()

    def columns(kind: str, count: int) -> "np.typing.NDArray[np.int64]":
        rows = [line[2:] for line in lines if line.startswith(kind)]
        return np.loadtxt(rows, dtype=np.int64).reshape(-1, count).T.copy()

    nodes, supplies = columns("n", 2)
    tails, heads, least, capacities, costs = columns("a", 5)
    if least.any():
        sys.exit(f"{path} has an arc with a lower bound")
    times: list[float] = []
    while len(times) < 5 and sum(times) < 3:
        network = min_cost_flow.SimpleMinCostFlow()
        network.add_arcs_with_capacity_and_unit_cost(tails, heads, capacities, costs)
        network.set_nodes_supplies(nodes, supplies)
        signal.alarm(seconds)  # The solver has no time limit of its own.
        began = time.perf_counter()
        status = network.solve()
        times.append(time.perf_counter() - began)
        if status != network.OPTIMAL:
            sys.exit(f"{path}: {status}")
    print(network.optimal_cost(), statistics.median(times))


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["mip", path, seconds]:
            mip(path, float(seconds))
        case ["flow", path, seconds]:
            flow(path, int(seconds))
        case _:
            sys.exit(__doc__)
