"""Many runs: planned as blocks, shared out, and saved as they finish."""
