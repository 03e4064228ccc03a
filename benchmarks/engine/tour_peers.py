"""The one-tour search beside PyVRP, OR-Tools and LKH: a table and a time-to-quality plot."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.engine.tour_solvers import SOLVERS
from benchmarks.tables import print_header, print_row
from gtsp_core import Problem

HERE = Path(__file__).resolve().parent


def compare(problems: dict[str, Problem], peers: str, seconds: float, plot: Path) -> None:
    """Every solver gets one thread. Each tour is costed by our scorer."""
    print_header(f"{seconds:g} s, 1 thread", *SOLVERS)
    curves = {}
    for name, problem in problems.items():
        answers = {
            solver: _run(
                sys.executable if solver == "Postround" else peers, solver, problem, seconds
            )
            for solver in SOLVERS
        }
        curves[name] = {solver: curve for solver, curve in answers.items() if curve}
        best = min(curve[-1][1] for curve in curves[name].values())
        print_row(name, *(_describe(curve, best, seconds) for curve in answers.values()))
    _draw(curves, plot)


def _run(python: str, solver: str, problem: Problem, seconds: float) -> list[tuple[float, float]]:
    """The best cost over time, ending with the checked one. Empty if there is no valid tour."""
    nodes = np.concatenate(problem.clusters)
    ends = np.cumsum([len(cluster) for cluster in problem.clusters])[:-1]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "problem.npz")
        np.savez(path, costs=problem.costs[np.ix_(nodes, nodes)].astype(np.int64), ends=ends)
        command = [python, HERE / "tour_solvers.py", solver, path, str(seconds), "1"]
        try:
            done = subprocess.run(command, stdout=subprocess.PIPE, check=True, timeout=4 * seconds)
        except subprocess.TimeoutExpired:
            return []
    answer = json.loads(done.stdout.splitlines()[-1])
    try:
        return [*answer["curve"], (answer["seconds"], problem.cost(nodes[answer["tour"]].tolist()))]
    except ValueError:
        return []


def _describe(curve: list[tuple[float, float]], best: float, seconds: float) -> str:
    if not curve:
        return f"no tour in {4 * seconds:g} s"
    took, cost = curve[-1]
    notes = [f"{cost / best - 1:+.2%}"] * (cost > best) + [f"{took:.0f} s"] * (took > 1.2 * seconds)
    return f"{cost} ({', '.join(notes)})" if notes else str(cost)


def _draw(curves: dict[str, dict[str, list]], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(3.2 * len(curves), 3.4), layout="constrained")
    panels = figure.subplots(1, len(curves), sharex=True, sharey=True, squeeze=False)[0]
    for panel, (name, solvers) in zip(panels, curves.items(), strict=True):
        best = min(curve[-1][1] for curve in solvers.values())
        for solver, curve in solvers.items():
            times, costs = np.array(curve).T
            gaps = 100 * (np.minimum.accumulate(costs) / best - 1)
            colour = f"C{list(SOLVERS).index(solver)}"
            panel.step(times, gaps, "o-", where="post", markevery=[-1], color=colour, label=solver)
        panel.set(title=name, xlabel="seconds", xscale="log")
        panel.set_yscale("symlog", linthresh=0.1)
        panel.yaxis.set_major_formatter("{x:g}")
        panel.grid(alpha=0.3)
    panels[0].set(ylabel="% above the best tour found", ylim=(-0.01, 100))
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    figure.savefig(path, dpi=90)
