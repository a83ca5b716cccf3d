"""The audit log, through which every write goes: one at a time, and never over someone else's.

Edits use optimistic locking, by each record's version. Deletions are soft, and can be undone.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.core.exceptions import ValidationError
from django.db import IntegrityError, connection, models, transaction

from spatfall.portal.models import RECORDS, Change, Owned, Person, Record
from spatfall.portal.models.sheets import TALLIES, by_class, class_sizes

_LOCK = 0x6F7973746572  # any number that is the portal's own
_NEVER_RECORDED = ("id", "version", "deletion", "password", "last_login", "digest")


class EditConflict(Exception):
    """Someone else saved the record after it was opened. `changes` lists their edits."""

    def __init__(self, stored: models.Model, opened_version: int) -> None:
        self.version = stored.version
        edits = Change.objects.filter(
            kind=stored._meta.model_name, record_id=stored.pk, action="changed"
        )
        self.changes = list(edits[: max(stored.version - opened_version, 1)])[::-1]


@contextmanager
def write_transaction() -> Iterator[None]:
    """Open a transaction with no other writer meanwhile. SQLite queues its writers by itself."""
    with transaction.atomic():
        if connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_LOCK])
        yield


def save(record: Record, who: Person | None) -> None:
    """Validate, save and log a record, whose `version` must be the one that was opened.

    Raises EditConflict or ValidationError.
    """
    with write_transaction():
        stored = stored_copy(record)
        for parent in filter(None, (getattr(record, name) for name in record.PARENTS)):
            if not type(parent).objects.filter(pk=parent.pk).exists():
                raise ValidationError(f"“{parent}” has been deleted. A manager can undo that.")
        record.full_clean()
        before, after = field_values(stored) if stored else {}, field_values(record)
        if before != after:
            if stored:
                record.version += 1
            record.save()
            log_change("changed" if stored else "added", record, who, before, after)


def stored_copy(record: models.Model) -> Any:
    """Return a record as it is stored, or None if it is new.

    Raises EditConflict unless that is the version that was opened.
    """
    if record.pk is None:
        return None
    stored = type(record).objects.filter(pk=record.pk).first()
    if stored is None:
        raise ValidationError("This has been deleted since you opened it. That can be undone.")
    if stored.version != record.version:
        raise EditConflict(stored, record.version)
    return stored


def log_change(
    action: str,
    record: models.Model,
    who: Person | None,
    before: dict[str, Any] | None = None,
    after: dict[str, Any] | None = None,
) -> Change:
    """Add a line to the history, and return it."""
    change = unsaved_change(action, record, who, before, after)
    change.save()
    return change


def unsaved_change(
    action: str,
    record: models.Model,
    who: Person | None,
    before: dict[str, Any] | None = None,
    after: dict[str, Any] | None = None,
) -> Change:
    """Build a line of the history without saving it."""
    is_private = isinstance(record, Owned) and not record.is_published
    return Change(
        who=who,
        action=action,
        kind=record._meta.model_name,
        record_id=record.pk,
        label=str(record),
        before=before or {},
        after=after or {},
        private_to=record.owner if is_private else None,
    )


def field_values(record: models.Model) -> dict[str, Any]:
    """Return a record's values by their fields' labels, as JSON can hold them, without blanks."""
    left_out = (*_NEVER_RECORDED, *getattr(record, "UNRECORDED", ()))
    found = {}
    for field in record._meta.fields:
        value = None if field.name in left_out else getattr(record, field.name)
        if isinstance(value, models.Model):
            value = f"{value} (no. {value.pk})"
        if value not in (None, "", {}):
            is_plain = isinstance(value, str | int | float | dict)
            found[str(field.verbose_name)] = value if is_plain else str(value)
    return found


def cascade(record: Record) -> dict[type[Record], models.QuerySet]:
    """Return the record and all that would be deleted with it, by model, with parents first."""
    found = {type(record): type(record).objects.filter(pk=record.pk)}
    for model in RECORDS.values():
        under = models.Q()
        for name in model.PARENTS:
            if (parent := model._meta.get_field(name).related_model) in found:
                under |= models.Q(**{f"{name}__in": found[parent]})
        if under:
            found[model] = model.objects.filter(under)
    return found


def delete(record: Record, who: Person) -> Change:
    """Mark a record and its dependants as deleted, and return the history's line for that."""
    with write_transaction():
        change = log_change("deleted", record, who, before=field_values(stored_copy(record)))
        for records in reversed(cascade(record).values()):
            records.update(deletion=change)
    return change


def can_be_undone(deletion: Change) -> bool:
    """Tell whether a line of the history is a deletion that has not been undone."""
    return deletion.action == "deleted" and (
        RECORDS[deletion.kind].everything.filter(pk=deletion.record_id, deletion=deletion).exists()
    )


def undo(deletion: Change, who: Person) -> Record:
    """Bring back what one deletion took, and nothing that was deleted before it."""
    try:
        with write_transaction():
            if not can_be_undone(deletion):
                raise ValidationError("That deletion has already been undone.")
            for model in RECORDS.values():
                _revive(model.everything.filter(deletion=deletion))
            record = RECORDS[deletion.kind].objects.get(pk=deletion.record_id)
            log_change("restored", record, who)
    except IntegrityError:
        raise ValidationError(
            "Something newer has taken its name, or that of a part of it. "
            "Rename or delete that first."
        ) from None
    return record


def _revive(records: models.QuerySet) -> None:
    for name in records.model.PARENTS:
        if orphan := records.filter(**{f"{name}__deletion__isnull": False}).first():
            raise ValidationError(f"First undo the deletion of “{getattr(orphan, name)}”.")
    records.update(deletion=None)


def differences(change: Change) -> list[tuple[str, Any, Any]]:
    """List each field that a change altered, with its values before and after."""
    before, after = _flat(change.before), _flat(change.after)
    rows = [(key, before.get(key, ""), after.get(key, "")) for key in before | after]
    return [row for row in rows if row[1] != row[2]]


def _flat(value: Any, key: str = "") -> dict[str, Any]:
    if isinstance(value, list) and value and isinstance(value[0], dict):
        value = {f"survey no. {each['survey']}": each for each in value}
    if not isinstance(value, dict):
        return {} if value is None else {key: value}
    if key in TALLIES:
        return {f"{key}, {class_sizes(at)} mm": round(n, 6) for at, n in by_class(value).items()}
    flat: dict[str, Any] = {}
    for name, inner in value.items():
        flat |= _flat(inner, f"{key}, {name}" if key else name)
    return flat
