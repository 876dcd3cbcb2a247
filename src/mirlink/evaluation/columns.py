"""The names of the scores, apart so that a job which only writes tables needs no NumPy."""

PAIR_SCORES = ("tp", "fp", "fn", "tn", "tpr", "fpr", "dist", "f1")
