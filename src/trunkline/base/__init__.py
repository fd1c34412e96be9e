"""What all else stands on: arrays, errors, kernels, graphs, time, threads and HiGHS."""
