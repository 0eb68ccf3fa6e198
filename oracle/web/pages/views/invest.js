// @ts-check
// All that the connected wallet can do: invest, claim, sell, vote and object.

import { act, connectButton } from "../components/action.js";
import { card, empty, facts, heading } from "../components/blocks.js";
import { claimButton } from "../components/claim.js";
import { button } from "../components/fields.js";
import { subscriptionCard } from "../components/subscription.js";
import { sell } from "../components/trading.js";
import { ballotCard, delegationCard, objectionCard } from "../components/voting.js";
import { isZero } from "../lib/amounts.js";
import { get } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { day, tokens } from "../lib/format.js";
import { exceeds } from "../lib/losses.js";
import { account, disconnect, isMine } from "../lib/wallet.js";
import { money } from "../lib/words.js";

/** @import { Holding, Network, Project, Standing } from "../lib/answers.js" */

/** @param {Project} project */
export async function load({ chain }) {
  const address = !chain.local && account();
  const [network, standing] = await Promise.all([
    get("network"),
    address ? get(`wallets/${address}`) : null,
  ]);
  return { network, standing };
}

/**
 * @param {Project} project
 * @param {{ network: Network, standing: Standing | null }} data
 */
export function render(project, { network, standing }) {
  const top = heading("Invest", "With your own wallet. This site never holds your key or money.");
  if (!standing) return [top, warning(), project.chain.local ? outOfReach() : invitation()];
  const notices = standing.notices.filter((notice) => isMine(notice.holder));
  return [
    top,
    notices.map((notice) => objectionCard(standing, notice)),
    warning(),
    h(
      "div.sidebar",
      walletCard(project, network, standing),
      h(
        "div.stack",
        subscriptionCard(project, standing),
        project.phase === "closed" && tokensCard(project, network, standing),
        standing.ballots.map((ballot) => ballotCard(network, standing, ballot)),
        delegationCard(standing),
      ),
    ),
  ];
}

function warning() {
  return card(
    "You could lose all that you invest",
    null,
    h(
      "p",
      "You may also find no way to sell. Before you go on, read the ",
      h("a", { href: "sheet" }, "information sheet"),
      ": the risks, the range of returns, the fees, and whom you must trust.",
    ),
  );
}

function invitation() {
  const words = "See whether you are admitted, then invest, claim, vote or sell.";
  return empty("Start with your wallet", words, connectButton());
}

function outOfReach() {
  return empty(
    "No wallet can reach this project",
    "Its chain lives in the project's folder. A project deployed with --rpc can be used from here.",
  );
}

/**
 * @param {Project} project
 * @param {Network} network
 * @param {Standing} standing
 */
function walletCard({ terms: { currency }, phase }, network, standing) {
  const { address, admitted_until: until, limit } = standing;
  const mint = () =>
    act({
      title: "Get test cash",
      from: address,
      request: () => ({ action: "mint" }),
      done: () => "The test cash is in your wallet. It is worth nothing.",
    });
  const advice = "The transfer agent must admit this address before it can invest, buy or sell.";
  const isRaising = phase === "pending" || phase === "open";
  return card(
    "Your wallet",
    h("code", address),
    facts(
      ["Admitted", until ? `Until ${day(until)}` : "No"],
      until && isRaising && ["Your limit", limit === null ? "None" : money(limit, currency)],
      ["Cash", money(standing.cash, currency)],
    ),
    !until && h("p.callout", advice),
    h(
      "div.row",
      network.mints_cash && button("Get test cash", mint),
      button("Disconnect", disconnect),
    ),
  );
}

/**
 * @param {Project} project
 * @param {Network} network
 * @param {Standing} standing
 */
function tokensCard({ terms: { currency } }, network, standing) {
  const { address, claimable } = standing;
  const held = standing.holdings.filter((holding) => !isZero(holding.balance));
  /** @param {Holding} holding */
  const line = ({ noun, balance, frozen, outstanding }) => [
    `Your ${noun}s`,
    [tokens(balance), !isZero(frozen) && ` (${tokens(frozen)} frozen)`, !outstanding && ", repaid"],
  ];
  const maySell = network.has_board && standing.admitted_until !== null;
  const forSale = held.filter((each) => each.outstanding && exceeds(each.balance, each.frozen));
  const board = [
    "You hold none. Others may offer theirs on ",
    h("a", { href: "#/board" }, "the board"),
  ];
  if (!held.length && isZero(claimable)) {
    return card("Your tokens", null, h("p", network.has_board ? [board, "."] : "You hold none."));
  }
  return card(
    "Your tokens",
    h("a", { href: `#/holders/${address}` }, "See your earnings and statements"),
    facts(...held.map(line), ["Ready to claim", money(claimable, currency)]),
    h(
      "div.row",
      !isZero(claimable) && claimButton(address, claimable, currency),
      maySell &&
        forSale.map((each) => button(`Sell ${each.noun}s`, () => sell(address, each, currency))),
    ),
  );
}
