// Runs the code blocks of the README and of docs/, page by page, against the built product.
import { execFile } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { root } from "../../scripts/paths.mjs";
import { workbookOf } from "../formats/workbooks.js";
import { BUILT_MAIN, cleanEnv, startServerProcess } from "../support/server-process.js";
import { tempFolder } from "../support/temp.js";

const PAGES = ["README.md", ...readdirSync(join(root, "docs")).map((name) => `docs/${name}`)].filter((page) =>
  page.endsWith(".md"),
);

/** These name a bucket, a cluster or a container engine of the reader's, or run this project's own scripts. */
const NOT_RUN = /s3:\/\/|sc:\/\/|docker |\bnp[mx] |test\/|bench\//;

const OPEN = 'const lake = await (await import("varve")).openLake("./lake");';

/** What a page's examples take for granted. */
const GIVEN = {
  "docs/cli.md": { sh: "printf 'id,name\\n1,Ada\\n' > customers.csv" },
  "docs/input-files.md": {
    sh: "printf 'id,since\\n1,25/01/2026\\n' > export.csv",
    files: { "customers.xlsx": workbookOf({ 2025: [["old"], [1]], 2026: [["id"], [2]] }) },
  },
  "docs/dataframes.md": {
    ts: `const order = { customer_id: 1, placed_at: "2026-01-05", status: "paid", country: "PT", total: 5 };
      await lake.table("silver.orders").append([order]);
      await lake.table("gold.customers").append([{ email: "ada@example.com", revenue: 6, orders: 2 }]);
      const customers = lake.table("gold.customers").toDF();`,
  },
  "docs/maintenance.md": {
    ts: `const table = lake.table("orders");
      const order = (id) => ({ day: "2025-12-31", customer_id: id, mail: "a@example.com", address: { city: "Oslo" } });
      await table.append([order(1)], { partitionBy: ["day"], properties: { "delta.enableChangeDataFeed": "true" } });
      for (let version = 1; version <= 12; version++) await table.alter({ kind: "set-comment", comment: "v" + version });
      await lake.sql("SELECT 1 AS n, DATE'2026-01-05' AS day, 'eu' AS region").write.partitionBy("day", "region").parquet("raw/sales");`,
  },
};

const read = (page) => readFileSync(join(root, page), "utf8");

function blocksOf(page, language) {
  const blocks = [...read(page).matchAll(/^```(\w+)\n(.*?)^```$/gms)].filter(([, named]) => named === language);
  return blocks.map(([, , code]) => code).filter((code) => !NOT_RUN.test(code));
}

const run = (command, args, cwd, env = {}) => promisify(execFile)(command, args, { cwd, env: cleanEnv(env) });

test.each(PAGES.filter((page) => blocksOf(page, "sh").length > 0))("the commands of %s run", async (page) => {
  const { url, lake } = await startServerProcess();
  const commands = blocksOf(page, "sh")
    .join("\n")
    .replace(/(http:\/\/)?(localhost|127\.0\.0\.1):8080/g, url);
  for (const line of commands.match(/curl .*/g) ?? []) expect(line).toContain(url);
  const script = `set -euo pipefail
    curl() { command curl --silent --show-error --fail-with-body --noproxy '*' "$@"; echo; }
    varve() { "$NODE" "$MAIN" "$@"; }
    ${GIVEN[page]?.sh ?? ""}
    ${commands}`;
  const folder = tempFolder();
  for (const [name, bytes] of Object.entries(GIVEN[page]?.files ?? {})) writeFileSync(join(folder, name), bytes);
  const { stdout } = await run("bash", ["-c", script], folder, {
    VARVE_LAKE: lake,
    NODE: process.execPath,
    MAIN: BUILT_MAIN,
  });
  expect(stdout).not.toBe("");
  if (page === "README.md") expect(stdout).toContain(blocksOf(page, "text")[0]);
});

const SERVE_LINES = PAGES.flatMap((page) => read(page).match(/^(?:npx )?varve serve[^#\n]*/gm) ?? []);

test.each(SERVE_LINES.map((line) => line.replace("npx ", "").trim()).filter((line) => !NOT_RUN.test(line)))(
  "%s starts a server",
  async (line) => {
    const inNewFolder = ["sh", "-c", 'cd "$0" && exec "$@"', tempFolder()];
    const server = await startServerProcess({ args: line.split(" ").slice(2), under: inNewFolder });
    expect((await server.get("/v1/tables")).status).toBe(200);
    expect(await server.stop()).toMatchObject({ code: 0 });
  },
);

test.each(PAGES.filter((page) => blocksOf(page, "ts").length > 0))("the programs of %s run", async (page) => {
  const project = tempFolder();
  mkdirSync(join(project, "node_modules"));
  symlinkSync(root, join(project, "node_modules/varve"));
  const code = blocksOf(page, "ts")
    .join("\n")
    .replace(/^const lake = .*\n|^await lake.close\(\);\n/gm, "");
  writeFileSync(
    join(project, "page.mts"),
    `${OPEN}\n${GIVEN[page]?.ts ?? ""}\n${code}\nawait lake.close();\nconsole.log("ended");`,
  );
  const { stdout } = await run(process.execPath, [join(root, "node_modules/tsx/dist/cli.mjs"), "page.mts"], project);
  expect(stdout).toMatch(/ended\n$/);
});

test("every link between pages leads to a file and a heading", () => {
  const anchorsOf = (page) =>
    read(page)
      .match(/^#+ .*/gm)
      .map((heading) =>
        heading
          .toLowerCase()
          .replace(/^#+ |[^\w -]/g, "")
          .replaceAll(" ", "-"),
      );
  for (const page of PAGES) {
    for (const [link, path, anchor] of read(page).matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)]+))?\)/g)) {
      const target = path ? join(dirname(page), path) : page;
      expect(existsSync(join(root, target)), `${page}: ${link}`).toBe(true);
      if (anchor) expect(anchorsOf(target), `${page}: ${link}`).toContain(anchor);
    }
  }
});
