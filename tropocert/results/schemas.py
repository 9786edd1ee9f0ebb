"""The JSON Schemas of results.json and bounds.json. `python -m tropocert.results.schemas` rewrites them."""

import json
from pathlib import Path

from pydantic import TypeAdapter

from tropocert.results.bounds import Bounds
from tropocert.results.document import Results

FOLDER = Path(__file__).parent


def generated() -> dict[str, str]:
    """The text of each schema, by file name."""
    head = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    schemas = {"results": TypeAdapter(Results).json_schema(), "bounds": TypeAdapter(Bounds).json_schema()}
    return {
        f"{name}.schema.json": json.dumps(head | schema, indent=1, ensure_ascii=False) + "\n"
        for name, schema in schemas.items()
    }


if __name__ == "__main__":
    for file, text in generated().items():
        (FOLDER / file).write_text(text, "utf-8")
