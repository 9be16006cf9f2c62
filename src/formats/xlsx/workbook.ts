import { posix } from "node:path";
import zlib from "node:zlib";
import { type Entry, fromBufferPromise, openPromise, type ZipFile } from "yauzl";
import { malformed, messageOf, overLimit, VarveError } from "../../core/errors.js";
import type { InputFile } from "../open-file.js";
import { ofFile } from "../place.js";
import { Spool } from "../spool.js";
import { SMALL_INPUT_BYTES, type Workspace } from "../workspace.js";
import { type NumberFormat, numberFormatOf } from "./number-formats.js";
import { CellText, readXml } from "./xml.js";

/** Shared strings and styles are held in memory. */
const MAX_HELD_BYTES = 256 * 2 ** 20;

export interface Sheet {
  readonly name: string;
  readonly isHidden: boolean;
  xml(): Promise<Spool | undefined>;
}

export interface Workbook {
  readonly sheets: readonly Sheet[];
  readonly strings: readonly string[];
  /** By a cell's style. */
  readonly formats: readonly NumberFormat[];
  readonly firstYear: 1900 | 1904;
}

/** A sheet's XML can be asked for only during `use`. */
export async function withWorkbook<T>(
  file: InputFile,
  workspace: Workspace,
  use: (workbook: Workbook) => Promise<T>,
): Promise<T> {
  const { spool } = file;
  let zip: ZipFile | undefined;
  try {
    zip = await (spool.size <= SMALL_INPUT_BYTES
      ? fromBufferPromise(await spool.read(0, spool.size))
      : openPromise(await spool.path(), { autoClose: false }));
    workspace.count(-spool.size);
    return await use(await readWorkbook(await Package.open(zip, file.name, workspace)));
  } catch (error) {
    throw asWorkbookError(error, file.name);
  } finally {
    zip?.close();
  }
}

export function asWorkbookError(error: unknown, name: string | undefined): VarveError {
  if (error instanceof VarveError) return error;
  return malformed("INVALID_XLSX", `Cannot read ${name ?? "the input"} as an xlsx workbook: ${messageOf(error)}`);
}

/** The parts of a zip file, which name one another through relationships. */
class Package {
  private readonly entries = new Map<string, Entry>();

  private constructor(
    private readonly zip: ZipFile,
    private readonly name: string | undefined,
    private readonly workspace: Workspace,
  ) {}

  static async open(zip: ZipFile, name: string | undefined, workspace: Workspace): Promise<Package> {
    const parts = new Package(zip, name, workspace);
    for await (const entry of zip.eachEntry()) parts.entries.set(entry.fileName.toLowerCase(), entry);
    return parts;
  }

  async part(path: string | undefined, limit = MAX_HELD_BYTES): Promise<Spool | undefined> {
    const entry = this.entries.get(path?.toLowerCase() ?? "");
    if (!entry) return undefined;
    if (entry.uncompressedSize > limit) {
      throw overLimit(
        "INPUT_TOO_LARGE",
        `The part ${path}${ofFile(this.name)} is over ${limit} bytes. Save the sheet as CSV`,
        { limit },
      );
    }
    return Spool.of(
      this.workspace.counted(checked(await this.zip.openReadStreamPromise(entry), entry)),
      this.workspace,
    );
  }

  async linksOf(path: string): Promise<{ id?: string; kind: string; path: string }[]> {
    const { dir, base } = posix.parse(path);
    const links: { id?: string; kind: string; path: string }[] = [];
    await readXml(await this.part(posix.join(dir, "_rels", `${base}.rels`)), {
      open(_, { Id: id, Type: type = "", Target: target }) {
        if (target) links.push({ id, kind: posix.basename(type), path: posix.resolve("/", dir, target).slice(1) });
      },
    });
    return links;
  }
}

/** The zip reader checks only lengths. Node has had `crc32` since 20.15. */
async function* checked(chunks: AsyncIterable<Buffer>, entry: Entry): AsyncGenerator<Buffer> {
  let sum = 0;
  for await (const chunk of chunks) {
    sum = zlib.crc32?.(chunk, sum) ?? entry.crc32;
    yield chunk;
  }
  if (sum !== entry.crc32) throw new Error(`its part ${entry.fileName} is damaged`);
}

async function readWorkbook(parts: Package): Promise<Workbook> {
  const main = (await parts.linksOf("")).find(({ kind }) => kind === "officeDocument")?.path ?? "xl/workbook.xml";
  const xml = /workbook\d*\.xml$/i.test(main) ? await parts.part(main) : undefined;
  if (!xml) throw new Error("it is a zip file of another kind. Unpack it, or save it as .xlsx or CSV");
  const links = await parts.linksOf(main);
  const sheets: Sheet[] = [];
  let firstYear: 1900 | 1904 = 1900;
  await readXml(xml, {
    open(tag, attributes) {
      if (tag === "workbookPr" && ["1", "true"].includes(attributes.date1904 ?? "")) firstYear = 1904;
      if (tag !== "sheet") return;
      const id = Object.entries(attributes).find(([name]) => name.endsWith(":id"))?.[1];
      const path = links.find((link) => link.id === id)?.path;
      const isHidden = (attributes.state ?? "visible") !== "visible";
      sheets.push({ name: attributes.name ?? "", isHidden, xml: () => parts.part(path, Number.POSITIVE_INFINITY) });
    },
  });
  const partOf = (kind: string): Promise<Spool | undefined> =>
    parts.part(links.find((link) => link.kind === kind)?.path);
  return {
    sheets,
    firstYear,
    strings: await readStrings(await partOf("sharedStrings")),
    formats: await readFormats(await partOf("styles")),
  };
}

async function readStrings(xml: Spool | undefined): Promise<string[]> {
  const strings: string[] = [];
  const content = new CellText();
  await readXml(xml, {
    open: (tag) => content.open(tag),
    text: (text) => content.text(text),
    close: (tag) => (tag === "si" ? strings.push(content.take() ?? "") : content.close(tag)),
  });
  return strings;
}

async function readFormats(xml: Spool | undefined): Promise<NumberFormat[]> {
  const codes = new Map<number, string | undefined>();
  const formats: NumberFormat[] = [];
  let isInCellStyles = false;
  await readXml(xml, {
    open(tag, { numFmtId = "0", formatCode }) {
      if (tag === "numFmt") codes.set(Number(numFmtId), formatCode);
      if (tag === "cellXfs") isInCellStyles = true;
      if (tag === "xf" && isInCellStyles) formats.push(numberFormatOf(Number(numFmtId), codes.get(Number(numFmtId))));
    },
    close(tag) {
      if (tag === "cellXfs") isInCellStyles = false;
    },
  });
  return formats;
}
