#!/bin/sh
# keep_report.sh FILE COMMAND...: runs nvcc with its messages in FILE, and shows them only if it fails.
report=$1
shift
"$@" >"$report" 2>&1 || { cat "$report" >&2; exit 1; }
