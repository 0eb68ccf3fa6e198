// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {SafeCast} from "@openzeppelin/contracts/utils/math/SafeCast.sol";
import {Dues} from "./WaterfallRules.sol";

/// @notice One period of the schedule fixed at close. Prices are cash units per MWh.
/// @param orecPriceAfterStep The price from the start of a new energy year within the period.
/// @param merchant Whether the OREC term is over, so that the project keeps wholesale revenue.
/// @param maxMarketCost How far under zero wholesale revenue may be.
/// @param opexBand How far a statement's operating costs may be from `opex`.
struct PeriodTerms {
    uint256 start;
    uint256 end;
    uint256 p50Wh;
    uint256 maxEnergyWh;
    uint256 orecPrice;
    uint256 orecPriceAfterStep;
    bool merchant;
    uint256 maxMarketCost;
    uint256 opex;
    uint256 opexBand;
    uint256 decommissioning;
    uint256 tax;
    uint256 maxTax;
    uint256 interest;
    uint256 principal;
    uint256 capitalised;
    uint256 reserveTarget;
}

/// @notice New readings for a period that is already settled.
struct Revision {
    uint256 period;
    bytes32 readingsHash;
}

/// @notice What the reporters sign for one period.
/// @param gapPolicy How missing readings were filled: 0 none were, 1 with zero, 2 by interpolation.
/// @param revisionsHash The hash of the revisions from which the three corrections follow.
/// @param otherIncome Interest on the reserve, and cash that no other statement accounts for.
/// @param debtService Cash paid to the notes.
/// @param payoutPerShare The rise of the shares' accumulator; likewise `payoutPerNote`.
struct Statement {
    uint256 period;
    uint256 expiry;
    bytes32 readingsHash;
    uint8 gapPolicy;
    int256 energyWh;
    uint256 orecWh;
    uint256 orecWhAfterStep;
    uint256 orecRevenue;
    int256 wholesaleRevenue;
    bytes32 revisionsHash;
    int256 energyCorrectionWh;
    int256 revenueCorrection;
    int256 refundCorrection;
    uint256 otherIncome;
    uint256 opex;
    uint256 tax;
    uint256 debtService;
    uint256 payoutPerShare;
    uint256 payoutPerNote;
}

/// @notice Checks a statement against its period's terms, and reads the dues from the two.
library Statements {
    using SafeCast for int256;
    using SafeCast for uint256;

    bytes32 private constant TYPEHASH = keccak256(
        "Statement(uint256 period,uint256 expiry,bytes32 readingsHash,uint8 gapPolicy,"
        "int256 energyWh,uint256 orecWh,uint256 orecWhAfterStep,uint256 orecRevenue,"
        "int256 wholesaleRevenue,bytes32 revisionsHash,int256 energyCorrectionWh,"
        "int256 revenueCorrection,int256 refundCorrection,uint256 otherIncome,uint256 opex,"
        "uint256 tax,uint256 debtService,uint256 payoutPerShare,uint256 payoutPerNote)"
    );
    uint256 private constant WH_PER_MWH = 1e6;

    error EnergyAboveCapacity(int256 energyWh, uint256 maxEnergyWh);
    error OrecsAboveEnergy(uint256 orecWh, uint256 availableWh);
    error WrongOrecRevenue(uint256 stated, uint256 expected);
    error MarketCostAboveLimit(uint256 cost, uint256 limit);
    error OpexOutsideBand(uint256 opex, uint256 budget, uint256 band);
    error TaxAboveLimit(uint256 tax, uint256 limit);

    function hash(Statement calldata statement) internal pure returns (bytes32) {
        return keccak256(abi.encode(TYPEHASH, statement));
    }

    /// @param unpaidWh Energy of earlier periods for which no OREC has been paid.
    /// @return The same, after this period.
    function check(Statement calldata s, PeriodTerms calldata terms, uint256 unpaidWh)
        internal
        pure
        returns (uint256)
    {
        require(
            _positive(s.energyWh) <= terms.maxEnergyWh,
            EnergyAboveCapacity(s.energyWh, terms.maxEnergyWh)
        );
        uint256 availableWh = unpaidWh + _positive(s.energyWh) + _positive(s.energyCorrectionWh);
        uint256 orecWh = s.orecWh + s.orecWhAfterStep;
        require(orecWh <= availableWh, OrecsAboveEnergy(orecWh, availableWh));

        uint256 revenueDown =
            (s.orecWh * terms.orecPrice + s.orecWhAfterStep * terms.orecPriceAfterStep) / WH_PER_MWH;
        require(s.orecRevenue == revenueDown, WrongOrecRevenue(s.orecRevenue, revenueDown));

        uint256 marketCost = _positive(-s.wholesaleRevenue);
        require(
            marketCost <= terms.maxMarketCost, MarketCostAboveLimit(marketCost, terms.maxMarketCost)
        );
        require(
            s.opex <= terms.opex + terms.opexBand && s.opex + terms.opexBand >= terms.opex,
            OpexOutsideBand(s.opex, terms.opex, terms.opexBand)
        );
        require(s.tax <= terms.maxTax, TaxAboveLimit(s.tax, terms.maxTax));
        return availableWh - orecWh;
    }

    /// @notice The dues, but for interest on arrears and the cover test, and the period's CFADS.
    /// @dev A correction can bring the revenue or the refund down to zero; the casts refuse less.
    function dues(Statement calldata s, PeriodTerms calldata terms)
        internal
        pure
        returns (Dues memory due, int256 cfads)
    {
        uint256 wholesale = _positive(s.wholesaleRevenue);
        uint256 kept = terms.merchant ? wholesale : 0;
        uint256 revenue = ((s.orecRevenue + kept).toInt256() + s.revenueCorrection).toUint256();

        due.stateRefund = ((wholesale - kept).toInt256() + s.refundCorrection).toUint256();
        due.cashIn = revenue + due.stateRefund + s.otherIncome;
        due.opex = s.opex + terms.decommissioning + _positive(-s.wholesaleRevenue);
        due.tax = s.tax;
        due.interest = terms.interest;
        due.principal = terms.principal;
        due.capitalised = terms.capitalised;
        due.reserveTarget = terms.reserveTarget;
        cfads = revenue.toInt256() - (due.opex + due.tax).toInt256();
    }

    function _positive(int256 value) private pure returns (uint256) {
        return value > 0 ? uint256(value) : 0;
    }
}
