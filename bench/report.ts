export const seconds = (value) => (value < 1 ? `${(value * 1000).toPrecision(3)} ms` : `${value.toPrecision(3)} s`);
export const megabytes = (bytes) => `${(bytes / 1e6).toFixed(bytes < 1e7 ? 2 : 0)} MB`;
export const ratio = (value) => `${value >= 100 ? Math.round(value) : value.toPrecision(value < 1 ? 2 : 3)}x`;

/** Markdown tables, printed once everything has run. */
export class Report {
  private readonly tables = new Map();

  add(title, row) {
    this.tables.set(title, [...(this.tables.get(title) ?? []), row]);
    console.error(`${title}: ${Object.values(row).join(" | ")}`);
  }

  target(target, measured, isMet) {
    this.add("Targets", { Target: target, Measured: measured, Verdict: isMet ? "met" : "**missed**" });
  }

  atLeast(target, value, wanted) {
    this.target(target, ratio(value), value >= wanted);
  }

  atMost(target, value, wanted) {
    this.target(target, ratio(value), value <= wanted);
  }

  toString() {
    const line = (cells) => `| ${cells.join(" | ")} |`;
    const table = ([title, rows]) => {
      const heads = Object.keys(rows[0]);
      return [
        `### ${title}`,
        "",
        line(heads),
        line(heads.map(() => "---")),
        ...rows.map((row) => line(Object.values(row))),
      ].join("\n");
    };
    return [...this.tables]
      .sort(([left], [right]) => Number(right === "Targets") - Number(left === "Targets"))
      .map(table)
      .join("\n\n");
  }
}
