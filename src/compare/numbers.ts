const DECIMAL = /^([+-]?)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+))?$/;
/** No two doubles are this many powers of ten apart. The limit keeps a page's `1e999999999` from filling the memory. */
const WIDEST_GAP = 1000;
/** A double holds this many decimal digits exactly. Further digits are an effect of binary arithmetic. */
const EXACT_DIGITS = 15;
const SHORT_DIGITS = 10;

/** `digits` times ten to the `exponent`, with as many digits as were written. */
interface Decimal {
  digits: bigint;
  exponent: number;
  isFloating: boolean;
}

function parseDecimal(text: string): Decimal | undefined {
  const [, sign = '', whole = '', fraction, exponent] = DECIMAL.exec(text) ?? [];
  if (whole === '' && !fraction) return undefined;
  return {
    digits: BigInt(`${sign}${whole}${fraction ?? ''}`),
    exponent: Number(exponent ?? 0) - (fraction?.length ?? 0),
    isFloating: (fraction ?? exponent) !== undefined,
  };
}

/**
 * Compares by value, without loss. With `toDigitsShown`, a decimal may also be the actual value rounded, or have
 * stray digits past the 15th which the actual value does not have.
 */
export function sameNumber(shownText: string, actualText: string, toDigitsShown = false): boolean {
  if (shownText === actualText) return parseDecimal(shownText) !== undefined;
  const shown = parseDecimal(shownText);
  const actual = parseDecimal(actualText);
  if (!shown || !actual) return false;
  const areFloating = shown.isFloating && actual.isFloating;
  if (areFloating && sameDouble(Number(shownText), Number(actualText))) return true;
  if (areFloating && toDigitsShown && sameDouble(Number(actualText), Number(shownText))) return true;
  if (Math.abs(shown.exponent - actual.exponent) > WIDEST_GAP) return false;
  const exponent = Math.min(shown.exponent, actual.exponent);
  const scaled = (digits: bigint, own: number): bigint => digits * 10n ** BigInt(own - exponent);
  const gap = scaled(shown.digits, shown.exponent) - scaled(actual.digits, actual.exponent);
  const tolerance = toDigitsShown && areFloating ? scaled(1n, shown.exponent) : 0n;
  return (gap < 0n ? -gap : gap) * 2n <= tolerance;
}

/** Versions of Java print some doubles with a digit more or less, so the values count and not the digits. */
function sameDouble(shown: number, actual: number): boolean {
  return Number.isFinite(actual) && (shown === actual || shown === withoutNoise(actual));
}

/** Gives 55 for 55.00000000000001. A value that is not that close to a short decimal stays as it is. */
function withoutNoise(value: number): number {
  const short = Number(value.toPrecision(SHORT_DIGITS));
  return short === Number(value.toPrecision(EXACT_DIGITS)) ? short : value;
}

/**
 * Spells the actual number with as many decimals as the page's old one, if it then still agrees. It keeps more
 * decimals where the page's would leave only zeros.
 */
export function withDecimalsOf(oldText: string, actualText: string, isRounded: boolean): string {
  const decimals = decimalsOf(oldText);
  const actualDecimals = decimalsOf(actualText);
  if (actualDecimals <= decimals) return actualText;
  const value = Number(actualText);
  // Java prints every double with one decimal at least, so a single decimal is only a weak sign of rounding.
  const looksRounded = decimals > 1 || (decimals === 1 && !oldText.endsWith('0') && actualDecimals > 6);
  const mayRound = isRounded && looksRounded;
  for (let digits = Math.max(decimals, 1); digits < Math.min(actualDecimals, EXACT_DIGITS); digits++) {
    const rounded = value.toFixed(digits);
    if (Number(rounded) !== 0 && sameNumber(rounded, actualText, mayRound)) return rounded;
  }
  return actualText;
}

function decimalsOf(text: string): number {
  return /^-?\d+\.(\d+)$/.exec(text)?.[1]?.length ?? 0;
}
