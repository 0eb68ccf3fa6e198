// How a holder takes out what they have earned.

import { add } from "../lib/amounts.js";
import { fill, h } from "../lib/dom.js";
import { exact } from "../lib/format.js";
import { claim } from "../lib/wallet.js";
import { card, command, facts } from "./blocks.js";

// Each holder's claim is kept here, because the page is redrawn while it is under way.
const attempts = new Map();

export function claimCard(project, account) {
  const { currency } = project.terms;
  const line = (owed) => [`On ${owed.token}`, `${exact(owed.amount)} ${currency}`];
  return card(
    "Claim",
    "Payouts wait for you, and never expire.",
    account.claims.length
      ? facts(...account.claims.map(line))
      : h("p", "Nothing is left to claim."),
    project.chain.local ? byCommand(account) : byWallet(project, account),
  );
}

function byCommand({ address, claims }) {
  return (
    claims.length > 0 && [
      h("p.small", "This chain lives in the project's folder, where no wallet can reach it. Run:"),
      command(`windshare claim --dir FOLDER --holder ${address}`),
    ]
  );
}

function byWallet(project, account) {
  if (!attempts.has(account.address)) attempts.set(account.address, { paid: new Set() });
  const attempt = attempts.get(account.address);
  const button = h("button.button.primary", { onclick: start });
  const status = h("div.status", { role: "status" });
  // The ledger may lag the wallet by some blocks, and must not offer the same claim again.
  const identity = (owed) => `${owed.token} ${owed.amount} ${account.earned}`;
  const unpaid = () => account.claims.filter((owed) => !attempt.paid.has(identity(owed)));

  attempt.draw = () => {
    const amount = add(...unpaid().map((owed) => owed.amount));
    fill(button, `Claim ${exact(amount)} ${project.terms.currency}`);
    button.hidden = !unpaid().length;
    button.ariaDisabled = Boolean(attempt.busy);
    fill(status, attempt.words && h(`p.callout.${attempt.tone}`, attempt.words));
  };

  function tell(words, tone = "") {
    Object.assign(attempt, { words, tone, busy: !tone }).draw();
  }

  async function start() {
    if (attempt.busy) return;
    const onPaid = (owed) => attempt.paid.add(identity(owed));
    try {
      await claim({ address: account.address, claims: unpaid() }, project.chain.id, tell, onPaid);
      tell("Claimed. The cash is in your wallet.", "good");
    } catch (error) {
      tell(error.message, "bad");
    }
  }

  attempt.draw();
  return [button, status];
}
