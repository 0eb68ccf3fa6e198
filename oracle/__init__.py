"""From meter files to statements, the chain and the ledger."""
