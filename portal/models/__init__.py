"""The tables. A change to one needs a migration: see docs/portal.md."""

from spatfall.portal.models.modelling import Profile, Run, Setup
from spatfall.portal.models.people import Invitation, Person, Token
from spatfall.portal.models.records import Change, Owned, Record
from spatfall.portal.models.sheets import Replicate
from spatfall.portal.models.surveys import (
    Assessment,
    PendingUpload,
    Region,
    Station,
    Survey,
    Upload,
)

RECORDS: dict[str, type[Record]] = {
    model.__name__.lower(): model
    for model in (Region, Assessment, Station, Upload, Survey, Replicate, Profile, Setup, Run)
}
"""Each model of record by its kind, with parents before their children."""

__all__ = [
    "RECORDS",
    "Assessment",
    "Change",
    "Invitation",
    "Owned",
    "PendingUpload",
    "Person",
    "Profile",
    "Record",
    "Region",
    "Replicate",
    "Run",
    "Setup",
    "Station",
    "Survey",
    "Token",
    "Upload",
]
