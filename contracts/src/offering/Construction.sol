// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {Appointments} from "../governance/Appointments.sol";
import {Waterfall} from "../waterfall/Waterfall.sol";
import {Offering} from "./Offering.sol";

/// @notice Releases the proceeds from the offering's escrow stage by stage, as the reporters
/// certify the build, or returns what is left. It holds no cash. A farm that is sold ready built
/// has no stages.
contract Construction {
    /// @param due When the schedule has this stage drawn.
    struct Stage {
        uint256 amount;
        uint256 due;
    }

    Offering public immutable offering;
    Waterfall public immutable waterfall;
    Appointments public immutable appointments;
    /// @notice How late a stage may be before the build can be abandoned, in seconds.
    uint256 public immutable longStop;
    uint256 public immutable stageCount;

    Stage[] public stages;
    /// @notice How many stages are drawn, which is also the number of the next.
    uint256 public drawnStages;
    bool public abandoned;

    event StageDrawn(uint256 stage, uint256 amount);
    event Abandoned(uint256 stage, uint256 undrawn);

    error NotBuilding();
    error NotCertified(uint256 stage);
    error LongStopNotPassed(uint256 until);

    modifier whileBuilding() {
        require(waterfall.startedAt() != 0 && !isComplete() && !abandoned, NotBuilding());
        _;
    }

    constructor(
        Offering offering_,
        Waterfall waterfall_,
        Appointments appointments_,
        Stage[] memory stages_,
        uint256 longStop_
    ) {
        (offering, waterfall, appointments) = (offering_, waterfall_, appointments_);
        (longStop, stageCount) = (longStop_, stages_.length);
        for (uint256 i = 0; i < stages_.length; ++i) {
            stages.push(stages_[i]);
        }
    }

    /// @notice Credits the next stage to the issuer, once a quorum of reporters has attested its
    /// certificate. The last stage takes all that is left. Anyone may call it.
    function draw() external whileBuilding {
        uint256 stage = drawnStages++;
        require(appointments.isAttested(certificateOf(stage)), NotCertified(stage));
        uint256 amount = isComplete() ? offering.undrawn() : stages[stage].amount;
        emit StageDrawn(stage, amount);
        offering.draw(amount);
    }

    /// @notice Ends a build that is past its long stop. What is undrawn, with the reserve, goes to
    /// the holders by rank. Anyone may call it.
    function abandon() external whileBuilding {
        require(block.timestamp >= abandonsFrom(), LongStopNotPassed(abandonsFrom()));
        abandoned = true;
        emit Abandoned(drawnStages, offering.undrawn());
        offering.returnUndrawn();
        waterfall.windUp();
    }

    /// @notice What the reporters attest in order to certify a stage.
    function certificateOf(uint256 stage) public view returns (bytes32) {
        return keccak256(abi.encode(this, stage));
    }

    /// @notice The next stage's long stop, while one is left. No stage counts as due before close.
    function abandonsFrom() public view returns (uint256) {
        return Math.max(stages[drawnStages].due, waterfall.startedAt()) + longStop;
    }

    /// @notice Whether every stage is drawn, so that periods can be settled.
    function isComplete() public view returns (bool) {
        return stageCount == 0 || drawnStages == stageCount;
    }
}
