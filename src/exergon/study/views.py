"""The report's sections on a study: its answer, and how each method came to it."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, cycle
from typing import Any

import numpy as np

from exergon.errors import listing
from exergon.report import figures, views
from exergon.report.chapter import Chapter
from exergon.report.figures import BLUE, GREEN, GREY, INK, ORANGE, PALETTE, RED, Figure, label, titled
from exergon.report.views import Section, View, listed, text
from exergon.result import Result, plain_list

_MOST_POINTS = 4000
_MOST_METRICS = 4
_MOST_CASES = 60
_NOT_METRICS = ("evaluation", "name", "feasible", "stage", "reason")
_STAGES = {
    "base": ("Base design", INK, 11),
    "global": ("Global search", GREY, 5),
    "polish": ("Polish", BLUE, 5),
    "guided": ("Guided", ORANGE, 6),
}


def _metrics(result: Result) -> list[str]:
    return [key for key in result.table("trials") if key not in (*_NOT_METRICS, *result.variables)]


def _title(result: Result, key: str) -> str:
    return titled(key, result.unit_of("trials", key))


def verdict(result: Result) -> str:
    if not result.method:
        return ""
    count = text(result.metrics["evaluations"])
    if "percentiles" in result.builders and (rows := result.rows("percentiles", most=1)):
        low, middle, high = (text(rows[0][key]) for key in ("p5", "p50", "p95"))
        between = f"between {low} and {high} {rows[0]['unit']}".strip()
        return f"In 90 % of {count} samples, {rows[0]['name']} is {between}. Its median is {middle}."
    if "sensitivity" in result.builders and (rows := _ranked(result, next(iter(_metrics(result)), ""))):
        return f"Of the {len(rows)} variables, {rows[0]['name']} moves {rows[0]['metric']} most."
    if "objective" not in result.builders:
        return f"{count} designs were solved. The figures below the sweep are those of the model's own design."
    rows = result.rows("objective")
    values = listing(f"{row['name']} = {text(row['best'])} {row['unit']}".strip() for row in rows)
    if "pareto" in result.builders:
        best = len(result.rows("pareto"))
        return f"Of {count} designs, {best} are on the Pareto front. Its knee has {values}. {_binding(result)}"
    base = rows[0]["base"]
    against = (
        "" if base is None else f", against {text(base)} for the base design ({views.change(base, rows[0]['best'])})"
    )
    return f"The best of {count} designs has {values}{against}. {_binding(result)}"


def _binding(result: Result) -> str:
    bound = [f"{row['name']} is at its {row['at_bound']}" for row in result.rows("variables") if row["at_bound"]]
    bound += [f"{row['name']} binds" for row in views.first_state(result, "constraints") if row["binding"]]
    return f"There, {listing(bound)}." if bound else "No bound or constraint binds."


def variables(result: Result) -> View:
    keys = ("name", "unit", "min", "max", "base", "best", "base_choice", "best_choice", "at_bound")
    return listed(result, "variables", "Design variables", *keys, name="Variable")


def constraints(result: Result) -> View:
    return listed(result, "constraints", "Constraints", "name", "slack", "unit", "binding", name="Constraint")


def _designs(result: Result, table: str, title: str, rows: Sequence[views.Row]) -> View:
    keys = [key for key in result.table(table) if key not in ("stage", "feasible")]
    return views.view(
        result, table, title, {key: {"name": "Case", "evaluation": "No."}.get(key, key) for key in keys}, rows
    )


def cases(result: Result) -> View:
    if result.method != "sweep" or result.metrics["evaluations"] > _MOST_CASES:
        return views.NOTHING
    return _designs(result, "trials", "Sweep", result.rows("trials"))


def front(result: Result) -> View:
    """Some of its designs, evenly from end to end, with the knee."""
    if "pareto" not in result.builders:
        return views.NOTHING
    rows = result.rows("pareto")
    values = np.array([row[_metrics(result)[1]] for row in rows])
    chosen = {int(abs(values - level).argmin()) for level in np.linspace(values[0], values[-1], 11)}
    return _designs(result, "pareto", "Pareto front", [row for i, row in enumerate(rows) if i in chosen or row["knee"]])


def steps(result: Result) -> View:
    names = {"evaluation": "No.", "cost_increase": "Γ", "relative_cost_increase": "γ", "exergoeconomic_factor": "φ"}
    keys = ("evaluation", "move", "component", *list(names)[1:], "reading", "effect", "kept", "change")
    note = "Γ, γ and φ are the component's before the step. The effect is on the objective."
    return listed(result, "steps", "Steps", *keys, note=note, **names)


def percentiles(result: Result) -> View:
    keys = ("name", "unit", "mean", "sd", "p5", "p25", "p50", "p75", "p95")
    return listed(result, "percentiles", "Uncertainty", *keys, name="Metric", sd="SD")


def _ranked(result: Result, metric: str) -> list[dict[str, Any]]:
    rows = [row for row in result.rows("sensitivity") if row["metric"] == metric]
    key = next(key for key in ("swing", "mean_absolute_effect", "total_order") if key in result.table("sensitivity"))
    return sorted(rows, key=lambda row: -(row[key] or 0.0))


def sensitivity(result: Result) -> View:
    if "sensitivity" not in result.builders:
        return views.NOTHING
    rows = [row for metric in _metrics(result)[:_MOST_METRICS] for row in _ranked(result, metric)]
    return views.view(
        result, "sensitivity", "Sensitivity", views.labels(result, "sensitivity") | {"name": "Variable"}, rows
    )


def _sensitivity_figure(result: Result, metric: str) -> Figure:
    rows = _ranked(result, metric)
    names = [row["name"] for row in rows]
    if "swing" not in rows[0]:
        keys = ("first_order", "total_order") if "first_order" in rows[0] else ("mean_absolute_effect", "spread")
        title = (
            f"Share of the variance of {metric}"
            if "first_order" in keys
            else f"Effect of the whole range on {_title(result, metric)}"
        )
        return figures.bars(
            names, figures.coloured({views.words(key): [row[key] for row in rows] for key in keys}), title, "group"
        )
    base = rows[0]["base"] or 0.0
    series = [
        (views.words(k), [None if r[k] is None else r[k] - base for r in rows], c)
        for k, c in (("at_min", BLUE), ("at_max", ORANGE))
    ]
    found = figures.bars(names, series, _title(result, metric), "overlay")
    return {**found, "data": [trace | {"base": base, "opacity": 0.85} for trace in found["data"]]}


def _points(name: str, x: Any, y: Any, colour: Any, size: float, **more: Any) -> dict[str, Any]:
    kept = slice(None, None, -(-len(x) // _MOST_POINTS) or 1)
    x, y = ([label(each) if isinstance(each, str) else each for each in plain_list(axis[kept])] for axis in (x, y))
    return {
        "type": "scatter",
        "mode": "markers",
        "name": label(name),
        "x": x,
        "y": y,
        "marker": {"color": colour, "size": size},
        **more,
    }


def _near(values: Any, best: float) -> list[float]:
    """Poor designs can be orders of magnitude off; the view keeps to the better ones."""
    low, high = sorted((best, values[np.argsort(abs(values - best))[len(values) * 3 // 4]]))
    margin = 0.08 * (high - low) or 0.01 * abs(high) or 1.0
    return [float(low - margin), float(high + margin)]


def _convergence(result: Result) -> Figure:
    (objective,), trials = result.rows("objective"), result.columns("trials")
    name, feasible = objective["name"], trials["feasible"]
    numbers, values, stages = (trials[key][feasible] for key in ("evaluation", name, "stage"))
    best = np.array(list(accumulate(values, min if objective["goal"] == "minimize" else max)))
    ends = _near(
        np.append(values[stages != "polish"], [best[0]] * 3 * len(values[stages == "guided"]) + [best[0]]), best[-1]
    )
    ends = [min(ends[0], best[0] - 0.05 * np.ptp(ends)), max(ends[1], best[0] + 0.05 * np.ptp(ends))]
    data = [
        _points(words, numbers[stages == stage], values[stages == stage], colour, size)
        for stage, (words, colour, size) in _STAGES.items()
        if stage in stages
    ]
    data.append(
        _points(
            "Best so far", numbers, best, GREEN, 0, mode="lines", line={"color": GREEN, "shape": "hv", "width": 2.5}
        )
    )
    refused = trials["evaluation"][~feasible]
    ticks = _points(
        "Infeasible", refused, np.full(len(refused), ends[1] - 0.02 * np.ptp(ends)), RED, 8, hoverinfo="x+name"
    )
    data.append(ticks | {"marker": ticks["marker"] | {"symbol": "line-ns-open"}})
    return figures.figure(
        data, 380, xaxis={"title": "Plant evaluations"}, yaxis={"title": _title(result, name), "range": ends}
    )


def _front(result: Result, across: str, up: str) -> Figure:
    trials, best = result.columns("trials"), result.columns("pareto")
    feasible, knee = trials["feasible"], np.array(best["knee"])
    data = [
        _points("Other designs", trials[across][feasible], trials[up][feasible], GREY, 4),
        _points("Pareto front", best[across], best[up], BLUE, 7),
        _points("Knee", best[across][knee], best[up][knee], RED, 14),
    ]

    def axis(key: str) -> dict[str, Any]:
        margin = 0.15 * np.ptp(best[key]) or 1.0
        return {"title": _title(result, key), "range": [best[key].min() - margin, best[key].max() + margin]}

    return figures.figure(data, 420, xaxis=axis(across), yaxis=axis(up))


def _sweep(result: Result, metric: str) -> list[Figure]:
    trials, title = result.columns("trials"), _title(result, metric)
    values, count = trials[metric], len(trials[metric])
    varied = sorted(
        (key for key in result.variables if len(set(trials[key][:50_000])) > 1),
        key=lambda key: -len(set(trials[key][:50_000])),
    )
    if "name" in trials and count <= _MOST_CASES and (len(varied) != 2 or not trials["name"][0].isdigit()):
        data = [_points(metric, trials["name"], values, BLUE, 9)]
        return [figures.figure(data, 300, xaxis={"title": "Case", "type": "category"}, yaxis={"title": title})]
    if varied and len(varied) <= 2 and (len(varied) == 1 or len(set(trials[varied[1]])) <= len(PALETTE)):
        groups, data = trials[varied[-1]] if len(varied) == 2 else np.zeros(count), []
        for level, colour in zip(sorted(set(groups)), cycle(PALETTE)):
            rows = np.flatnonzero(groups == level)
            rows = rows[np.argsort(trials[varied[0]][rows], kind="stable")]
            name = f"{varied[-1]} {text(level)} {result.unit_of('trials', varied[-1])}"
            data.append(_points(name, trials[varied[0]][rows], values[rows], colour, 6, mode="lines+markers"))
        return [
            figures.figure(
                data, 340, showlegend=len(data) > 1, xaxis={"title": _title(result, varied[0])}, yaxis={"title": title}
            )
        ]
    return [
        figures.figure(
            [_points(metric, trials[key], values, BLUE, 4)],
            260,
            xaxis={"title": _title(result, key)},
            yaxis={"title": title},
        )
        for key in varied[:6]
    ]


def _spread(result: Result, metric: str) -> list[Figure]:
    values = result.columns("trials")[metric]
    values = values[np.isfinite(values)]
    if len(values) < 2 or np.ptp(values) <= 1e-9 * abs(values).max():
        return []
    counts, edges = np.histogram(values, 40)
    bars = {
        "type": "bar",
        "x": ((edges[1:] + edges[:-1]) / 2).tolist(),
        "y": counts.tolist(),
        "marker": {"color": BLUE},
    }
    line = {"type": "line", "yref": "paper", "y0": 0, "y1": 1, "line": {"color": INK, "dash": "dot", "width": 1.5}}
    marks = [line | {"x0": level, "x1": level} for level in np.percentile(values, [5, 50, 95]).tolist()]
    rows = sorted(
        (r for r in result.rows("correlations") if r["metric"] == metric), key=lambda r: -abs(r["rank_correlation"])
    )
    causes = figures.bars(
        [r["name"] for r in rows],
        [("", [r["rank_correlation"] for r in rows], GREY)],
        f"Rank correlation with {metric}",
    )
    return [
        figures.figure(
            [bars], 280, bargap=0.05, shapes=marks, xaxis={"title": _title(result, metric)}, yaxis={"title": "Samples"}
        ),
        causes,
    ]


def sections(result: Result) -> list[Section]:
    if not result.method:
        return []
    metrics, found = _metrics(result)[:_MOST_METRICS], []
    if "pareto" in result.builders:
        first, *others = (row["name"] for row in result.rows("objective"))
        found.append(Section("Pareto front", [front(result)], [_front(result, other, first) for other in others]))
    if "objective" in result.builders:
        found.append(Section("Design variables", [variables(result), constraints(result)]))
    if result.method == "sweep":
        shown = [_sweep(result, metric) for metric in metrics]
        found.append(
            Section(
                "Sweep",
                [cases(result)],
                [each for group in shown[: 1 if len(shown and shown[0]) > 1 else None] for each in group],
            )
        )
    elif result.method == "sensitivity":
        found.append(
            Section("Sensitivity", [sensitivity(result)], [_sensitivity_figure(result, each) for each in metrics])
        )
    elif result.method == "uncertainty":
        shown_figures = [figure for metric in metrics[:2] for figure in _spread(result, metric)]
        found.append(Section("Uncertainty", [percentiles(result)], shown_figures, "Dotted lines mark 5, 50 and 95 %."))
    elif "pareto" not in result.builders:
        found.append(
            Section("Convergence", [], [_convergence(result)], "Designs far worse than the best are out of view.")
        )
    return [*found, Section("Steps", [steps(result)])]


class StudyChapter(Chapter):
    shown_tables = ("objective", "variables", "constraints")

    def preface(self, result: Result) -> str:
        return verdict(result)

    def opening(self, result: Result) -> list[Section]:
        return sections(result)

    def terminal_opening(self, result: Result) -> list[View]:
        return [make(result) for make in (front, cases, sensitivity, percentiles, variables, constraints)]
