// Rewrites a file by encoding only the row groups that lose rows, and copying the others byte for byte.
import { required } from "../../../../core/errors.js";
import type { Relation } from "../../../../plan/relation.js";
import { type CopiedFile, type Layout, ROW_GROUP } from "../copy.js";
import type { OutputFiles } from "../output-files.js";
import { joinGroups } from "./join-groups.js";
import { areAlike, groupSizes, type MovableGroup } from "./movable-file.js";
import { rowsBetween, withOldFile, writePart } from "./parts.js";
import { asRewrite } from "./rewrite.js";
import { planStretches } from "./stretches.js";

/** Undefined when the plan is no rewrite, or its file is not stored exactly as this write would store it. */
export async function spliceRewrite(
  plan: Relation,
  layout: Layout,
  output: OutputFiles,
): Promise<CopiedFile | undefined> {
  const rewrite = asRewrite(plan, layout.columns);
  if (!rewrite || (rewrite.file.rowCount ?? Infinity) <= ROW_GROUP.mostRows) return undefined;
  return withOldFile(rewrite.file, layout.compression, output, async (old) => {
    const stretches = planStretches(groupSizes(old), required(rewrite.file.skippedRows).toArray(), rewrite.addsRows);
    // Only a part written now can show that the old file has today's schema.
    if (!stretches?.some(({ isCopied }) => !isCopied)) return undefined;

    const groups: MovableGroup[] = [];
    for (const { groups: span, rows, isCopied, takesNewRows } of stretches) {
      const part = isCopied
        ? { ...old, groups: old.groups.slice(span.start, span.end) }
        : await writePart(rewrite.over(rowsBetween(rewrite.file, rows), takesNewRows), layout, output);
      if (!part || !areAlike(old, part)) return undefined;
      groups.push(...part.groups);
    }
    return joinGroups({ ...old, groups }, output.newPath(), output.runner.signal);
  });
}
