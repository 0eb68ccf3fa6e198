// @ts-check
// How much a person could bear to lose, after Article 21 of the EU's Regulation 2020/1503.

import { add, multiply, subtract } from "./amounts.js";

const LEAST_THRESHOLD = "1000";

/**
 * `bearable` is a tenth of the net worth. An investment over `threshold` needs express consent.
 * @param {string} income A year's, after tax.
 * @param {string} assets The liquid ones.
 * @param {string} commitments A year's.
 * @returns {{ netWorth: string, bearable: string, threshold: string }}
 */
export function lossLimits(income, assets, commitments) {
  const netWorth = subtract(add(income, assets), commitments);
  const part = (/** @type {string} */ share) => greater(multiply(netWorth, share), "0");
  return { netWorth, bearable: part("0.1"), threshold: greater(part("0.05"), LEAST_THRESHOLD) };
}

/**
 * @param {string} amount
 * @param {string} limit
 */
export function exceeds(amount, limit) {
  return subtract(limit, amount).startsWith("-");
}

/**
 * @param {string} one
 * @param {string} other
 */
function greater(one, other) {
  return exceeds(one, other) ? one : other;
}
