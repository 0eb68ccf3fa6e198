// Takes a wallet's address to its page.

import { fill, h } from "../lib/dom.js";
import { card } from "./blocks.js";

const ADDRESS = /^0x[0-9a-fA-F]{40}$/;

export function finder() {
  const input = h("input.field", {
    "aria-label": "Wallet address",
    placeholder: "0x…",
    autocomplete: "off",
    autocapitalize: "off",
    spellcheck: "false",
  });
  const problem = h("p.callout.bad", { role: "alert", hidden: true });

  function onsubmit(event) {
    event.preventDefault();
    const address = input.value.trim();
    problem.hidden = ADDRESS.test(address);
    if (problem.hidden) location.hash = `#/holders/${address}`;
    else fill(problem, "An address is 0x and then 40 characters, each 0–9 or a–f.");
  }

  const form = h("form.row", { onsubmit }, input, h("button.button.primary", "Look up"));
  return card("Find your investment", "Paste your wallet's address, never its key.", form, problem);
}
