"""Rewrites the last section of docs/study-file.md from the descriptions in the study's schema."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from pydantic import BaseModel

from tropocert.study.settings.sources import Reference, Source, UserModel
from tropocert.study.settings.study import Study
from tropocert.study.study_text import toml_value

PAGE = Path(__file__).resolve().parents[1] / "docs/study-file.md"
_HEADING = "\n## Settings\n"


def table(title: str, section: type[BaseModel], base: type[BaseModel] = BaseModel) -> Iterator[str]:
    """Without the keys that it shares with `base`."""
    yield f"\n### {title}\n\n| key | default | meaning |\n| --- | --- | --- |\n"
    shared = {} if base is BaseModel else {name: one.description for name, one in base.model_fields.items()}
    for name, field in section.model_fields.items():
        if field.description and field.description != shared.get(name):
            default = None if field.is_required() else field.get_default(call_default_factory=True)
            shown = "" if default in (None, "", (), {}) else f"`{toml_value(default)}`"
            shown = "required" if field.is_required() else shown
            yield f"| `{name}` | {shown} | {field.description.rstrip('.')} |\n"


def listed(page: str) -> str:
    parts = [
        table("At the top", Study),
        table("In each list of files", Source),
        table("In `[[reference]]` also", Reference, Source),
        table("In `[[user_model]]` also", UserModel, Source),
    ]
    for name, field in Study.model_fields.items():
        if isinstance(field.default, BaseModel):
            parts.append(table(f"`[{name}]`", type(field.default)))
    return page.partition(_HEADING)[0] + _HEADING + "".join(line for part in parts for line in part)


if __name__ == "__main__":
    PAGE.write_text(listed(PAGE.read_text("utf-8")), "utf-8")
