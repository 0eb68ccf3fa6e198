// @ts-check
// Sums and times, as the wallet's pages write them.

import { day, exact } from "./format.js";

/**
 * @param {string} amount
 * @param {string} currency
 */
export function money(amount, currency) {
  return `${exact(amount)} ${currency}`;
}

/**
 * An instant on the chain's clock, cut to the minute.
 * @param {string} iso
 */
export function when(iso) {
  return `${day(iso)}, ${iso.slice(11, 16)} UTC`;
}
