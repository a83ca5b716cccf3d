"""Every route. tests/portal/test_access.py tries each, by every method, as every kind of person."""

from django.urls import path, register_converter
from django.urls.converters import IntConverter

from spatfall.portal import api
from spatfall.portal.views import (
    accounts,
    changes,
    downloads,
    people,
    places,
    problems,
    profiles,
    runs,
    setups,
    surveys,
    uploads,
)


class PrimaryKeyConverter(IntConverter):
    """A primary key in a path, short enough to fit a 64-bit integer."""

    regex = "[0-9]{1,18}"


register_converter(PrimaryKeyConverter, "key")

urlpatterns = [
    path("", places.home, name="home"),
    path("sign-in", accounts.sign_in, name="sign-in"),
    path("sign-out", accounts.sign_out, name="sign-out"),
    path("welcome/<str:secret>", accounts.welcome, name="welcome"),
    path("account", accounts.account, name="account"),
    path("account/password", accounts.password, name="password"),
    path("account/tokens/<key:pk>/revoke", accounts.revoke, name="revoke"),
    path("people", people.everyone, name="people"),
    path("people/new", people.person, name="new-person"),
    path("people/<key:pk>", people.person, name="person"),
    path("people/<key:pk>/link", people.link, name="link"),
    path("regions/new", places.edit, {"kind": "region"}, name="new-region"),
    path("regions/<key:pk>", places.region, name="region"),
    path("regions/<key:pk>/edit", places.edit, {"kind": "region"}, name="edit-region"),
    path("stations/new", places.edit, {"kind": "station"}, name="new-station"),
    path("stations/<key:pk>", places.station, name="station"),
    path("stations/<key:pk>/edit", places.edit, {"kind": "station"}, name="edit-station"),
    path("assessments/new", places.edit, {"kind": "assessment"}, name="new-assessment"),
    path("assessments/<key:pk>/edit", places.edit, {"kind": "assessment"}, name="edit-assessment"),
    path("surveys", surveys.listed, name="surveys"),
    path("surveys/new", surveys.edit, name="new-survey"),
    path("surveys/<key:pk>", surveys.survey, name="survey"),
    path("surveys/<key:pk>/edit", surveys.edit, name="edit-survey"),
    path("surveys/<key:pk>/sheets/new", surveys.new_sheet, name="new-replicate"),
    path("sheets/<key:pk>", surveys.sheet, name="replicate"),
    path("uploads", uploads.choose, name="uploads"),
    path("uploads/<key:pk>", uploads.preview, name="preview"),
    path("profiles", profiles.listed, name="profiles"),
    path("profiles/<key:pk>", profiles.profile, name="profile"),
    path("profiles/<key:pk>/copy", profiles.copy, name="copy-profile"),
    path("quotas", setups.listed, name="quotas"),
    path("setups/new", setups.new, name="new-setup"),
    path("setups/<key:pk>", setups.setup, name="setup"),
    path("runs/<key:pk>", runs.results, name="run"),
    path("runs/<key:pk>/edit", runs.edit, name="edit-run"),
    path("runs/<key:pk>/inputs", runs.inputs, name="run-inputs"),
    path("runs/<key:pk>.xlsx", downloads.run_workbook, name="run-workbook"),
    path("runs/<key:pk>.json", downloads.run_json, name="run-json"),
    path("trends", runs.trends, name="trends"),
    path("export", downloads.choose, name="export"),
    path("export/everything.xlsx", downloads.everything, name="everything"),
    path("export/surveys.csv", downloads.surveys_csv, name="surveys-csv"),
    path("history", changes.listed, name="history"),
    path("history/<key:pk>", changes.change, name="change"),
    path("history/<key:pk>/undo", changes.undo, name="undo"),
    path("delete/<slug:kind>/<key:pk>", changes.delete, name="delete"),
    path("api/v1/surveys", api.surveys, name="api-surveys"),
    path("api/v1/surveys/<key:pk>", api.survey, name="api-survey"),
    path("api/v1/profiles", api.profiles, name="api-profiles"),
    path("api/v1/runs", api.new_run, name="api-runs"),
    path("api/v1/runs/<key:pk>", api.run, name="api-run"),
]

handler400 = problems.bad_request
handler403 = problems.forbidden
handler404 = problems.not_found
handler500 = problems.failed
