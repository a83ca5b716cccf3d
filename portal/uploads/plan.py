"""What an upload would add to the database; and adding it, all or nothing."""

from typing import Any

from spatfall.core.errors import listing
from spatfall.portal import history
from spatfall.portal.models import (
    Assessment,
    Change,
    PendingUpload,
    Replicate,
    Station,
    Survey,
    Upload,
)
from spatfall.portal.uploads.occasions import Occasion
from spatfall.portal.uploads.planned_surveys import PlannedSurvey, survey_key
from spatfall.portal.uploads.reading import Problem


class ImportPlan:
    """An upload's surveys compared with the database: each is new, present or in conflict."""

    def __init__(self, pending: PendingUpload, planned: list[PlannedSurvey]) -> None:
        self.pending = pending
        self.stations = {each.name.casefold(): each for each in pending.region.stations.all()}
        self.assessments = {
            (each.year, each.name.casefold()): each for each in Assessment.objects.all()
        }
        stored = Survey.objects.select_related("station", "assessment")
        by_source = {each.source: each for each in stored.filter(upload__sha256=pending.sha256)}
        by_identity = {
            survey_key(PlannedSurvey(each.station.name, _occasion(each), each, [])): each
            for each in stored.filter(station__region=pending.region)
        }
        self.new: list[PlannedSurvey] = []
        self.present: list[Survey] = []
        self.problems: list[Problem] = []
        for each in planned:
            namesake = by_identity.get(survey_key(each))
            if same := by_source.get(each.survey.source):
                self.present.append(same)
            elif namesake is None:
                self.new.append(each)
            elif _agree(each, namesake):
                self.present.append(namesake)
            else:
                remedy = "If this is a second survey, give it a label. If it is a correction, edit "
                remedy += "the sheets, or have a manager delete the first."
                self.problems.append(Problem(f"{namesake} is here with other figures. {remedy}"))
        self.new_stations = list(
            dict.fromkeys(
                each.station for each in self.new if survey_key(each).station not in self.stations
            )
        )
        self.new_assessments = list(
            dict.fromkeys(
                f"{each.occasion.year} {each.occasion.name}"
                for each in self.new
                if survey_key(each).assessment not in self.assessments
            )
        )
        missing = {"stations": self.new_stations, "assessments": self.new_assessments}
        for what, names in missing.items():
            if names and not pending.who.is_manager:
                cause = f"Only a manager can add {what}, and these are new: {listing(names)}."
                self.problems.append(Problem(f"{cause} Check their spelling, or ask one to."))

    def execute(self) -> Upload:
        """Add the new surveys. Call it in the transaction in which the plan was made."""
        pending, who = self.pending, self.pending.who
        upload = Upload(region=pending.region, name=pending.name, sha256=pending.sha256, who=who)
        history.save(upload, who)
        for each in self.new:
            survey, (station, assessment, _) = each.survey, survey_key(each)
            if station not in self.stations:
                self.stations[station] = Station(
                    region=pending.region, name=each.station, area_acres=each.usual_acres
                )
                history.save(self.stations[station], who)
            if assessment not in self.assessments:
                self.assessments[assessment] = Assessment(
                    year=each.occasion.year, name=each.occasion.name
                )
                history.save(self.assessments[assessment], who)
            survey.station, survey.assessment = self.stations[station], self.assessments[assessment]
            survey.upload = upload
            history.save(survey, who)
            for sheet in each.replicates:
                sheet.survey = survey
        sheets = Replicate.objects.bulk_create(
            sheet for each in self.new for sheet in each.replicates
        )
        Change.objects.bulk_create(
            history.unsaved_change("imported", sheet, who, after=history.field_values(sheet))
            for sheet in sheets
        )
        pending.delete()
        return upload


def _occasion(survey: Survey) -> Occasion:
    return Occasion(survey.assessment.year, survey.assessment.name, survey.label)


def _agree(planned: PlannedSurvey, stored: Survey) -> bool:
    """Tell whether a file's survey and a stored one agree in all that the model would use."""

    def figures(survey: Survey, sheets: list[Replicate]) -> dict[Any, str]:
        found = {"area": survey.area_acres, "with live": survey.cultch_includes_live}
        for sheet in sheets:
            amounts = {"gear": sheet.gear_m2} | sheet.all_live()
            amounts |= {f"cultch {kind}": grams for kind, grams in sheet.cultch_g.items()}
            found |= {f"{sheet.name} {key}": value for key, value in amounts.items()}
        return {key: f"{value:.6g}" for key, value in found.items()}

    return figures(planned.survey, planned.replicates) == figures(
        stored, list(stored.replicates.all())
    )
