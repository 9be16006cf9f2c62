import { type ErrorKind, VarveError } from "../core/errors.js";

export const EXIT_CODES: Readonly<Record<ErrorKind, number>> = {
  refused: 1,
  limit: 1,
  malformed: 2,
  missing: 3,
  conflict: 4,
  busy: 5,
  unavailable: 5,
  forbidden: 6,
  unauthenticated: 6,
  internal: 70,
  cancelled: 130,
};

export const EXIT_CODES_HELP = `Exit status:
    0  done
    1  the data was refused, a check found violations, or a job's run failed
    2  a mistake in the command, the SQL or the form of the input
    3  no such lake, table, job or file
    4  a conflict with another writer, a name that is taken, or a running job
    5  the storage or the engine failed: try later
    6  not allowed
   70  a fault in Varve
  130  interrupted`;

export function exitCodeOf(error: unknown): number {
  return EXIT_CODES[error instanceof VarveError ? error.kind : "internal"];
}
