// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {JUNIOR, NOTES, SHARES, TRANCHES} from "../../src/common/Tranches.sol";
import {Construction} from "../../src/offering/Construction.sol";
import {Statement} from "../../src/waterfall/Statement.sol";
import {vm} from "../support/Vm.sol";
import {Books} from "./Books.sol";

/// @notice Random things that the reporters, the payer, the payees and the clock do.
abstract contract FarmActions is Books {
    /// @dev What statements have billed, and how much of the cash that came they have taken.
    int256 internal billed;
    uint256 internal collected;
    /// @dev Each operator's costs, in both ranks, less what it has withdrawn.
    mapping(address operator => uint256) internal earnedBy;
    bool internal rankWasBroken;

    function monthsPass(uint256 seed) public seeded(seed) {
        wait(draw(4) == 0 ? draw(400 days) : draw(40 days));
    }

    function rotates(uint256 seed) public seeded(seed) {
        rotate(draw(reporters.length), newWallet());
    }

    function certifies(uint256 seed) public seeded(seed) {
        if (!isBuilding()) return;
        uint256 stage = construction.drawnStages();
        // New keys, so that only this round's word counts.
        for (uint256 seat = 0; seat < reporters.length; ++seat) {
            rotate(seat, newWallet());
        }
        uint256 count = draw(3);
        attest(construction.certificateOf(stage), count);
        if (count < 2) vm.expectPartialRevert(Construction.NotCertified.selector);
        construction.draw();
        if (count < 2) return;
        bool last = stage + 1 == stages.length;
        certified = last ? proceeds() : certified + stages[stage].amount;
        ++reached[last ? "finished build" : "stage"];
    }

    function abandons(uint256 seed) public seeded(seed) {
        if (!isBuilding()) return;
        if (clock() >= stages[construction.drawnStages()].due + LONG_STOP) return abandon();
        vm.expectPartialRevert(Construction.LongStopNotPassed.selector);
        construction.abandon();
    }

    function settles(uint256 seed) public seeded(seed) {
        if (isBuilding()) return;
        if (waterfall.nextEnd() != 0) return _settlePeriod();
        pay(1 + draw(usd(200_000)));
        release();
        ++reached["release"];
    }

    function paysLate(uint256 seed) public seeded(seed) {
        if (waterfall.receivable() <= 0) return;
        pay(draw(uint256(waterfall.receivable()) + 1));
        ++reached["late cash"];
    }

    function payeeWithdraws(uint256 seed) public seeded(seed) {
        address payee = payees[draw(payees.length)];
        address to = waterfall.walletOf(payee);
        if (draw(2) == 0) {
            vm.prank(to);
            waterfall.moveWallet(payee, to = newWallet());
        }
        uint256 before = cash.balanceOf(to);
        waterfall.withdraw(payee);
        uint256 paid = cash.balanceOf(to) - before;
        withdrawnByPayees += paid;
        if (earnedBy[payee] != 0) earnedBy[payee] -= paid;
    }

    function replacesTheOperator(uint256 seed) public seeded(seed) {
        if (draw(3) != 0) return;
        if (waterfall.balances().unpaid.opex > 0) ++reached["operator who leaves unpaid"];
        payees.push(operator = newWallet());
        elect(0);
    }

    /// @dev The holders from `firstVoter` on vote in a new slate, in every class that has a claim.
    function elect(uint256 firstVoter) internal {
        draftSlate(operator);
        for (uint256 who = firstVoter; who < holders.length; ++who) {
            deliverTo(who);
            delegate(holders[who]);
        }
        for (uint256 class = 0; class < TRANCHES; ++class) {
            if (!waterfall.isOutstanding(class)) continue;
            uint256 id = openVote(class);
            for (uint256 who = firstVoter; who < holders.length && class == SHARES; ++who) {
                vote(class, id, holders[who], FOR);
            }
            wait(7 days);
            record(class);
        }
        enact();
        reporters = slate.reporters;
    }

    function abandon() internal booksPayouts {
        returned = proceeds() - certified;
        received += returned;
        construction.abandon();
        ++reached["abandoned build"];
    }

    function release() internal booksPayouts {
        waterfall.release();
    }

    /// @dev Posts a statement, and checks by the schedule and the clock who was paid.
    function settleAndBook(Statement memory s) internal {
        billed += s.contractPayment + s.wholesaleRevenue + int256(s.otherIncome)
        + correction.figures.revenue;
        earnedBy[operator] += s.opex;
        (uint256 held, uint256[TRANCHES] memory before) = (waterfall.unassigned(), distributed);
        _post(s);
        collected += held - waterfall.unassigned();

        bool dividend = distributed[SHARES] > before[SHARES];
        bool toJunior = distributed[JUNIOR] > before[JUNIOR];
        bool seniorBehind = distributed[NOTES] < _dueByNow(0, s.period);
        bool juniorBehind = distributed[JUNIOR] < _dueByNow(1, s.period);
        if ((dividend || toJunior) && seniorBehind) rankWasBroken = true;
        if (dividend && juniorBehind) rankWasBroken = true;

        if (seniorBehind) ++reached["arrears"];
        if (juniorBehind && !seniorBehind) ++reached["junior arrears alone"];
        if (dividend && distributed[NOTES] > _dueByNow(0, s.period)) ++reached["cured arrears"];
        if (waterfall.balances().retained != 0) ++reached["retained dividend"];
        if (clock() >= waterfall.nextDue()) ++reached["two periods overdue"];
    }

    function isBuilding() internal view returns (bool) {
        return !construction.isComplete() && !construction.abandoned();
    }

    function _settlePeriod() private {
        if (draw(4) == 0) correction.figures.revenue = int256(draw(usd(100_000))) - signed(50_000);
        // Calm periods come often enough to exhaust the reserve.
        uint256 mwh = 500 + draw(draw(3) == 0 ? 2_500 : 7_000);
        bool short = draw(3) == 0;
        Statement memory s = short ? overdueYear(mwh) : endYear(mwh);
        (s.wholesaleRevenue, s.tax) = (int256(draw(usd(50_000))), draw(usd(20_000)));
        s.opex = usd(90_000) + draw(usd(30_000));
        s.extraOpex = Math.saturatingSub(s.opex, usd(110_000));
        s.otherIncome = draw(2) * draw(Math.min(waterfall.unassigned(), usd(5_000)) + 1);

        uint256 bill = uint256(s.contractPayment + s.wholesaleRevenue + correction.figures.revenue);
        pay(short ? draw(bill + 1) : bill + draw(usd(1_000)));
        settleAndBook(s);
        if (short && waterfall.receivable() > 0) ++reached["short payer"];
    }

    function _post(Statement memory s) private booksPayouts {
        post(s);
    }

    /// @dev A loan's instalments up to `period`, and any later ones that are overdue by the clock.
    function _dueByNow(uint256 loan, uint256 period) private view returns (uint256 due) {
        for (uint256 i = 0; i < schedule.length && (i <= period || clock() >= dueOf(i)); ++i) {
            due += schedule[i].instalments[loan].interest + schedule[i].instalments[loan].principal;
        }
    }
}
