"""From a file's prices, purchase costs and finance to the accounts of a ledger, the same for every kind."""
