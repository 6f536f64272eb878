"""The long measurements. Each module in `suites` is one suite of scripts/bench."""
