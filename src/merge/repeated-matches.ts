import { refused, required } from "../core/errors.js";
import { BIGINT } from "../core/types.js";
import type { AddFile } from "../log/actions.js";
import { compare, countRows, literal } from "../plan/expressions.js";
import { aggregate, bind, filter, project } from "../plan/relations.js";
import { freeAttributes } from "../plan/traverse.js";
import { describeKey } from "../table/rows/describe-values.js";
import { newRowPlace } from "../table/scan.js";
import type { ChangeList } from "../table/write/change-list.js";
import type { Draft } from "../table/write/draft.js";
import type { MergePlan } from "./execute-merge.js";

/** `kinds` are those that stand for a row of the table. */
export async function refuseRepeatedMatches(
  draft: Draft,
  { target, on }: MergePlan,
  files: readonly AddFile[],
  list: ChangeList,
  kinds: readonly number[],
): Promise<void> {
  if (list.countPlaces(kinds) === list.count(kinds)) return;

  const matches = bind("matches", countRows());
  const byRow = aggregate(list.of(kinds), [list.place.file, list.place.position], [matches]);
  const [file, position = null, count] = required(
    await draft.planner.first(filter(byRow, compare(matches.attribute, ">", literal(1n, BIGINT)))),
  );
  const joinColumns = target.filter(({ id }) => freeAttributes(on).has(id));
  const [columns, place] = [joinColumns.length > 0 ? joinColumns : target, newRowPlace()];
  const scan = await draft.scan([required(files[Number(file)])], columns, { place });
  const row = await draft.planner.first(
    project(filter(scan, compare(place.position, "=", literal(position, BIGINT))), columns),
  );
  const { key, text } = describeKey(required(row), columns);
  const message = `${count} source rows match the table's row with the key ${text}, so it is unclear which one applies`;
  throw refused("MULTIPLE_MATCHES", `${message}. Keep one source row for each key`, { key });
}
