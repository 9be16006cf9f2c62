import type { ServiceError } from "@grpc/grpc-js";
import { malformed, messageOf, overLimit, refused, unavailable, VarveError } from "../../core/errors.js";
import type { Location } from "../../storage/object-store.js";
import { missingDataFile, unreadableDataFile } from "../errors.js";
import { reportedPath } from "./paths.js";
import { decodeRaised } from "./print/raised.js";

const GRPC = { cancelled: 1, deadlineExceeded: 4, permissionDenied: 7, unavailable: 14, unauthenticated: 16 };
const CONDITION = /\[([A-Z][A-Z0-9_]+)(?:\.([A-Z0-9_]+))?\] ([\s\S]*?) ?SQLSTATE: (\w{5})/;
/** Spark's advice on its own settings, which a caller of Varve cannot follow. */
const ADVICE = /\s*If necessary,? set "?spark\.[\s\S]*$|,? or set "?spark\.[\s\S]*$/;

/** `files` are those that the plan reads. The `cause` may quote SQL, and so is never shown to a caller. */
export function translateError(error: unknown, target: string, files: readonly Location[] = []): VarveError {
  if (error instanceof VarveError) return error;
  const { code, details = messageOf(error) } = error as { code?: number; details?: string };
  if (code === GRPC.unauthenticated || code === GRPC.permissionDenied) {
    return unavailable("SPARK_ACCESS_DENIED", `Spark at ${target} refused the token in its address`, {}, error);
  }
  const lost = /INVALID_HANDLE\.SESSION_|SparkContext was shut down|stopped SparkContext|RST_STREAM/.test(details);
  if (lost || code === GRPC.unavailable || code === GRPC.deadlineExceeded || code === GRPC.cancelled) {
    const message = `Spark at ${target} cannot be reached, or stopped while working: ${firstLine(details)}`;
    return unavailable("SPARK_UNAVAILABLE", message, {}, error);
  }
  return decodeRaised(details) ?? jobError(details, files, error);
}

function jobError(details: string, files: readonly Location[], cause: unknown): VarveError {
  const [, condition = "", subclass, text = firstLine(details), state = ""] = CONDITION.exec(details) ?? [];
  const reason = text.replace(ADVICE, "");
  if (condition === "PATH_NOT_FOUND" || condition === "FAILED_READ_FILE" || condition === "CANNOT_READ_FILE_FOOTER") {
    const location = fileNamedIn(text, files);
    if (condition === "PATH_NOT_FOUND" || subclass === "FILE_NOT_EXIST") {
      return missingDataFile(location, cause, "it was vacuumed or deleted, or the cluster does not see the lake there");
    }
    return unreadableDataFile(
      location,
      reason.replace(/^Encountered error while reading file \S+ ?/, "") || reason,
      cause,
    );
  }
  if (/^2[12]/.test(state) || DATA_CONDITIONS.test(condition) || DATA_EXCEPTIONS.test(exceptionsOf(cause))) {
    return refused(condition || "INVALID_INPUT", reason, {}, cause);
  }
  if (/OutOfMemory|UNABLE_TO_ACQUIRE_MEMORY/.test(details)) {
    return overLimit("OUT_OF_MEMORY", "Spark ran out of memory: give its executors or its driver more", {}, cause);
  }
  if (/^(0A|42)/.test(state)) {
    const what = subclass === undefined ? condition : `${condition}.${subclass}`;
    return malformed("UNSUPPORTED", `Spark refused the query (${what}): try the duckdb engine`, {}, cause);
  }
  return unavailable("SPARK_FAILED", `Spark failed: ${reason}`, {}, cause);
}

/** The longest match wins, since one path can be the start of another. */
function fileNamedIn(text: string, files: readonly Location[]): Location | undefined {
  const unescaped = text.replaceAll("\\", "");
  const named = files.filter((location) => {
    const path = location.replace(/^s3:/, "");
    return unescaped.includes(path) || text.includes(reportedPath(path));
  });
  return named.sort((left, right) => right.length - left.length)[0];
}

/** Faults in the data that Spark files under other states. */
const DATA_CONDITIONS = /^(DUPLICATED_MAP_KEY|USER_RAISED_EXCEPTION|NULL_MAP_KEY)$/;

const DATA_EXCEPTIONS =
  /SparkRuntimeException|SparkIllegalArgumentException|java\.lang\.ArithmeticException|java\.time\.DateTimeException/;

/** The status's details name the exception's classes, as plain text within a message that is not worth decoding. */
function exceptionsOf(error: unknown): string {
  const [status = ""] = (error as Partial<ServiceError>).metadata?.get("grpc-status-details-bin") ?? [];
  return status.toString("latin1");
}

const firstLine = (text: string): string => text.split("\n", 1)[0] ?? "";
