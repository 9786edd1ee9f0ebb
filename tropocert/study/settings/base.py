"""What all tables of the study file share."""

from pydantic import BaseModel, ConfigDict


class Section(BaseModel):
    """Each field carries a `description`: `init`, the dossier and the docs print it."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)
