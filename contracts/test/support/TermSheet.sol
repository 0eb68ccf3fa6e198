// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {JUNIOR, LOANS, NOTES, SHARES, TRANCHES} from "../../src/common/Tranches.sol";
import {Construction} from "../../src/offering/Construction.sol";
import {Offering} from "../../src/offering/Offering.sol";
import {Figures, Offtake, PeriodTerms} from "../../src/waterfall/Statement.sol";
import {Waterfall} from "../../src/waterfall/Waterfall.sol";
import {Instalment} from "../../src/waterfall/WaterfallRules.sol";
import {Wallets} from "./Wallets.sol";

/// @notice A small farm whose sums can be done by hand. A test may change any term before `deploy`.
/// It sells 4,000 shares and 6,000 notes at $100, and offers the crowd $100,000 of each. A P50 year
/// earns $500,000 (5,000 MWh at an OREC price of $100) and costs $100,000. In thousands of dollars:
///
///     year   interest at 5%   principal   closing reserve   dividend
///       1          30            200            100            170
///       2          20            200            100            180
///       3          10            200              0            290
///       4           0              0              0            400
abstract contract TermSheet is Wallets {
    uint256 internal constant TOKEN = 1e18;
    uint256 internal constant MWH = 1e6;
    uint256 internal constant START = 1_800_000_000;
    uint256 internal constant LONG_STOP = 365 days;
    bytes32 internal constant TERMS_HASH = sha256("the term sheet");

    uint8 internal decimals = 6;
    uint32 internal maxHolders = 100;
    uint32 internal noticePeriod;
    Offering.Tranche[TRANCHES] internal tranches;
    Offering.Terms internal offer;
    Construction.Stage[] internal stages;
    Waterfall.Terms internal terms;
    Waterfall.LoanTerms[LOANS] internal loans;
    PeriodTerms[] internal schedule;
    address[] internal reporters = [wallet("first"), wallet("second"), wallet("third")];

    constructor() {
        draftTerms(decimals);
    }

    function draftTerms(uint8 cashDecimals) internal {
        decimals = cashDecimals;
        _offer(SHARES, sponsor, 400_000, 100_000);
        _offer(NOTES, lender, 600_000, 100_000);
        _offer(JUNIOR, sponsor, 0, 0);
        (offer.tokenPrice, offer.duration) = (usd(100), 30 days);
        offer.regime.raiseCap = type(uint256).max;
        (terms.periodsPerYear, terms.paymentPeriod) = (1, 30 days);
        (terms.openingReserve, terms.lockupDscr) = (usd(100_000), 1.1e18);
        loans[0] = Waterfall.LoanTerms(usd(600_000), usd(600_000), 0.05e18);

        delete schedule;
        addYear(30_000, 200_000, 100_000);
        addYear(20_000, 200_000, 100_000);
        addYear(10_000, 200_000, 0);
        addYear(0, 0, 0);
    }

    /// @dev The farm can make 10,000 MWh, and the market's price is between -$100 and $1,000.
    function addYear(uint256 interest, uint256 principal, uint256 reserveTarget) internal {
        PeriodTerms storage year = schedule.push();
        year.offtake = Offtake(usd(100), usd(102), 0, true, false, -signed(100), signed(1_000));
        year.limits = Figures({
            energyWh: int256(10_000 * MWH),
            revenue: signed(10_000_000),
            refund: signed(10_000_000),
            opex: signed(110_000),
            extraOpex: signed(100_000),
            tax: signed(20_000)
        });
        year.instalments[0] = Instalment(usd(interest), usd(principal), 0);
        year.reserveTarget = usd(reserveTarget);
    }

    /// @dev $100,000 at 10%, all offered to the crowd, and repaid in halves in the first two years.
    function addJuniorNotes() internal {
        _offer(JUNIOR, sponsor, 100_000, 100_000);
        loans[1] = Waterfall.LoanTerms(usd(100_000), usd(100_000), 0.1e18);
        schedule[0].instalments[1] = Instalment(usd(10_000), usd(50_000), 0);
        schedule[1].instalments[1] = Instalment(usd(5_000), usd(50_000), 0);
    }

    /// @dev Three stages, of which the last takes what the first two and the reserve leave.
    function addStages() internal {
        stages.push(Construction.Stage(usd(200_000), START + 100 days));
        stages.push(Construction.Stage(usd(300_000), START + 200 days));
        stages.push(Construction.Stage(usd(400_000), START + 300 days));
    }

    /// @dev Fills in what follows from the rest: the dates, the ceilings and the loans' balances.
    function completeSchedule() internal {
        Figures memory sum;
        for (uint256 i = 0; i < schedule.length; ++i) {
            Figures storage limits = schedule[i].limits;
            sum.energyWh += limits.energyWh;
            sum.revenue += limits.revenue;
            sum.refund += limits.refund;
            sum.opex += limits.opex;
            sum.tax += limits.tax;
            if (i % terms.periodsPerYear == 0) sum.extraOpex += limits.extraOpex;
            schedule[i].ceilings = sum;
            schedule[i].nextEnd = i + 1 < schedule.length ? endOf(i + 1) : 0;
        }
        for (uint256 i = schedule.length - 1; i > 0; --i) {
            for (uint256 loan = 0; loan < LOANS; ++loan) {
                Instalment storage later = schedule[i].instalments[loan];
                schedule[i - 1].instalments[loan].balance = later.balance + later.principal;
            }
        }
        (terms.scheduleHash, terms.firstEnd) = (hashFrom(0), endOf(0));
    }

    /// @dev Operation starts a year after the offering opens.
    function endOf(uint256 period) internal view returns (uint256) {
        return START + 365 days + (period + 1) * 365 days / terms.periodsPerYear;
    }

    function dueOf(uint256 period) internal view returns (uint256) {
        return endOf(period) + terms.paymentPeriod;
    }

    /// @dev The hash of the schedule from period `first` to its end.
    function hashFrom(uint256 first) internal view returns (bytes32 link) {
        for (uint256 i = schedule.length; i > first; --i) {
            PeriodTerms memory period = schedule[i - 1];
            link = keccak256(abi.encode(period, link));
        }
    }

    function usd(uint256 dollars) internal view returns (uint104) {
        return uint104(dollars * 10 ** decimals);
    }

    /// @dev As `usd`, for the figures that can be under zero.
    function signed(uint256 dollars) internal view returns (int256) {
        return int256(uint256(usd(dollars)));
    }

    function _offer(uint256 tranche, address anchor, uint256 size, uint256 offered) private {
        tranches[tranche].anchor = anchor;
        (tranches[tranche].size, tranches[tranche].offered) = (usd(size), usd(offered));
    }
}
