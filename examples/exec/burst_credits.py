#!/usr/bin/env python3
"""A cloud volume: fast while it has burst credits, and throttled when they run out.

Usage: fermata run --disk 'exec,command=python3 burst_credits.py' -- ...
"""
import sys

LATENCY_NS = 100_000
CREDIT_NS = 1_000_000  # A credit comes in every millisecond: 1,000 requests a second.
BURST_CREDITS = 2000

paid_until_ns = -BURST_CREDITS * CREDIT_NS
for line in sys.stdin:
    arrival, operation, offset, length = line.split()
    arrival_ns = int(arrival)
    paid_until_ns = max(paid_until_ns, arrival_ns - BURST_CREDITS * CREDIT_NS) + CREDIT_NS
    print(max(arrival_ns, paid_until_ns) + LATENCY_NS, flush=True)
