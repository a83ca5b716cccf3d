"""The portal's Django application."""

from typing import Any

from django.apps import AppConfig
from django.db.models.signals import post_migrate


class Portal(AppConfig):
    """The application's configuration, which Django finds by itself."""

    name = "spatfall.portal"

    def ready(self) -> None:
        """Have the built-in profiles added after every migration."""
        post_migrate.connect(_add_built_in_profiles, sender=self)


def _add_built_in_profiles(**_: Any) -> None:
    from spatfall.portal.profiles import add_built_in

    add_built_in()
