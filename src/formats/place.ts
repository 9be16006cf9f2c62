// How messages say where in an input a fault lies.

/** Where a record is. */
export interface Place {
  readonly unit: "line" | "row";
  readonly number: number;
  readonly file?: string;
}

export function showPlace({ unit, number, file }: Place): string {
  return `${unit} ${number}${ofFile(file)}`;
}

export function placeDetails({ unit, number, file }: Place): Record<string, unknown> {
  return { [unit]: number, ...(file !== undefined && { file }) };
}

/** ` of sales.csv`, or nothing for an input with no name. */
export function ofFile(name: string | undefined): string {
  return name === undefined ? "" : ` of ${name}`;
}
