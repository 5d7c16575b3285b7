"""Usage: peer.py MODEL.mps SECONDS

Solves a model with the SCIP of OR-Tools, and prints its log.
"""

import sys

from ortools.linear_solver.python import model_builder_helper as helper


def solve(path: str, seconds: float) -> None:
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


if __name__ == "__main__":
    match sys.argv[1:]:
        case [path, seconds]:
            solve(path, float(seconds))
        case _:
            sys.exit(__doc__)
