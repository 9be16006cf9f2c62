import { type FileMetaData, parquetMetadata, parquetSchema, type SchemaTree } from "hyparquet";
import { malformed, messageOf, type VarveError } from "../../core/errors.js";
import { footerLength, TRAILER_BYTES } from "../../storage/cache/parquet-layout.js";
import type { Spool } from "../spool.js";

const MAX_FOOTER_BYTES = 256 * 2 ** 20;

export interface ParquetFooter {
  readonly metadata: FileMetaData;
  readonly columns: readonly SchemaTree[];
  readonly rowCount: number;
  readonly uncompressedBytes: number;
}

interface FooterSource {
  readonly spool: Pick<Spool, "size" | "read">;
  readonly name: string | undefined;
}

export async function readFooter({ spool, name }: FooterSource): Promise<ParquetFooter> {
  const trailer = await spool.read(Math.max(0, spool.size - TRAILER_BYTES), TRAILER_BYTES);
  const length = footerLength(trailer);
  if (length === undefined || length > Math.min(spool.size, MAX_FOOTER_BYTES)) {
    throw invalidParquet(name, "it has no footer, so it was cut short or is still being written");
  }
  const footer = new Uint8Array(await spool.read(spool.size - length, length));
  try {
    const metadata = parquetMetadata(footer.buffer, { geoparquet: false });
    const chunks = metadata.row_groups.flatMap((group) => group.columns);
    return {
      metadata,
      columns: parquetSchema(metadata).children,
      rowCount: sum(metadata.row_groups.map((group) => group.num_rows)),
      uncompressedBytes: sum(chunks.map((chunk) => chunk.meta_data?.total_uncompressed_size ?? 0n)),
    };
  } catch (error) {
    throw invalidParquet(name, `its footer is damaged (${messageOf(error)})`);
  }
}

const sum = (counts: readonly bigint[]): number => counts.reduce((total, count) => total + Number(count), 0);

export function invalidParquet(name: string | undefined, cause: string): VarveError {
  return malformed("INVALID_PARQUET", `Cannot read ${name ?? "the input"} as Parquet: ${cause}`);
}
