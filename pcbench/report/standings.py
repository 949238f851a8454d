"""A solver ranking as blocks."""

from pcbench.analysis.ranking import SHIFTS, Ranking
from pcbench.report.blocks import (
    Block,
    Bullets,
    Grid,
    Heading,
    Paragraph,
    count_text,
    counted,
    seconds_text,
)

FACTORS = (1, 2, 10)
METRIC_NAMES = {"seconds": "time", "iterations": "iterations", "evaluations": "F evaluations"}


def ranking_blocks(rankings: list[Ranking], profiles: bool) -> list[Block]:
    blocks = [block for ranking in rankings for block in group_blocks(ranking, profiles)]
    return [*blocks, Paragraph(METHOD_NOTE)] if blocks else []


def group_blocks(ranking: Ranking, profiles: bool) -> list[Block]:
    name = f"Ranking: {ranking.group}" if ranking.group else "Ranking"
    blocks: list[Block] = [Heading(f"{name} ({counted(ranking.problems, 'problem')})")]
    if ranking.standings:
        blocks += [_standings(ranking, name), Paragraph(_penalties(ranking))]
    notes = [f"{solver}: {reason}" for solver, reason in ranking.skipped.items()]
    if ranking.left_out:
        notes.append(f"left out: {counted(ranking.left_out, 'draw')} that not every solver ran")
    if notes:
        blocks.append(Bullets(notes))
    if profiles and ranking.standings:
        blocks += [Paragraph(_PROFILE_NOTE), _profiles(ranking)]
    return blocks


METHOD_NOTE = (
    "Solvers are ordered by problems solved, then by time. Costs are shifted geometric means "
    f"(shift {SHIFTS['seconds']:g} s, {SHIFTS['iterations']:g} iterations, "
    f"{SHIFTS['evaluations']:g} evaluations). An unsupported problem is a failure too, and a "
    "failure counts only against its own solver. F evaluations include other products with M; "
    "a dash marks a solver that solved some problem without F. Iterations of different methods "
    "differ in cost."
)
_PROFILE_NOTE = (
    "Dolan–Moré profiles: the percentage of problems solved within a factor of the best."
)


def _standings(ranking: Ranking, name: str) -> Grid:
    rows = [
        [
            str(place),
            standing.solver,
            f"{standing.solved}/{ranking.problems}",
            str(standing.unsupported or ""),
            *(
                _cost(metric, standing.means[metric]) if metric in standing.means else "–"
                for metric in SHIFTS
            ),
        ]
        for place, standing in enumerate(ranking.standings, 1)
    ]
    header = ["", "solver", "solved", "unsupported", "seconds", "iterations", "F evaluations"]
    return Grid(name, header, rows, stub=2)


def _penalties(ranking: Ranking) -> str:
    seconds, iterations, evaluations = (_cost(*item) for item in ranking.penalties.items())
    return f"Failure penalty: {seconds} s, {iterations} iterations, {evaluations} evaluations."


def _profiles(ranking: Ranking) -> Grid:
    columns = [(metric, factor) for metric in SHIFTS for factor in FACTORS]
    rows = [
        [
            standing.solver,
            *(
                f"{100 * ranking.profile(standing, *column):.0f}"
                if column[0] in standing.ratios
                else "–"
                for column in columns
            ),
        ]
        for standing in ranking.standings
    ]
    header = [f"{METRIC_NAMES[m]}: 1×" if factor == 1 else f"{factor}×" for m, factor in columns]
    return Grid(f"Profiles {ranking.group}".strip(), ["solver", *header], rows)


def _cost(metric: str, value: float) -> str:
    return seconds_text(value) if metric == "seconds" else count_text(value)
