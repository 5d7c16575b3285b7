"""OR-Tools as the benchmark's peer.

peer.py mip MODEL.mps SECONDS   solves with SCIP and prints its log
peer.py flow NETWORK.min        prints the least cost and the median seconds of five solves
"""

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


def flow(path: str) -> None:
    from ortools.graph.python import min_cost_flow  # type: ignore[import-untyped]

    lines = [line.split() for line in Path(path).read_text().splitlines()]
    supplies = [[int(v) for v in line[1:]] for line in lines if line[:1] == ["n"]]
    arcs = [[int(v) for v in line[1:]] for line in lines if line[:1] == ["a"]]
    if any(least for _, _, least, _, _ in arcs):
        sys.exit(f"{path} has an arc with a lower bound")
    times = []
    for _ in range(5):
        network = min_cost_flow.SimpleMinCostFlow()
        for tail, head, _least, capacity, cost in arcs:
            network.add_arc_with_capacity_and_unit_cost(tail, head, capacity, cost)
        for node, supply in supplies:
            network.set_node_supply(node, supply)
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
        case ["flow", path]:
            flow(path)
        case _:
            sys.exit(__doc__)
