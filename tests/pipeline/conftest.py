import pytest

from cases import digests, write_busy_study
from spatfall.pipeline.runner import Runner
from spatfall.pipeline.study.file import StudyFile


@pytest.fixture(scope="session")
def undisturbed(tmp_path_factory):
    """What one worker makes of the busy study, up to the oysters, when nothing goes wrong."""
    folder = tmp_path_factory.mktemp("undisturbed")
    Runner(StudyFile(write_busy_study(folder)).study, folder / "out").run(
        until="population", workers=1
    )
    return digests(folder / "out")
