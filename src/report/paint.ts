const CODES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, cyan: 36 };

export type Paint = (style: keyof typeof CODES, text: string) => string;

export function painter(hasColour: boolean): Paint {
  return (style, text) => (hasColour && text !== '' ? `\u001b[${CODES[style]}m${text}\u001b[0m` : text);
}
