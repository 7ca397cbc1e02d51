"""Answers spark.mjs: one JSON request on each line of standard input, and one JSON reply for each."""
import json
import re
import sys
from pathlib import Path

from pyspark.sql import SparkSession

threads, memory = sys.argv[1:]
root = (
    SparkSession.builder.master(f"local[{threads}]")
    .config("spark.driver.memory", memory)
    .config("spark.sql.session.timeZone", "UTC")
    .config("spark.ui.enabled", "false")
    .getOrCreate()
)
spark = root


def prepare(tables, conf):
    global spark
    spark = root.newSession()
    for key, value in conf.items():
        spark.conf.set(key, value)
    for name, table in tables.items():
        reader = spark.read.format(table["format"]).options(header=True, inferSchema=True)
        if "columns" in table:
            reader = reader.schema(", ".join(f"{column} {kind}" for column, kind in table["columns"].items()))
        reader.load(table["path"]).createOrReplaceTempView(name)


def run(sql, path, format=None):
    if format is None:
        return [list(row) for row in spark.sql(sql).collect()]
    spark.sql(sql).write.mode("overwrite").format(format).option("header", True).save(path)


def peak():
    """The JVM's peak resident memory, which is what the other engines report. Only Linux tells it."""
    status = Path(f"/proc/{spark._jvm.java.lang.ProcessHandle.current().pid()}/status")
    return 1024 * int(re.search(r"VmHWM:\s*(\d+)", status.read_text())[1]) if status.exists() else 0


for line in sys.stdin:
    request = json.loads(line)
    try:
        reply = {"result": {"prepare": prepare, "run": run, "peak": peak}[request.pop("action")](**request)}
    except Exception as error:
        reply = {"error": str(error)}
    print(json.dumps(reply, default=str), flush=True)
