import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { type Browser, chromium } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";

const PATIENCE_MS = 60_000;

function chromiumOnPath(): string {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const found = names.flatMap((name) => folders.map((folder) => join(folder, name))).find((path) => existsSync(path));
  if (!found) throw new Error("The console's tests need chromium on PATH");
  return found;
}

/**
 * One Chromium for the file. The function that it gives opens a server's console in a fresh profile. The running test
 * then fails on an uncaught error, a dialog, a breach of the content security policy, or a request to another origin.
 */
export function useBrowser() {
  let browser: Browser;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: chromiumOnPath() });
  });
  afterAll(() => browser?.close());

  return async (server, fragment = "") => {
    const page = await browser.newPage();
    const faults = [];
    page.setDefaultTimeout(PATIENCE_MS);
    page.on("pageerror", (error) => faults.push(error.stack));
    page.on("dialog", (dialog) => {
      faults.push(`dialog: ${dialog.message()}`);
      return dialog.dismiss();
    });
    page.on("request", (request) => new URL(request.url()).origin === server.url || faults.push(request.url()));
    await page.exposeFunction("reportBreach", (text) => faults.push(text));
    await page.addInitScript(
      'addEventListener("securitypolicyviolation", (e) => reportBreach(e.violatedDirective + " " + e.blockedURI))',
    );
    onTestFinished(async () => {
      await page.close();
      expect(faults).toEqual([]);
    });
    const answer = await page.goto(`${server.url}/${fragment}`);
    expect(answer.headers()["content-security-policy"]).toContain("default-src 'none'");
    return page;
  };
}

export const press = (page, name) => page.getByRole("button", { name, exact: true }).click();
export const follow = (page, name) => page.getByRole("link", { name, exact: true }).click();
export const sees = (page, text) => page.getByText(text).first().waitFor();

/** The text of each cell of a table's body, but for a grid's row numbers and filler. */
export const cellsOf = (page, name) =>
  page
    .getByRole("table", { name, exact: true })
    .locator("tbody tr")
    .evaluateAll((rows) =>
      rows.map((row) => [...row.querySelectorAll(":scope > :not(.place, .slack)")].map((cell) => cell.textContent)),
    );

export async function dropFile(page, name, text) {
  const dataTransfer = await page.evaluateHandle(
    ([name, text]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([text], name));
      return transfer;
    },
    [name, text],
  );
  await page.dispatchEvent("main", "drop", { dataTransfer });
}
