const DECIMAL = /^([+-]?)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+))?$/;
/** Beyond the range of a double. It keeps a page's `1e999999999` from filling the memory. */
const WIDEST_GAP = 1000;

/** `digits` times ten to the `exponent`, with as many digits as were written. */
interface Decimal {
  digits: bigint;
  exponent: number;
  isFloating: boolean;
}

function parseDecimal(text: string): Decimal | undefined {
  const [, sign = '', whole = '', fraction, exponent] = DECIMAL.exec(text) ?? [];
  if (whole === '' && !fraction) return undefined;
  const digits = BigInt(`${sign}${whole}${fraction ?? ''}`);
  return {
    digits,
    exponent: Number(exponent ?? 0) - (fraction?.length ?? 0),
    isFloating: (fraction ?? exponent) !== undefined,
  };
}

/** Compares by value, without loss. With `toDigitsShown`, a decimal may also be the actual value rounded. */
export function sameNumber(shownText: string, actualText: string, toDigitsShown = false): boolean {
  const [shown, actual] = [parseDecimal(shownText), parseDecimal(actualText)];
  if (!shown || !actual) return false;
  // Java versions spell some doubles with a digit more or less.
  if (
    shown.isFloating &&
    actual.isFloating &&
    Number.isFinite(Number(actualText)) &&
    Number(shownText) === Number(actualText)
  )
    return true;
  if (Math.abs(shown.exponent - actual.exponent) > WIDEST_GAP) return false;
  const exponent = Math.min(shown.exponent, actual.exponent);
  const scaled = (digits: bigint, own: number): bigint => digits * 10n ** BigInt(own - exponent);
  const gap = scaled(shown.digits, shown.exponent) - scaled(actual.digits, actual.exponent);
  const tolerance = toDigitsShown && shown.isFloating && actual.isFloating ? scaled(1n, shown.exponent) : 0n;
  return (gap < 0n ? -gap : gap) * 2n <= tolerance;
}
