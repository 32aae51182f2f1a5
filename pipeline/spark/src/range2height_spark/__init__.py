"""Append radar target heights to a Spark DataFrame.

    from range2height_spark import enrich

    heights = enrich(detections, "--antenna-height", "30", "--add", "status")

Each partition is streamed as Arrow through the range2height binary, which does all the work.
"""

from __future__ import annotations

import os
import shutil
import warnings
from collections.abc import Iterable, Iterator

import pyarrow as pa
from pyspark import SparkFiles, TaskContext, cloudpickle
from pyspark.sql import DataFrame
from pyspark.sql.pandas.types import from_arrow_type, to_arrow_type
from pyspark.sql.types import StructField, StructType

from . import _flags, _process, _shipping
from ._process import Range2HeightError

__all__ = ["Range2HeightError", "enrich"]

# The tasks carry this module's code, so the executors need not have the package.
cloudpickle.register_pickle_by_value(_process)  # type: ignore[no-untyped-call]

# Marks the input's columns while the binary is asked what it makes of them.
_POSITION = b"range2height_spark.position"


def enrich(df: DataFrame, *flags: str, binary: str | os.PathLike[str] | None = None) -> DataFrame:
    """Return df with the columns that ``range2height enrich`` appends.

    Args:
        df: The detections. A column's ``unit`` or ``units`` metadata is heeded.
        flags: Flags of ``range2height enrich``, one word each, as in ``sys.argv``.
        binary: The program on the driver; by default, ``range2height`` on the PATH. It is
            shipped to the executors, as are the files of ``--sites`` and ``--profile``.

    Raises:
        ValueError: A flag has no meaning for a DataFrame.
        FileNotFoundError: There is no such binary.
        Range2HeightError: The binary refuses the flags or the columns. No job has run by then.
    """
    arguments, file_positions = _flags.parse(flags)
    name = os.fspath(binary or "range2height")
    program = shutil.which(name)
    if program is None:
        raise FileNotFoundError(f"found no program {name!r}: give its path as binary=")

    fields = [_arrow_field(field) for field in df.schema]
    schema = _output_schema([program, *arguments], df.schema, fields)

    context = df.sparkSession.sparkContext
    command = [program, *arguments]
    shipped = [0, *(1 + position for position in file_positions)]
    for position in shipped:
        command[position] = _shipping.ship(context, command[position])
    chose_workers = "--workers" in arguments

    def enrich_partition(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        local = [SparkFiles.get(word) if i in shipped else word for i, word in enumerate(command)]
        task = TaskContext.get()
        if task is not None and not chose_workers:
            local += ["--workers", str(task.cpus())]
        return _process.stream(local, fields, batches)

    # mapInArrow fails on names that have dots or are repeated, so it sees numbers.
    numbered = df.toDF(*(f"c{i}" for i in range(len(fields))))
    result = [
        StructField(f"c{i}", field.dataType, field.nullable, field.metadata) for i, field in enumerate(schema)
    ]
    return numbered.mapInArrow(enrich_partition, StructType(result)).toDF(*schema.names)


def _arrow_field(field: StructField) -> pa.Field:
    metadata = {key: value for key, value in field.metadata.items() if isinstance(value, str)}
    return pa.field(field.name, to_arrow_type(field.dataType), metadata=metadata)


def _output_schema(command: list[str], schema: StructType, fields: list[pa.Field]) -> StructType:
    """Run the binary on no rows. Columns that it keeps stay as Spark knows them."""
    marked = [
        field.with_metadata({**(field.metadata or {}), _POSITION: str(position)})
        for position, field in enumerate(fields)
    ]
    output, messages = _process.probe(command, pa.schema(marked))
    if messages:
        warnings.warn(messages, stacklevel=3)
    columns = []
    for field in output:
        metadata = field.metadata or {}
        if _POSITION in metadata:
            columns.append(schema[int(metadata[_POSITION])])
        else:
            text = {key.decode(): value.decode() for key, value in metadata.items()}
            columns.append(StructField(field.name, from_arrow_type(field.type), True, text))
    return StructType(columns)
