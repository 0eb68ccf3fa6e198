// Exact arithmetic on the API's decimal strings. Floats are for drawing only.

const PLACES = 18;

function scaled(amount) {
  const [whole, part = ""] = amount.split(".");
  return BigInt(whole + part.padEnd(PLACES, "0"));
}

function unscaled(units) {
  const digits = (units < 0n ? -units : units).toString().padStart(PLACES + 1, "0");
  const text = `${digits.slice(0, -PLACES)}.${digits.slice(-PLACES)}`.replace(/\.?0+$/, "");
  return (units < 0n ? "-" : "") + text;
}

export function add(...amounts) {
  return unscaled(amounts.reduce((sum, amount) => sum + scaled(amount), 0n));
}

export function subtract(amount, ...others) {
  return unscaled(scaled(amount) - scaled(add(...others)));
}

/** Cut, and never rounded up. */
export function multiply(amount, factor) {
  return unscaled((scaled(amount) * scaled(factor)) / 10n ** BigInt(PLACES));
}

/** The sum of these fields over all rows. */
export function total(rows, ...fields) {
  return add(...rows.flatMap((row) => fields.map((field) => row[field])));
}

export function isZero(amount) {
  return scaled(amount) === 0n;
}

/** An amount with thousands marked and cut to `places`, and the digits that were cut. */
export function cut(amount, places) {
  const [whole, part = ""] = amount.replace("-", "").split(".");
  const sign = amount.startsWith("-") ? "−" : "";
  const kept = places ? `.${part.padEnd(places, "0").slice(0, places)}` : "";
  return [sign + BigInt(whole).toLocaleString("en-US") + kept, part.slice(places)];
}
