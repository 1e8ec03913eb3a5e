"""The search: a race of single encodings, which the best mix of encodings for tags then joins.

The search gets half of the budget. It may be as greedy as it likes, since the speed-up is measured
afterwards on other runs. Its constants were set on rosters from examples/roster.py.
"""

from collections.abc import Callable, Sequence

from ..racing.race import Entry, Race
from .runner import Runner, is_solved, seconds_of

# The shares of the budget at which the steps end. A round that has begun may go on until _LATEST.
_PILOT, _SINGLES, _SEARCH, _LATEST = 0.1, 0.25, 0.5, 0.7
_FIRST_RUNS = 0.35  # an optional encoding is left out if its first run might end after this
_JOINING_AT_ONCE = 4  # at most, since building a formula can cost more than the limit on solving
_PILOT_RUNS = 3
_LEAST_HEADROOM, _MOST_HEADROOM = 1.5, 3  # the race's limit over the slowest run of the pilot
_LOWEST_LIMIT = 0.1


def search(
    runner: Runner,
    required: Sequence[str],
    optional: Sequence[str],
    lowers_limit: bool,
    find_mix: Callable[[], str | None] | None,
) -> None:
    """Leaves its result in `runner.race`. The first label should be a likely winner."""
    labels = [*required, *optional]
    pilot_runs = _lower_the_limit(runner, labels[0], len(labels)) if lowers_limit else 1
    if not _join(runner, required):
        return
    waiting = list(optional)
    while waiting and (room := int(runner.seconds_until(_FIRST_RUNS) / runner.race.limit)) > 0:
        room = min(room, _JOINING_AT_ONCE)
        _join(runner, waiting[:room])
        del waiting[:room]
    runner.race_on(runner.race.entries({labels[0]: pilot_runs}))
    if find_mix:
        _race(runner, _SINGLES)
        if mix := find_mix():
            _join(runner, [mix])
    _race(runner, _SEARCH)
    if not any(map(is_solved, runner.race.rows)):  # there is nothing to confirm, so look further
        _race(runner, 1.0)


def _lower_the_limit(runner: Runner, pilot: str, rivals: int) -> int:
    """Run one encoding on every instance, and give the race a limit near its slowest run.

    That makes hopeless rivals cheap. Returns the number of runs, which the race gets for free.
    """
    trial, wanted = runner.new_race(runner.limit), max(_PILOT_RUNS, len(runner.search_cases))
    trial.add(pilot)
    entries, rows = trial.entries({pilot: wanted}), []
    while len(rows) < wanted:
        batch = entries[len(rows) : 2 * len(rows) + 1]
        found = runner.run(batch)
        rows += found
        too_costly = len(rows) < wanted and runner.seconds_until(_PILOT) <= 0
        if too_costly or len(found) < len(batch) or not all(map(is_solved, found)):
            return len(rows)
    slowest, affordable = max(map(seconds_of, rows)), runner.seconds_until(_SINGLES) / rivals
    limit = min(max(affordable, _LEAST_HEADROOM * slowest), _MOST_HEADROOM * slowest)
    runner.race = runner.new_race(min(float(f"{max(limit, _LOWEST_LIMIT):.2g}"), runner.limit))
    return wanted


def _join(runner: Runner, labels: Sequence[str]) -> bool:
    for label in labels:
        runner.race.add(label)
    return runner.race_on(runner.race.entries(dict.fromkeys(labels, 1)))


def _race(runner: Runner, until: float) -> None:
    while True:
        entries, seconds = _catching_up(runner.race), runner.seconds_until(until)
        if not entries and seconds > 0:
            entries = runner.race.affordable_round(seconds, fewest=2)
        if not entries or not runner.race_on(entries, max(until, _LATEST)):
            return


def _catching_up(race: Race) -> list[Entry]:
    """Only an encoding with as many runs as the leader can take the lead from it."""
    standings, leader = race.comparison.standings, race.comparison.leader
    if leader is None:
        return []
    fastest = min(standings, key=lambda label: standings[label].factor)
    wanted = min(len(race.runs[leader]), 2 * len(race.runs[fastest]) + 2)
    return race.entries({fastest: wanted})
