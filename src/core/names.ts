/** The form in which names are compared: Spark matches them without regard to case. */
export function foldName(name: string): string {
  return name.toLowerCase();
}

export function sameName(left: string, right: string): boolean {
  return left === right || foldName(left) === foldName(right);
}

export function findByName<T extends { readonly name: string }>(items: readonly T[], name: string): T | undefined {
  const folded = foldName(name);
  return items.find((item) => foldName(item.name) === folded);
}

export function firstRepeatedName(names: readonly string[]): string | undefined {
  const seen = new Set<string>();
  for (const name of names) {
    const folded = foldName(name);
    if (seen.has(folded)) return name;
    seen.add(folded);
  }
  return undefined;
}

/** A name as Spark SQL text, in backticks only where it needs them. */
export function quoteName(name: string): string {
  return /^[A-Za-z_][A-Za-z0-9_]*$/.test(name) ? name : `\`${name.replaceAll("`", "``")}\``;
}
