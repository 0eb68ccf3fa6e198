// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {SafeCast} from "@openzeppelin/contracts/utils/math/SafeCast.sol";
import {SignedMath} from "@openzeppelin/contracts/utils/math/SignedMath.sol";
import {LOANS} from "../common/Tranches.sol";
import {Instalment} from "./WaterfallRules.sol";

/// @notice What statements add up to, and so all that a later one can correct.
/// @param revenue The project's own, after the refund.
/// @param opex Operating costs within the band; `extraOpex` are those above it.
struct Figures {
    int256 energyWh;
    int256 revenue;
    int256 refund;
    int256 opex;
    int256 extraOpex;
    int256 tax;
}

/// @notice The revenue contract, as it binds one period. Prices are cash units per MWh. Without a
/// contract the two prices are zero; where the buyer takes the power, the market's limits are.
/// @param priceAfterStep The price from the start of a new energy year within the period.
/// @param band How far a published price may be from these two, as a part of each, times 1e18.
/// @param refundsWholesale Whether wholesale revenue goes to the counterparty, as under an OREC.
/// @param netsMarket Whether the market price comes off the contract's, as under a CfD.
/// @param marketFloor The lowest mean market price, at most zero; `marketCap` is the highest.
struct Offtake {
    uint256 price;
    uint256 priceAfterStep;
    uint256 band;
    bool refundsWholesale;
    bool netsMarket;
    int256 marketFloor;
    int256 marketCap;
}

/// @notice One period of the schedule fixed at close.
/// @param nextEnd When the next period ends, or zero for the last.
/// @param limits The most that this statement, or its correction, may add to each figure, and the
/// most revenue that a correction may take off.
/// @param ceilings The most that each figure may total up to here, with all its corrections.
struct PeriodTerms {
    uint256 nextEnd;
    Offtake offtake;
    Figures limits;
    Figures ceilings;
    uint256 maxCreditSales;
    uint256 decommissioning;
    Instalment[LOANS] instalments;
    uint256 reserveTarget;
}

/// @notice The readings and the costs of a settled period, as they are now known.
struct Revision {
    uint256 period;
    bytes32 readingsHash;
    uint256 opex;
    uint256 tax;
}

/// @notice What earlier statements missed, and the revisions from which that follows.
struct Correction {
    Figures figures;
    Revision[] revisions;
}

/// @notice What the reporters sign for one period: who owes what. What is then paid depends on the
/// cash that has come and on the clock, which the waterfall sees for itself.
/// @param gapPolicy How missing readings were filled: 0 none were, 1 with zero, 2 by interpolation.
/// @param contractWh The energy that the contract pays for at `price`; likewise after the step.
/// @param contractPayment What the counterparty owes for it. The farm pays back a negative one.
/// @param creditSales Cash due for tax credits.
/// @param otherIncome Cash that has arrived and that nothing else accounts for.
/// @param opex All operating costs, of which `extraOpex` is what is booked now above the band.
struct Statement {
    uint256 period;
    uint256 expiry;
    bytes32 readingsHash;
    uint8 gapPolicy;
    int256 energyWh;
    uint256 contractWh;
    uint256 price;
    uint256 contractWhAfterStep;
    uint256 priceAfterStep;
    int256 contractPayment;
    int256 wholesaleRevenue;
    uint256 creditSales;
    uint256 otherIncome;
    uint256 opex;
    uint256 extraOpex;
    uint256 tax;
    bytes32 correctionHash;
}

/// @notice Holds a statement to its period's terms. `statement.py` has the same rules in Python.
library Statements {
    using SafeCast for int256;
    using SafeCast for uint256;

    /// @param unpaidWh Stated energy for which the contract has not paid.
    struct Totals {
        Figures figures;
        uint256 unpaidWh;
    }

    bytes32 private constant TYPEHASH = keccak256(
        "Statement(uint256 period,uint256 expiry,bytes32 readingsHash,uint8 gapPolicy,"
        "int256 energyWh,uint256 contractWh,uint256 price,uint256 contractWhAfterStep,"
        "uint256 priceAfterStep,int256 contractPayment,int256 wholesaleRevenue,"
        "uint256 creditSales,uint256 otherIncome,uint256 opex,uint256 extraOpex,uint256 tax,"
        "bytes32 correctionHash)"
    );
    int256 private constant WH_PER_MWH = 1e6;
    /// @dev A farm draws from the grid no more than this fraction of what it can make.
    int256 private constant MOST_DRAWN = 10;

    /// @param figure Its name, such as "wholesale revenue".
    error OutOfBounds(bytes32 figure, int256 stated, int256 least, int256 most);

    function hash(Statement calldata statement) internal pure returns (bytes32) {
        return keccak256(abi.encode(TYPEHASH, statement));
    }

    /// @notice Checks a statement and its correction, and adds them to the totals.
    /// @return booked The two together.
    function book(
        Totals storage totals,
        Statement calldata s,
        Figures calldata correction,
        PeriodTerms calldata terms
    ) internal returns (Figures memory booked) {
        uint256 availableWh = totals.unpaidWh + _positive(s.energyWh)
            + _positive(correction.energyWh);
        uint256 contractWh = s.contractWh + s.contractWhAfterStep;
        _within("contract energy", contractWh.toInt256(), 0, availableWh.toInt256());
        totals.unpaidWh = availableWh - contractWh;

        _checkEnergy(s, terms);
        _checkContract(s, terms.offtake);
        booked = _figuresOf(s, terms);
        _requireUnder(booked, terms.limits);
        _requireUnder(correction, terms.limits);
        // Revenue struck off holds cash back, so no more may go than one correction can restore.
        _within("revenue", correction.revenue, -terms.limits.revenue, terms.limits.revenue);

        booked = _sum(booked, correction);
        Figures memory sum = _sum(totals.figures, booked);
        Figures calldata most = terms.ceilings;
        _within("energy to date", sum.energyWh, -most.energyWh, most.energyWh);
        _within("revenue to date", sum.revenue, -most.revenue, most.revenue);
        _within("refund to date", sum.refund, 0, most.refund);
        _within("operating costs to date", sum.opex, 0, most.opex);
        _within("costs above the band to date", sum.extraOpex, 0, most.extraOpex);
        _within("tax to date", sum.tax, 0, most.tax);
        totals.figures = sum;
    }

    /// @dev Energy, and what it can have earned beside the contract.
    function _checkEnergy(Statement calldata s, PeriodTerms calldata terms) private pure {
        int256 mostWh = terms.limits.energyWh;
        _within("energy", s.energyWh, -mostWh / MOST_DRAWN, mostWh);
        int256 atFloor = s.energyWh * terms.offtake.marketFloor / WH_PER_MWH;
        int256 atCap = s.energyWh * terms.offtake.marketCap / WH_PER_MWH;
        _within(
            "wholesale revenue",
            s.wholesaleRevenue,
            SignedMath.min(atFloor, atCap),
            SignedMath.max(atFloor, atCap)
        );
        _within("credit sales", s.creditSales.toInt256(), 0, terms.maxCreditSales.toInt256());
    }

    function _checkContract(Statement calldata s, Offtake calldata offtake) private pure {
        _checkPrice(s.price, offtake.price, offtake.band);
        _checkPrice(s.priceAfterStep, offtake.priceAfterStep, offtake.band);
        int256 atPriceDown = (s.contractWh * s.price + s.contractWhAfterStep * s.priceAfterStep)
        .toInt256() / WH_PER_MWH;
        int256 mostNetted = offtake.netsMarket
            ? (s.contractWh + s.contractWhAfterStep).toInt256() * offtake.marketCap / WH_PER_MWH
            : int256(0);
        _within("contract payment", s.contractPayment, atPriceDown - mostNetted, atPriceDown);
    }

    function _checkPrice(uint256 stated, uint256 scheduled, uint256 band) private pure {
        int256 leewayDown = Math.mulDiv(scheduled, band, 1e18).toInt256();
        int256 middle = scheduled.toInt256();
        _within("price", stated.toInt256(), middle - leewayDown, middle + leewayDown);
    }

    /// @dev Negative wholesale revenue lowers the project's own, and is paid to no one.
    function _figuresOf(Statement calldata s, PeriodTerms calldata terms)
        private
        pure
        returns (Figures memory own)
    {
        int256 handedOver =
            terms.offtake.refundsWholesale ? SignedMath.max(s.wholesaleRevenue, 0) : int256(0);
        own.energyWh = s.energyWh;
        own.revenue = s.contractPayment + s.wholesaleRevenue - handedOver + s.creditSales.toInt256();
        own.refund = handedOver + SignedMath.max(-s.contractPayment, 0);
        own.opex = SignedMath.min(s.opex.toInt256(), terms.limits.opex);
        own.extraOpex = s.extraOpex.toInt256();
        own.tax = s.tax.toInt256();
        _within("costs above the band", own.extraOpex, 0, s.opex.toInt256() - own.opex);
    }

    function _requireUnder(Figures memory stated, Figures calldata most) private pure {
        int256 least = type(int128).min;
        _within("energy", stated.energyWh, least, most.energyWh);
        _within("revenue", stated.revenue, least, most.revenue);
        _within("refund", stated.refund, least, most.refund);
        _within("operating costs", stated.opex, least, most.opex);
        _within("costs above the band", stated.extraOpex, least, most.extraOpex);
        _within("tax", stated.tax, least, most.tax);
    }

    function _within(bytes32 figure, int256 stated, int256 least, int256 most) private pure {
        require(least <= stated && stated <= most, OutOfBounds(figure, stated, least, most));
    }

    function _sum(Figures memory a, Figures memory b) private pure returns (Figures memory) {
        return Figures({
            energyWh: a.energyWh + b.energyWh,
            revenue: a.revenue + b.revenue,
            refund: a.refund + b.refund,
            opex: a.opex + b.opex,
            extraOpex: a.extraOpex + b.extraOpex,
            tax: a.tax + b.tax
        });
    }

    function _positive(int256 value) private pure returns (uint256) {
        return SignedMath.max(value, 0).toUint256();
    }
}
