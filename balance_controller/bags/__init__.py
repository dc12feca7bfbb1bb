"""Reading, writing, replaying and reporting bags. Use it through balancectl."""
