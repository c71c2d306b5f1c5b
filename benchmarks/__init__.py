"""Speed, memory and accuracy. Run one with `python -m benchmarks.NAME`, or all by `make bench`."""
