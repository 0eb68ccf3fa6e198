// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Construction} from "../../src/offering/Construction.sol";
import {Offering} from "../../src/offering/Offering.sol";
import {Waterfall} from "../../src/waterfall/Waterfall.sol";
import {Operations} from "../support/Operations.sol";
import {vm} from "../support/Vm.sol";

/// @notice Money raised before the build: 900,000 in stages of 200,000, 300,000 and 400,000.
contract ConstructionTest is Operations {
    function setUp() public {
        addStages();
    }

    function test_eachStageIsReleasedByItsOwnCertificate() public {
        launch();
        vm.assertEq(withdraw(issuer), 0);
        drawStage();
        vm.assertEq(withdraw(issuer), usd(200_000));

        attest(construction.certificateOf(1), 1);
        attest(construction.certificateOf(2), 2);
        vm.expectPartialRevert(Construction.NotCertified.selector);
        construction.draw();
        drawStage();
        construction.draw();
        vm.assertEq(withdraw(issuer), usd(700_000));
        vm.expectPartialRevert(Construction.NotBuilding.selector);
        construction.draw();
    }

    function test_theLastStageTakesAllThatIsLeft() public {
        stages[2].amount -= 7;
        launch();
        _build();
        vm.assertEq(offering.undrawn(), 0);
        vm.assertEq(withdraw(issuer), usd(900_000));
    }

    function test_nothingIsDrawnOrAbandonedBeforeClose() public {
        open();
        attest(construction.certificateOf(0), 2);
        wait(2 * LONG_STOP);
        _neitherDrawsNorAbandons();
    }

    function test_noPeriodSettlesUntilTheFarmIsBuilt() public {
        launch();
        refuses(endYear(5_000), Waterfall.NotBuilt.selector);
        _build();
        settleYear(5_000);
        paidSoFar({toNotes: 230_000, toShares: 170_000});
        _neitherDrawsNorAbandons();
    }

    function test_theLongStopRunsFromTheNextStagesDate() public {
        launch();
        drawStage();
        vm.warp(START + 200 days + LONG_STOP - 1);
        vm.expectPartialRevert(Construction.LongStopNotPassed.selector);
        construction.abandon();
        wait(1);
        construction.abandon();
    }

    function test_aLateCloseDoesNotShortenTheLongStop() public {
        offer.duration = 150 days;
        launch();
        vm.assertEq(construction.abandonsFrom(), START + 150 days + LONG_STOP);
    }

    function test_whatIsLeftGoesBackByRankWithInterestSinceClose() public {
        addJuniorNotes();
        loans[0].debt = usd(700_000);
        _abandonAfterTwoYears({stagesDrawn: 1});
        // 900,000 is left. The notes are owed 600,000 x 1.05 x 1.05 and the junior 100,000 x 1.21.
        paidSoFar({toNotes: 661_500, toShares: 117_500});
        vm.assertEq(cash.balanceOf(address(junior)), usd(121_000));
        vm.assertFalse(waterfall.notesOutstanding());
        vm.assertEq(withdraw(issuer), usd(200_000));
    }

    function test_aShortfallFallsOnTheLastRanksAndLaterCashFollowsTheSameOrder() public {
        addJuniorNotes();
        _abandonAfterTwoYears({stagesDrawn: 2});
        paidSoFar({toNotes: 600_000, toShares: 0});
        vm.assertEq(cash.balanceOf(address(junior)), 0);

        cash.mint(address(waterfall), usd(100_000));
        waterfall.release();
        paidSoFar({toNotes: 661_500, toShares: 0});
        vm.assertEq(cash.balanceOf(address(junior)), usd(38_500));
    }

    function test_anAbandonedBuildIsOverForGood() public {
        _abandonAfterTwoYears({stagesDrawn: 2});
        attest(construction.certificateOf(2), 2);
        _neitherDrawsNorAbandons();
        refuses(endYear(5_000), Waterfall.NotBuilt.selector);
        vm.assertFalse(waterfall.isStalled());
    }

    function test_onlyTheBuildMovesTheEscrowOrEndsTheSchedule() public {
        launch();
        vm.expectPartialRevert(Offering.NotConstruction.selector);
        offering.draw(1);
        vm.expectPartialRevert(Offering.NotConstruction.selector);
        offering.returnUndrawn();
        vm.expectPartialRevert(Waterfall.NotConstruction.selector);
        waterfall.windUp();
    }

    function _build() private {
        while (!construction.isComplete()) drawStage();
    }

    function _abandonAfterTwoYears(uint256 stagesDrawn) private {
        launch();
        while (construction.drawnStages() < stagesDrawn) drawStage();
        wait(730 days);
        vm.prank(stranger);
        construction.abandon();
    }

    function _neitherDrawsNorAbandons() private {
        vm.expectPartialRevert(Construction.NotBuilding.selector);
        construction.draw();
        vm.expectPartialRevert(Construction.NotBuilding.selector);
        construction.abandon();
    }
}
