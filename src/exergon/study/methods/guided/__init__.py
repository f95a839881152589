"""``method: guided``: a search in few solves, led by the components' costs."""

from __future__ import annotations

from exergon.study.methods.guided.loop import Guide
from exergon.study.methods.method import Findings, Method
from exergon.study.methods.search_views import SearchChapter
from exergon.study.trials import Trials


def guided_search(trials: Trials, limit: int | None = None) -> Findings:
    return Guide(trials, limit).run()


METHOD = Method(
    run=lambda trials: guided_search(trials, trials.study.settings.trials),
    chapter=SearchChapter(),
    keys=("trials",),
    tables=lambda settings: ["steps"],
    searches=True,
)
