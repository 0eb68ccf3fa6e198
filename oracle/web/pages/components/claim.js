// @ts-check
// How a holder takes out what they have earned.

import { add } from "../lib/amounts.js";
import { h } from "../lib/dom.js";
import { money } from "../lib/words.js";
import { act } from "./action.js";
import { card, command, facts } from "./blocks.js";
import { button } from "./fields.js";

/** @import { Project } from "../lib/answers.js" */

/**
 * @param {Project} project
 * @param {{ address: string, claims: { token: string, amount: string }[] }} account
 */
export function claimCard({ terms: { currency }, chain, tranches }, { address, claims }) {
  const plurals = new Map(tranches.map(({ name, plural }) => [name, plural]));
  const lines = claims.map((owed) => [
    `On ${plurals.get(owed.token)}`,
    money(owed.amount, currency),
  ]);
  const how = chain.local
    ? [
        h(
          "p.small",
          "This chain lives in the project's folder, where no wallet can reach it. Run:",
        ),
        command(`windshare claim --dir FOLDER --holder ${address}`),
      ]
    : claimButton(address, add(...claims.map((owed) => owed.amount)), currency);
  return card(
    "Claim",
    "Payouts wait for you, and never expire.",
    claims.length ? [facts(...lines), how] : h("p", "Nothing is left to claim."),
  );
}

/**
 * @param {string} from
 * @param {string} amount
 * @param {string} currency
 */
export function claimButton(from, amount, currency) {
  const claim = () =>
    act({
      title: "Claim your payouts",
      from,
      request: () => ({ action: "claim" }),
      done: () => "Claimed. The cash is in your wallet.",
    });
  return button(`Claim ${money(amount, currency)}`, claim, { primary: true });
}
