"""One typed tree for formulas: parse, evaluate, print."""
