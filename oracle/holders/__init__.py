"""What holders and the transfer agent do with tokens: claim, move, trade and vote."""
