"""One module per suite. Its docstring is its help, and `main(names)` says whether it passed."""
