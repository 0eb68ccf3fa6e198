// @ts-check
// Takes a person through one action with their wallet: its form, its transactions and its ending.
// All this is in a dialog, so the page behind can be redrawn while it goes on.

import { get, post } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { sentence, shortAddress } from "../lib/format.js";
import { send, Unresolved } from "../lib/sending.js";
import * as wallet from "../lib/wallet.js";
import { button } from "./fields.js";

/** @import { Transaction } from "../lib/answers.js" */

/**
 * @typedef {object} Action
 * @property {string} title
 * @property {string} from The account that must act.
 * @property {() => object} request What to ask of `POST /api/wallets/{from}/transactions`.
 * @property {() => string | Promise<string>} done The words for success.
 * @property {{ content: unknown[], submit: string }} [form] Without one, it starts at once.
 */

/** @typedef {ReturnType<typeof openDialog>} Dialog */

const STAGES = {
  confirm: "Confirm it in your wallet.",
  sent: "Waiting for the chain…",
  slow:
    "This is slow. You can speed it up or cancel it in your wallet. Closing this window does " +
    "not cancel it.",
};

/** @param {Action} action */
export function act(action) {
  const dialog = openDialog(action.title);
  const { form } = action;
  const submit = h("button.button.primary", form?.submit ?? "Try again");
  const fields = h("fieldset.stack", form?.content);

  async function run() {
    fields.disabled = submit.hidden = true;
    try {
      const hash = await perform(action, dialog);
      fields.hidden = true;
      dialog.tell("good", await action.done(), hash);
    } catch (error) {
      fields.disabled = submit.hidden = error instanceof Unresolved;
      dialog.fail(error);
    }
    wallet.announceChange();
  }

  fields.hidden = !form;
  dialog.form.prepend(fields);
  dialog.buttons.prepend(submit);
  dialog.form.addEventListener("submit", (/** @type {Event} */ event) => {
    event.preventDefault();
    if (!submit.hidden) run();
  });
  if (!form) run();
}

export function connectButton() {
  async function connect() {
    const dialog = openDialog("Connect a wallet");
    await requireWallet(dialog).then(dialog.close, dialog.fail);
  }
  return button("Connect a wallet", connect, { primary: true });
}

/**
 * Resolves to the last transaction's hash.
 * @param {Action} action
 * @param {Dialog} dialog
 */
async function perform({ from, request }, dialog) {
  await requireWallet(dialog);
  dialog.tell("", "Checking that this can be done…");
  const [network, plan] = await Promise.all([
    get("network"),
    post(`wallets/${from}/transactions`, request()),
  ]);
  /** @type {Transaction[]} */
  const transactions = plan.transactions;
  let hash = "";
  for (const [at, transaction] of transactions.entries()) {
    if (!wallet.isMine(from)) {
      throw new Error(`Your wallet is on another account. Switch it to ${shortAddress(from)}.`);
    }
    const place = transactions.length > 1 ? `Step ${at + 1} of ${transactions.length}: ` : "";
    const step = sentence(place + transaction.purpose);
    dialog.tell("", `${step} Your wallet may ask to change its network.`);
    const chainId = await wallet.requireChain(network);
    hash = await send(
      transaction,
      { from, chainId },
      (stage, sent) => dialog.tell("", `${step} ${STAGES[stage]}`, sent),
      dialog.signal,
    );
  }
  return hash;
}

/** @param {Dialog} dialog */
async function requireWallet(dialog) {
  if (wallet.account()) return;
  const found = wallet.wallets();
  if (!found.length) {
    throw new Error(
      "No wallet was found in this browser. On a phone, open this page in your wallet's own app.",
    );
  }
  const choice = found.length === 1 ? found[0] : await dialog.choose(found);
  dialog.tell("", `Let ${choice.name} share your account with this page.`);
  await wallet.connect(choice);
}

/** @param {string} title */
function openDialog(title) {
  const closing = new AbortController();
  const status = h("div.status", { role: "status", tabindex: -1 });
  const close = () => element.close();
  const buttons = h("div.row", button("Close", close));
  const form = h("form.stack", status, buttons);
  const heading = h("h2", { tabindex: -1, autofocus: true }, title);
  /** @type {HTMLDialogElement} */
  const element = h("dialog", { "aria-label": title }, heading, form);
  element.addEventListener("close", () => {
    closing.abort();
    element.remove();
    if (document.activeElement === document.body) document.querySelector("main")?.focus();
  });
  addEventListener("hashchange", close, { signal: closing.signal });
  document.body.append(element);
  element.showModal();

  /**
   * @param {"" | "good" | "bad"} tone
   * @param {string} words
   * @param {string} [hash]
   */
  function tell(tone, words, hash) {
    const lines = [h(`p.callout.${tone}`, words), hash && h("p.small", h("code", hash))];
    // A screen reader would say the same words again at each look at the chain.
    if (status.textContent === words + (hash ?? "")) return;
    fill(status, lines.filter(Boolean));
    status.focus({ preventScroll: true });
    buttons.scrollIntoView({ block: "nearest" });
  }

  return {
    form,
    buttons,
    close,
    tell,
    signal: closing.signal,
    /** @param {any} error */
    fail: (error) =>
      tell("bad", isRefusal(error) ? sentence(error.message) : wallet.inWords(error)),
    /**
     * @param {wallet.Wallet[]} found
     * @returns {Promise<wallet.Wallet>}
     */
    choose: (found) =>
      new Promise((resolve) => {
        const choices = found.map((each) => button(each.name, () => resolve(each)));
        fill(status, h("div.stack", h("p", "Which wallet?"), choices));
      }),
  };
}

/** @param {any} error */
function isRefusal(error) {
  return error instanceof Error && "status" in error;
}
