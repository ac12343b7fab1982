const TAB_STOP = 4;

/** The width of a line's indentation. */
export function columnsOf(line: string): number {
  let columns = 0;
  for (const character of line) {
    if (character !== ' ' && character !== '\t') break;
    columns = columnAfter(character, columns);
  }
  return columns;
}

/** How many characters of a line's indentation fill this many columns. */
export function lengthOfColumns(line: string, wanted: number): number {
  let length = 0;
  for (let columns = 0; columns < wanted && (line[length] === ' ' || line[length] === '\t'); length++) {
    columns = columnAfter(line.charAt(length), columns);
  }
  return length;
}

function columnAfter(character: string, column: number): number {
  return character === '\t' ? column + TAB_STOP - (column % TAB_STOP) : column + 1;
}
