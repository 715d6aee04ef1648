"""Gather what is wrong with a file, so that its owner hears of it all at once."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from cfpnet.errors import Problem, Refusal
from cfpnet.text import Text

MAX_OF_A_KIND = 50
_LONGEST_QUOTE = 80

_MORE = Text("{count} more like this: {cause}", "另有 {count} 处同类问题，例如：{cause}")


class Problems:
    """Capped by kind, so that one fault on every row does not hide the others."""

    def __init__(self) -> None:
        self._listed: list[Problem] = []
        self._counts: Counter[Text | str] = Counter()
        self._first_unlisted: dict[Text | str, Problem] = {}

    def __bool__(self) -> bool:
        return bool(self._listed)

    @property
    def count(self) -> int:
        return self._counts.total()

    def add(self, cause: Text, place: Text | None, field: str | None = None, **values: object) -> None:
        if self._is_wanted(cause):
            self._keep(problem(cause, place, field, **values), cause)

    def add_refusal(self, error: Refusal, place: Text, kind: str) -> None:
        """A cell's refusal, given its place. A question is asked once, as its answer holds throughout."""
        found = error.problems[0]
        if not (found.field and found.field in self._counts) and self._is_wanted(found.field or kind):
            self._keep(replace(found, place=place), found.field or kind)

    def _is_wanted(self, kind: Text | str) -> bool:
        self._counts[kind] += 1
        return kind not in self._first_unlisted

    def _keep(self, found: Problem, kind: Text | str) -> None:
        if self._counts[kind] <= MAX_OF_A_KIND:
            self._listed.append(found)
        else:
            self._first_unlisted[kind] = found

    def all(self) -> tuple[Problem, ...]:
        summaries = [
            Problem(_MORE.format(count=self._counts[kind] - MAX_OF_A_KIND, cause=first.cause), first.place)
            for kind, first in self._first_unlisted.items()
        ]
        return (*self._listed, *summaries)

    def refuse_if_any(self) -> None:
        if self:
            raise Refusal(*self.all())


def problem(cause: Text, place: Text | None = None, field: str | None = None, **values: object) -> Problem:
    """Text values come from the file, so they are cut to a length fit for a message."""
    quoted = {name: _shortened(value) if isinstance(value, str) else value for name, value in values.items()}
    return Problem(cause.format(**quoted), place, field=field)


def refusal(cause: Text, place: Text | None = None, field: str | None = None, **values: object) -> Refusal:
    return Refusal(problem(cause, place, field, **values))


def listing(names: Sequence[str], most: int = 12) -> Text:
    shown = [_shortened(name) for name in names[:most]] + ["…"] * (len(names) > most)
    return Text(", ".join(shown), "、".join(shown))


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_QUOTE else f"{text[:_LONGEST_QUOTE]}…"
