/** Keys and positions from the top of an answer. In a table, a row's position and a column's name. */
export type Path = readonly (string | number)[];

/** Prints a path as `hits.hits[0]._id`. */
export function pathText(path: Path): string {
  return path
    .map((part) => (typeof part === 'number' ? `[${part}]` : `.${part}`))
    .join('')
    .replace(/^\./, '');
}
