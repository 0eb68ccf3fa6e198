"""Which wind measurement gives the lowest LCOE, when lenders size on P90 and owners earn P50."""
