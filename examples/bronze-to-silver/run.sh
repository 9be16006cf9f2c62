#!/bin/sh
# Drops three exports into a staging folder, the second of them late, and runs both jobs after each.
# Usage, after `npm run build`: examples/bronze-to-silver/run.sh [LAKE_FOLDER]
set -eu
here=$(dirname "$0")
VARVE_LAKE=${1:-$(mktemp -d)}
export VARVE_LAKE
varve() { node "$here/../../dist/cli/varve.cjs" "$@"; }

mkdir -p "$VARVE_LAKE/staging/customers"
for day in 2026-01-05 2026-01-07 2026-01-06; do
  cp "$here/data/$day.csv" "$VARVE_LAKE/staging/customers/"
  varve job run "$here/bronze.yaml" --format table
  varve job run "$here/silver.yaml" --format table
done

varve validate silver.dim_customers --format table
varve sql --format table "
  SELECT id, name, city, date(start_date) AS since, date(end_date) AS until
  FROM silver.dim_customers ORDER BY id, start_date"
echo "The lake is in $VARVE_LAKE"
