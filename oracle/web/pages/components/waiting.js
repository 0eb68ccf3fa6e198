// Why there are no payouts to show.

import { h } from "../lib/dom.js";
import { day, periodNoun } from "../lib/format.js";
import { empty } from "./blocks.js";

export function noPayouts({ phase, terms, construction }) {
  const runs = construction.state === "building" ? "is being built, and is to run" : "runs";
  const [title, words] = {
    pending: ["The offering has not opened", "Payouts begin once the farm is funded and running."],
    open: ["The offering is open", "Payouts begin once the farm is funded and running."],
    closing: ["The offering is closing", "Tokens are delivered when it has closed."],
    failed: ["The raise failed", "No tokens were issued. Every subscription goes back in full."],
    closed: [
      "Nothing has been paid out yet",
      `The farm ${runs} from ${day(terms.operations.start)}. Each ${periodNoun(terms)} is paid after it ends.`,
    ],
  }[phase];
  return empty(title, words, h("a", { href: "#/offering" }, "See the offering"));
}
