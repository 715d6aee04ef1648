"""How the domain refuses input."""

from dataclasses import dataclass

from cfpnet.text import Text


@dataclass(frozen=True, slots=True)
class Problem:
    """One thing wrong with the input.

    `cause` says what and how to mend it, without the place. `place` is for people ("line 'block',
    amount", "sheet BOM, cell D3"); `line` and `field` say the same to a form or an API.
    """

    cause: Text
    place: Text | None = None
    line: str | None = None
    field: str | None = None

    @property
    def message(self) -> Text:
        if self.place is None:
            return self.cause
        return Text("{place}: {cause}", "{place}：{cause}").format(place=self.place, cause=self.cause)


class Refusal(Exception):
    """Input that cannot be used, with every problem found in it."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(problem.message.en for problem in self.problems)
