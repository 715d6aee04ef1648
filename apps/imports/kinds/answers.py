from collections import defaultdict
from collections.abc import Iterator, Mapping
from decimal import Decimal
from functools import partial
from typing import Any

from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Permission
from apps.collection.models import Answer, Request
from apps.collection.services import answers, on_behalf, sides
from apps.core import audit
from apps.core.templatetags.ui import number, percent
from apps.factors.models import Factor
from apps.imports.kinds.answer_workbook import PARTS, SOURCES, TABLES, pages_for
from apps.imports.kinds.base import Entry, Kind, Run, Scope, errors_noted_at, said
from cfpnet import Refusal
from cfpnet.formats.tables.records import Record, records_of
from cfpnet.formats.tables.sheet import TableOptions
from cfpnet.formats.tables.table import find_table
from cfpnet.formats.writing import Page
from cfpnet.numbers import WORKING, plain, publish
from cfpnet.quantities import unit_named

MOST_ROWS = 200
Rows = dict[str, list[Record]]


class Answers(Kind):
    title = _("Answer with a workbook")
    intro = _(
        "Download the workbook, fill it in and upload it here. "
        "It holds all the open requests between this customer and supplier; parts left empty stay open."
    )
    table = PARTS
    into = "request"
    questions = ("drafts_only", "effective_on")
    has_columns_to_choose = False

    def home(self, scope: Scope) -> str:
        assert scope.request
        return reverse("collection:requests" if _is_buyer(scope) else "collection:inbox")

    def labels(self) -> list[str]:
        return [gettext("State"), "kgCO₂e", "DQR", gettext("Primary data")]

    def entries(self, scope: Scope) -> Iterator[Entry]:
        for request in _between(scope).prefetch_related("submissions"):
            shown: Any = next(iter(request.submissions.all()), None)
            footprint = shown and shown.footprint
            if (
                not _is_buyer(scope)
                and request.state in Request.WITH_SUPPLIER
                and (draft := answers.preview(answers.draft_of(request)))
            ):
                shown, footprint = draft.cradle_to_gate, draft.cradle_to_gate.exact
            figures = (
                [f"{number(footprint)} / {request.per}", number(shown.dqr), percent(shown.primary_data_share)]
                if shown
                else [""] * 3
            )
            yield Entry(request.pk, str(request), [request.get_state_display(), *figures])

    def pages(self, scope: Scope) -> list[Page]:
        """A buyer's has none of the supplier's drafts, and none of the buyer's own factors."""
        assert scope.request
        requests = list(_open(scope).select_related("buyer")) or [scope.request]
        drafts = [(answers.blank_draft if _is_buyer(scope) else answers.draft_of)(each) for each in requests]
        factors = Factor.objects.usable_by(scope.actor.organisation_id)
        product = scope.request.part.bom_items.values_list("product__rule", flat=True).first()
        return pages_for(
            drafts, list(factors.filter(organisation=None) if _is_buyer(scope) else factors), product or ""
        )

    def store(self, run: Run) -> None:
        parts, rows = run.records(PARTS), _rows_by_part(run)
        requests, taking = defaultdict(list), set(_open(run.scope).values_list("pk", flat=True))
        for request in sides.take_all(_between(run.scope)):
            requests[request.part_number].append(request)
        factors = {
            field: run.match(
                {record.text("factor") for each in rows.values() for record in each[field]}, categories
            )
            for field, (_table, categories) in TABLES.items()
        }
        run.summary = (
            gettext("The answers are submitted for review.")
            if _submits(run)
            else gettext("The answers are saved as drafts.")
        )
        seen = set()
        for record in run.each(parts):
            own = rows.pop(part := record.text("number"), defaultdict(list))
            found = requests[part]
            found = [each for each in found if len(found) == 1 or record.text("per") == f"1 {each.unit}"]
            if part in seen or len(found) != 1:
                problem = (
                    gettext("This is in the file twice.")
                    if found
                    else gettext("This part has not been asked for.")
                )
                record.fail("number", said(problem))
            elif found[0].pk not in taking:
                run.warn(gettext("Passed over: {part} needs no answer now."), record, part=part)
            elif not (own["materials"] or any(each.is_filled("amount") for each in own["energy"])):
                run.warn(gettext("Passed over: nothing is filled in for {part}."), record, part=part)
            else:
                _answer(run, found[0], record, own, factors)
            seen.add(part)
        for stray in (record for own in rows.values() for records in own.values() for record in records):
            stray.fail("number", said(gettext("This part is not on the first sheet.")))


def _is_buyer(scope: Scope) -> bool:
    return scope.request is not None and scope.request.buyer_id == scope.actor.organisation_id


def _submits(run: Run) -> bool:
    """A supplier's editor cannot declare, so theirs stay drafts."""
    return _is_buyer(run.scope) or (run.actor.may[Permission.REVIEW] and not run.options.get("drafts_only"))


def _between(scope: Scope) -> QuerySet[Request]:
    assert scope.request
    return scope.request.supplier.requests.exclude(state=Request.State.CANCELLED).order_by("part_number")


def _open(scope: Scope) -> QuerySet[Request]:
    """An accepted or declined one only if it is the request in hand."""
    assert scope.request
    return (
        _between(scope)
        .filter(Q(state__in=Request.WITH_SUPPLIER) | Q(pk=scope.request.pk))
        .exclude(state=Request.State.SUBMITTED)
    )


def _rows_by_part(run: Run) -> dict[str, Rows]:
    rows: dict[str, Rows] = defaultdict(lambda: defaultdict(list))
    for field, (kind, _categories) in TABLES.items():
        table, part = find_table(run.sheets, kind, TableOptions(**run.answers())), ""
        for record in records_of(table, run.problems, run.warnings, sections=False) if table else ():
            part = record.text("number") or part
            if any(record.is_filled(key) for key in record.row.cells.keys() - {"number", "unit"}):
                rows[part][field].append(record)
    return rows


def _answer(
    run: Run, request: Request, record: Record, rows: Rows, factors: Mapping[str, Mapping[str, Factor | None]]
) -> None:
    noted = run.problems.count
    values: dict[str, Any] = {
        **{field: [_row(field, each, factors[field]) for each in rows[field]] for field in TABLES},
        **{name: day for name in ("period_start", "period_end") if (day := record.date(name))},
        "way": Answer.Way.GUIDED,
        "units_made": record.number("units_made"),
        "plant_output_t": record.number("plant_output_t"),
        "measured": record.choice("measured", SOURCES) == "measured",
        "comment": record.text("comment"),
    }
    if any(len(each) > MOST_ROWS for each in rows.values()):
        record.fail(
            "number", said(gettext("A part takes at most %(most)s rows on each sheet.") % {"most": MOST_ROWS})
        )
    if not record.is_filled("units_made"):
        record.fail(
            "units_made", said(gettext("Give the output that the energy is for; 1 if it is for one."))
        )
    if run.problems.count > noted:
        return
    if _is_sent_already(run, request, values):
        run.warn(gettext("Passed over: {part} is the same as last time."), record, part=request.part_number)
        return
    with errors_noted_at(record, partial(_cell_of, record, rows)):
        if _is_buyer(run.scope):
            on_behalf.enter(
                actor=run.actor, request=request, workbook=run.file, effective_on=run.effective_on, **values
            )
        else:
            answers.save_answer(actor=run.actor, request=request, effective_on=run.effective_on, **values)
            if _submits(run):
                answers.submit(actor=run.actor, request=request, effective_on=run.effective_on)


def _is_sent_already(run: Run, request: Request, values: Mapping[str, Any]) -> bool:
    """The workbook comes filled in, so an answer that is returned or to be renewed may be untouched."""
    again = request.state in (Request.State.RETURNED, Request.State.LAPSED) and not _is_buyer(run.scope)
    draft = answers.draft_of(request) if again and request != run.scope.request else None
    return bool(draft and not draft.changed_on and not audit.assign(draft, dict(values)))


def _cell_of(part: Record, rows: Rows, path: str) -> tuple[Record, str]:
    field, _dot, rest = path.partition(".")
    position, _dot, key = rest.partition(".")
    return (rows[field][int(position)], key) if position.isdigit() else (part, path)


def _row(field: str, record: Record, factors: Mapping[str, Factor | None]) -> dict[str, Any]:
    """As the answer's page would store it."""
    factor, numbers = factors.get(record.text("factor")), {}
    if factor is None:
        record.fail(
            "factor",
            said(
                gettext("No factor is known for '%(name)s'. Choose one below.")
                % {"name": record.text("factor")[:80]}
            ),
        )
    row = {"factor": str(factor.pk) if factor else None}
    if field == "shipping":
        numbers = {key: record.number(key) for key in ("distance_km", "mass_kg")}
    elif field == "energy":
        (amount,), row["unit"] = _amounts(record, "amount")
        numbers = {"amount": amount}
    else:
        (whole, virgin, recycled), row["unit"] = _amounts(record, "mass", "virgin", "recycled")
        numbers = {
            "mass": whole,
            "recycled_share": record.share("recycled_share"),
            "loss": record.share("loss"),
        }
        if virgin or recycled:
            numbers["mass"] = mass = WORKING.add(virgin or 0, recycled or 0)
            numbers["recycled_share"] = publish(WORKING.divide(recycled, mass)) if recycled else None
    return row | {key: plain(value) for key, value in numbers.items() if value is not None}


def _amounts(record: Record, *keys: str) -> tuple[list[Decimal | None], str]:
    read = {key: record.amount(key, "unit") for key in keys}
    units = {each[1] for each in read.values() if each} or {record.text("unit")}
    for key in (key for key, each in read.items() if each and each[0] < 0):
        record.fail(key, said(gettext("This cannot be negative.")))
    try:
        [unit] = {unit_named(each).symbol for each in units}
    except (Refusal, ValueError):
        record.fail("unit", said(gettext("Choose the unit from the list.")))
        unit = ""
    return [each and abs(each[0]) for each in read.values()], unit
