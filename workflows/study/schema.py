"""The keys of a study file. Values are checked against the model's declarations afterwards."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, GetPydanticSchema

from workflows.model.declare import Value
from workflows.study.yaml_file import Raw

MAX_AXIS = 1_000_000
MAX_POINTS = 1_000_000_000
MAX_AXES = 24
MAX_SEARCH, MAX_SEARCHED, MAX_OBJECTIVES = 10_000, 32, 6  # rows, parameters and objectives
# Marks a field that pydantic neither checks nor converts.
AS_GIVEN = GetPydanticSchema(lambda _, handler: handler(Any))
Entry = Annotated[Raw, AS_GIVEN]
CheckedValue = Annotated[Value, AS_GIVEN]  # by the study's reader, or by `store.validate`


class Spec(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)


class StudySpec(Spec):
    model: str = Field(description="A catalogue model, file.py:name or package.module:name")
    fixed: dict[str, Entry] | None = Field(
        None, description="One value for each of these parameters"
    )
    sweep: dict[str, Entry] | None = Field(None, description="Axes, whose product is the grid")
    outputs: list[str] | None = Field(None, min_length=1, description="Default: the usual ones")
    name: Entry = Field(None, description="Default: the file's name")
    description: str | None = None
    depends: dict[str, Entry] | None = Field(None, description="Inputs that cannot be seen")
    derived: dict[str, Entry] | None = Field(
        None, description="Arithmetic on other parameters, as in slot_width: guide_height / 5"
    )
    skip: Entry = Field(None, description="Where not to compute: a condition, or a list of them")
    working_folder: Literal["study", "per_call"] = Field(
        "study", description="Where a model of your own is called"
    )


class DependsSpec(Spec):
    files: list[str] = Field([], description="Files, folders or wildcards, relative to the study")
    environment: list[str] = Field([], description="Names of environment variables")


class RangeSpec(Spec):
    start: Entry
    stop: Entry = Field(description="Included")
    step: Entry = None
    num: int | None = Field(None, ge=1, le=MAX_AXIS)
    scale: Literal["linear", "log"] = "linear"
    unit: str = ""


class ValuesSpec(Spec):
    values: list[Entry]
    unit: str = ""


class ZipSpec(Spec):
    zip: dict[str, Entry] = Field(min_length=1, description="Parameters that move together")


class SampleSpec(Spec):
    sample: Literal["sobol", "latin_hypercube", "random"]
    count: int = Field(ge=1, le=MAX_AXIS)
    seed: int = Field(0, ge=0)
    over: dict[str, Entry] = Field(min_length=1, description="A distribution for each parameter")


class TableSpec(Spec):
    table: str = Field(description="A CSV or xlsx file with a row for each case")


class GoalSpec(Spec):
    max: list[str] = Field([], description="Outputs or parameters to maximise")
    min: list[str] = Field([], description="Outputs or parameters to minimise")
    where: list[str] = Field([], description="Limits, as in sidelobe_level < -20 dB")
    band: str | None = Field(None, description="LOW:HIGH, over which outputs are at their worst")


class SearchSpec(Spec):
    search: Entry = Field(description="Objectives and limits, in the words of pareto")
    count: int = Field(ge=1, le=MAX_SEARCH)
    seed: int = Field(0, ge=0)
    batch: int = Field(8, ge=1, le=1000, description="Rows that are chosen at a time")
    over: dict[str, Entry] = Field(
        min_length=1, max_length=MAX_SEARCHED, description="A range for each parameter"
    )


class DistributionSpec(Spec):
    uniform: list[Entry] | None = Field(
        None, min_length=2, max_length=2, description="Low and high"
    )
    normal: list[Entry] | None = Field(
        None, min_length=2, max_length=2, description="Mean and sigma"
    )
    log_uniform: list[Entry] | None = Field(
        None, min_length=2, max_length=2, description="Low and high"
    )
    integers: list[Entry] | None = Field(
        None, min_length=2, max_length=2, description="Low and high, both included"
    )
    choice: list[Entry] | None = Field(None, min_length=1, description="Equally likely values")
