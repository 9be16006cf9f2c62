import type { Field } from "../core/types.js";
import type { Location } from "../storage/object-store.js";
import type { Action, AddFile, DomainMetadata, Metadata, Protocol, RemoveFile, SetTransaction } from "./actions.js";
import { deletionVectorId } from "./deletion-vectors.js";
import { assertReadable } from "./features.js";
import { corruptLog } from "./log-errors.js";
import { pathKey } from "./paths.js";
import { DAY_MS, tableSettings } from "./properties.js";
import { parseSchema } from "./schema.js";
import type { Snapshot } from "./snapshot.js";
import { VersionedMap } from "./versioned-map.js";

/** A `txn` with this prefix marks one request, which is remembered for a day. */
export const REQUEST_MARKER_PREFIX = "varve-request:";

/** Reconciles actions, oldest first, into what the table holds. */
export class TableState {
  version = -1;
  private protocol: Protocol | undefined;
  private metadata: Metadata | undefined;
  private schema: readonly Field[] | undefined;
  private readonly files = new VersionedMap<AddFile>();
  private readonly tombstones = new VersionedMap<RemoveFile>();
  private readonly transactions = new VersionedMap<SetTransaction>();
  private readonly domains = new VersionedMap<DomainMetadata>();
  private frozen: Snapshot | undefined;

  constructor(private readonly location: Location) {}

  /** How many rows a checkpoint would have. */
  get size(): number {
    return this.files.size + this.tombstones.size + this.transactions.size;
  }

  apply(version: number, actions: Iterable<Action>): void {
    this.version = version;
    this.frozen = undefined;
    for (const { add, remove, txn, domainMetadata, protocol, metaData } of actions) {
      if (add) this.add(add);
      if (remove) this.remove(remove);
      if (txn) this.transactions.set(txn.appId, txn);
      if (domainMetadata?.removed) this.domains.delete(domainMetadata.domain);
      else if (domainMetadata) this.domains.set(domainMetadata.domain, domainMetadata);
      if (protocol) this.protocol = protocol;
      if (metaData) [this.metadata, this.schema] = [metaData, undefined];
    }
  }

  /** As `apply` would, without an action around each. */
  addFiles(files: readonly AddFile[]): void {
    this.frozen = undefined;
    for (const file of files) this.add(file);
  }

  private add(file: AddFile): void {
    const key = pathKey(this.location, file.path);
    this.files.set(key, file);
    this.tombstones.delete(key + deletionVectorId(file.deletionVector));
  }

  private remove(file: RemoveFile): void {
    const key = pathKey(this.location, file.path);
    const vector = deletionVectorId(file.deletionVector);
    if (deletionVectorId(this.files.get(key)?.deletionVector) === vector) this.files.delete(key);
    this.tombstones.set(key + vector, file);
  }

  /** Forgets the tombstones and transactions that a checkpoint no longer has to carry. */
  expire(now: number): void {
    const { deletedFileRetentionMs, transactionRetentionMs } = tableSettings(this.snapshot().metadata);
    this.frozen = undefined;
    this.tombstones.deleteWhere(({ deletionTimestamp = 0 }) => now - deletionTimestamp > deletedFileRetentionMs);
    this.transactions.deleteWhere(
      ({ appId, lastUpdated = now }) =>
        now - lastUpdated > (appId.startsWith(REQUEST_MARKER_PREFIX) ? DAY_MS : transactionRetentionMs),
    );
  }

  /** Refuses a table that Varve cannot read. */
  snapshot(): Snapshot {
    this.frozen ??= this.freeze();
    return this.frozen;
  }

  private freeze(): Snapshot {
    const { location, version, protocol, metadata } = this;
    if (!protocol) throw corruptLog(`it has no protocol action up to version ${version}`);
    if (!metadata) throw corruptLog(`it has no metaData action up to version ${version}`);
    assertReadable(protocol, metadata);
    this.schema ??= parseSchema(metadata.schemaString);
    const [files, tombstones] = [this.files.freeze(), this.tombstones.freeze()];
    let fileList: readonly AddFile[] | undefined;
    return {
      location,
      version,
      protocol,
      metadata,
      schema: this.schema,
      get files() {
        fileList ??= files.values();
        return fileList;
      },
      fileCount: files.size,
      get tombstones() {
        return tombstones.values();
      },
      transactions: this.transactions.freeze(),
      domains: this.domains.freeze(),
    };
  }
}
