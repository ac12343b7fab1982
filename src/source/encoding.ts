import { isUtf8 } from 'node:buffer';

export type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be';

export interface Decoded {
  /** With the file's own line ends, and without its byte-order mark. */
  raw: string;
  encoding: Encoding;
  hasBom: boolean;
  lossy: boolean;
}

const BOM = '\uFEFF';

export function decode(bytes: Buffer): Decoded {
  const encoding = detectEncoding(bytes);
  const text = new TextDecoder(encoding, { ignoreBOM: true }).decode(bytes);
  const hasBom = text.startsWith(BOM);
  const lossy = encoding === 'utf-8' ? !isUtf8(bytes) : bytes.length % 2 === 1;
  return { raw: hasBom ? text.slice(1) : text, encoding, hasBom, lossy };
}

export function encode({ raw, encoding, hasBom }: Decoded): Buffer {
  const bytes = Buffer.from(hasBom ? BOM + raw : raw, encoding === 'utf-8' ? 'utf8' : 'utf16le');
  return encoding === 'utf-16be' ? bytes.swap16() : bytes;
}

export function normalizeLineEnds(raw: string): string {
  return raw.replace(/\r\n?/g, '\n');
}

function detectEncoding(bytes: Buffer): Encoding {
  const [first, second] = bytes;
  if (first === 0xff && second === 0xfe) return 'utf-16le';
  if (first === 0xfe && second === 0xff) return 'utf-16be';
  // With no mark, UTF-16 shows in the zero byte of each ASCII character. A stray zero in UTF-8 stands alone.
  const start = bytes.subarray(0, 256);
  const zero = start.indexOf(0);
  if (zero === -1 || start.lastIndexOf(0) === zero || bytes.length % 2 === 1) return 'utf-8';
  return zero % 2 === 1 ? 'utf-16le' : 'utf-16be';
}
