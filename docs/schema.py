"""The JSON schema of a study, with which an editor completes keys and marks slips."""

import json
from pathlib import Path
from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from spatfall.core.settings.section import Section
from spatfall.pipeline.study.study import Study

SCHEMA = Path(__file__).parents[1] / "configs/study.schema.json"
_SCALAR = {"type": ["string", "number"]}


class _AsTyped(GenerateJsonSchema):
    """Admits the short forms, whose contents only `spatfall check` judges."""

    def str_schema(self, schema: Any) -> Any:
        return super().str_schema(schema) | _SCALAR  # a reef may be called 7

    def datetime_schema(self, schema: Any) -> Any:
        return dict(_SCALAR)

    def model_schema(self, schema: Any) -> Any:
        keys = super().model_schema(schema)
        if schema["cls"].expand.__func__ is not Section.expand.__func__:
            keys["type"] = ["object", "array", "string", "number", "boolean"]
        return keys

    def function_before_schema(self, schema: Any) -> Any:
        long_form = super().function_before_schema(schema)
        if schema["schema"]["type"] == "tuple":  # its last item may be left out
            return long_form | {"minItems": 1}
        is_many = schema["schema"]["type"] in ("list", "dict")
        return {"anyOf": [long_form, _SCALAR]} if is_many else long_form

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def schema() -> str:
    """A line for each section."""
    whole = Study.model_json_schema(schema_generator=_AsTyped)
    sections = _lines(whole.pop("$defs"))
    return f'{{\n{_lines(whole)},\n"$defs": {{\n{sections}\n}}\n}}\n'


def _lines(members: dict[str, Any]) -> str:
    return ",\n".join(
        f'"{name}": {json.dumps(each, ensure_ascii=False)}' for name, each in members.items()
    )
