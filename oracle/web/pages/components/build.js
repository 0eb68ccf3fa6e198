// @ts-check
// The stages of a build that the holders paid for in advance.

import { add } from "../lib/amounts.js";
import { h } from "../lib/dom.js";
import { count, day, exact } from "../lib/format.js";
import { card, figures, meter, table } from "./blocks.js";

/** @import { Deal, Stage } from "../lib/deal.js" */

const RULE = "Each stage is released to the issuer when a quorum of the reporters certifies it.";
const STATES = {
  unfunded: ["The build", `The money that is raised waits in escrow. ${RULE}`],
  building: ["The build is under way", RULE],
  complete: ["The build is complete", "Every stage was certified by a quorum of the reporters."],
  abandoned: [
    "The build was abandoned",
    "What was undrawn, with any reserve, went back to the holders: lenders first, shares last.",
  ],
};

/**
 * Nothing, for a farm that is sold ready built.
 * @param {Deal} project
 */
export function buildCard({ construction: build, terms: { currency } }) {
  if (!build.stages.length) return null;
  const [title, remark] = STATES[build.state];
  const isAbandoned = build.state === "abandoned";
  const proceeds = Number(add(build.drawn, build.undrawn, build.returned));
  const sums = (isAbandoned || build.state === "building") && [
    figures(
      ["Drawn by the issuer", exact(build.drawn), currency],
      isAbandoned
        ? ["Returned", exact(build.returned), currency]
        : ["Still in escrow", exact(build.undrawn), currency],
      build.long_stop && [
        "Long stop",
        day(build.long_stop),
        null,
        "If the next stage is not drawn by then, anyone may abandon the build",
      ],
    ),
    meter("share", Number(build.drawn) / proceeds),
  ];
  /** @type {[string, (stage: Stage) => string][]} */
  const columns = [
    ["Stage", (stage) => String(stage.number)],
    ["Due", (stage) => day(stage.due)],
    [`Amount (${currency})`, (stage) => exact(stage.amount)],
    ["Drawn", (stage) => drawn(stage, isAbandoned)],
  ];
  return card(title, remark, sums, h("div.wraps", table("Stages", columns, build.stages)));
}

/**
 * @param {Stage} stage
 * @param {boolean} isAbandoned
 */
function drawn({ drawn_on: drawnOn, certified_by: reporters }, isAbandoned) {
  if (drawnOn) return day(drawnOn);
  if (isAbandoned) return "Never";
  return reporters.length ? `Not yet: ${count(reporters.length, "certificate")}` : "Not yet";
}
