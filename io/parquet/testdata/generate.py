"""Write the fixtures in this folder with DuckDB, pyarrow and Polars.

In the numbers-* files, every column holds row * 7 % 100, and a null in each ninth row.
"""

from pathlib import Path

import duckdb
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

HERE = Path(__file__).parent
ROWS = 300
INTEGERS = ["int8", "int16", "int32", "int64", "uint8", "uint16", "uint32", "uint64"]
DECIMALS = {f"decimal{digits}": pa.decimal128(digits, 2) for digits in (6, 15, 30)}


def numbers() -> pa.Table:
    values = pa.array([None if row % 9 == 8 else row * 7 % 100 for row in range(ROWS)], pa.int8())
    columns = {name: values.cast(name) for name in [*INTEGERS, "float32", "float64", "string"]}
    columns |= {name: values.cast(kind) for name, kind in DECIMALS.items()}
    columns["float16"] = columns["float32"].cast(pa.float16())
    columns["category"] = columns["string"].dictionary_encode()
    return pa.table(columns)


def write_pyarrow(table: pa.Table) -> None:
    def write(name: str, **options: object) -> None:
        pq.write_table(table, HERE / f"numbers-pyarrow-{name}.parquet", store_schema=False, **options)

    write("brotli", compression="brotli", store_decimal_as_integer=True)
    write("lz4-v2", compression="lz4", data_page_version="2.0", use_dictionary=False)
    fixed = [name for name in table.column_names if name not in ("string", "category")]
    split = dict.fromkeys(fixed, "BYTE_STREAM_SPLIT")
    write("split", compression="gzip", use_dictionary=False, column_encoding=split)
    delta = dict.fromkeys(INTEGERS, "DELTA_BINARY_PACKED")
    delta |= dict.fromkeys(["string", *DECIMALS], "DELTA_BYTE_ARRAY")
    write("delta", compression="zstd", use_dictionary=False, column_encoding=delta)
    # The dictionary overflows, so that each chunk falls back to plain pages.
    write("fallback", dictionary_pagesize_limit=64, write_batch_size=50, write_page_checksum=True)


def write_duckdb(table: pa.Table) -> None:
    for version, codec, limit in [("v1", "snappy", 1000), ("v2", "lz4_raw", 1)]:
        duckdb.from_arrow(table.drop(["float16"])).query(
            "numbers",
            f"copy numbers to '{HERE}/numbers-duckdb-{version}.parquet' "
            f"(parquet_version {version}, compression {codec}, dictionary_size_limit {limit})",
        )


def write_indexed() -> None:
    """Two sorted row groups of several pages, with page indexes and a field's unit."""
    schema = pa.schema(
        [
            ("day", pa.int32()),
            ("tags", pa.list_(pa.struct([("name", pa.string()), ("at", pa.timestamp("us", "Asia/Tokyo"))]))),
            pa.field("range", pa.float64(), metadata={"unit": "km"}),
        ],
        metadata={"origin": "generate.py"},
    )
    rows = range(ROWS)
    tags = [[{"name": f"n{i}", "at": row} for i in range(row % 3)] if row % 5 else None for row in rows]
    pq.write_table(
        pa.table([[row // 50 for row in rows], tags, [row / 4 for row in rows]], schema=schema),
        HERE / "indexed.parquet",
        compression="none",
        use_dictionary=["day"],
        row_group_size=200,
        data_page_size=1,
        write_batch_size=64,
        write_page_index=True,
        sorting_columns=[pq.SortingColumn(0), pq.SortingColumn(3)],
    )


if __name__ == "__main__":
    write_pyarrow(numbers())
    write_duckdb(numbers())
    pl.DataFrame(numbers()).write_parquet(HERE / "numbers-polars.parquet")
    write_indexed()
