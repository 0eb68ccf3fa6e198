// @ts-check
// The parts of a form. The browser refuses to submit one that has a field in error.

import { h } from "../lib/dom.js";

/** @typedef {{ element: HTMLElement, input: HTMLInputElement }} Field */

// A comma is refused, since it marks thousands for some people and decimals for others.
const AMOUNT = /^\d{1,18}(\.\d{0,18})?$/;
const HOW = "Write digits and at most a decimal point, as 1250.50";

/**
 * @param {string} label
 * @param {{ hint?: string, value?: string, required?: boolean, inputmode?: string }} [options]
 * @returns {Field}
 */
export function field(label, { hint, required = true, ...attributes } = {}) {
  const input = h("input.field", { autocomplete: "off", spellcheck: "false", required });
  for (const [name, value] of Object.entries(attributes)) input.setAttribute(name, value);
  return { input, element: h("label.labelled", label, hint && h("span.small", hint), input) };
}

/**
 * `amount` is null while what is typed is not one. An optional field that is empty gives zero.
 * @param {string} label
 * @param {{ hint?: string, value?: string, required?: boolean }} [options]
 */
export function amountField(label, options) {
  const { input, element } = field(label, { ...options, inputmode: "decimal" });
  const amount = () => {
    const text = input.value.trim() || (input.required ? "" : "0");
    return AMOUNT.test(text) ? text : null;
  };
  input.addEventListener("input", () => input.setCustomValidity(amount() ? "" : HOW));
  return { input, element, amount };
}

/**
 * A box that must be ticked, unless it is disabled.
 * @param {unknown[]} words
 * @returns {Field}
 */
export function consent(...words) {
  const input = h("input", { type: "checkbox", required: true });
  return { input, element: h("label.consent", input, h("span", words)) };
}

/**
 * @param {string} words
 * @param {() => unknown} onclick
 * @param {{ primary?: boolean, label?: string }} [options] `label` tells like buttons apart.
 * @returns {HTMLButtonElement}
 */
export function button(words, onclick, { primary = false, label } = {}) {
  const name = primary ? "button.button.primary" : "button.button";
  return h(name, { type: "button", onclick, "aria-label": label }, words);
}
